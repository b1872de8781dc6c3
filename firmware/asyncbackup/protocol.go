package asyncbackup

import (
	"tramway/firmware/disk"
	"tramway/firmware/packet"
)

// Backups are read and written through the ordinary disk server.
const (
	primaryPort = disk.Port + 1 + iota
	keeperPort
)

// An envelope's Block is the host's block number.
const (
	opRead   = packet.FirstOwnOp + iota // root to primary
	opUpdate                            // root to primary
	opAppend                            // primary to keeper, or root to keeper once the primary is lost
	opRecall                            // root to keeper: read the second copy
	opDrain                             // root to keeper: apply the whole log; fails if Block's backup is out of date
)

const (
	// unlogged answers an update that is on the primary's drive alone.
	unlogged = packet.Unmapped
	// noCopy is a keeper's answer about a volume that it cannot vouch for.
	noCopy = packet.NoMap
)
