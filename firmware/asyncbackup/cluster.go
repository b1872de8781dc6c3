package asyncbackup

import (
	"time"

	"tramway/firmware/asyncbackup/internal/ring"
	"tramway/firmware/packet"
	"tramway/nodes"
)

//go:generate go tool msgp -unexported -io=false -tests=false
//msgp:limit arrays:65536 maps:64
//msgp:tuple cluster
//msgp:ignore volume

// A cluster is what every node is told at boot.
type cluster struct {
	Nodes    []int32 // by array index: a data disk for each volume, then any log disks
	Volumes  int
	Blocks   int // of each volume
	Slots    int // of each log
	InMemory bool
	Beta     float64
	Idle     time.Duration
	Depth    int
}

// A volume is the data of one data disk, and has that disk's array index.
type volume int

// locate returns a host block's volume and its address there.
func (c *cluster) locate(b packet.Block) (volume, packet.Block) {
	return volume(int(b) % c.Volumes), b / packet.Block(c.Volumes)
}

func (c *cluster) primaryOf(v volume) packet.Address { return packet.Address(c.Nodes[v]) }

// backupOf returns the next data disk, which holds the backup behind its own volume.
func (c *cluster) backupOf(v volume) packet.Address {
	return packet.Address(c.Nodes[(int(v)+1)%c.Volumes])
}

func (c *cluster) backupStart() packet.Block { return packet.Block(c.Blocks) }

func (c *cluster) hasLogDisks() bool { return len(c.Nodes) > c.Volumes }

// keepers returns the nodes that keep a log.
func (c *cluster) keepers() []int32 {
	if c.hasLogDisks() {
		return c.Nodes[c.Volumes:]
	}
	return c.Nodes
}

// keeperOf returns a log disk, each of which serves a run of volumes, or else
// the data disk before the volume's own.
func (c *cluster) keeperOf(v volume) packet.Address {
	if logs := c.keepers(); c.hasLogDisks() {
		return packet.Address(logs[int(v)*len(logs)/c.Volumes])
	}
	return packet.Address(c.Nodes[(int(v)+c.Volumes-1)%c.Volumes])
}

// logStart returns where on its drive a log begins.
func (c *cluster) logStart() packet.Block {
	if c.hasLogDisks() {
		return 0
	}
	return 2 * packet.Block(c.Blocks)
}

// batch returns how many slots a keeper applies at a time: enough to give each
// of its backups' drives some work, and few enough not to hold updates up long.
func (c *cluster) batch() int { return min(8*c.Volumes/len(c.keepers()), 256, c.Slots) }

// workers returns how many requests a primary has under way at most.
func (c *cluster) workers() int { return min(c.Depth, 8) }

func (c *cluster) primaryBytes() nodes.Bytes { return nodes.Bytes(c.workers()) * packet.BlockSize }

func (c *cluster) indexBytes() nodes.Bytes {
	return nodes.Bytes(c.Slots)*ring.SlotBytes + nodes.Bytes(c.batch())*packet.BlockSize
}

func (c *cluster) logBytes() nodes.Bytes { return nodes.Bytes(c.Slots) * packet.BlockSize }

func (c *cluster) keeperBytes() nodes.Bytes {
	if c.InMemory {
		return c.indexBytes() + c.logBytes()
	}
	return c.indexBytes()
}
