// Package parity reads and updates stripes that are protected by one parity disk, through dead disks and bad sectors.
// It is the part that designs with a controller at the root have in common.
//
// Whatever fails, a read gives the right data or an error. A disk that has once failed a write is never used again,
// and a stripe whose parity could not be computed is never used to rebuild a block.
package parity

import (
	"errors"
	"slices"

	"tramway/firmware/packet"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/topology"
)

// ErrLost says that too much of a stripe has failed.
var ErrLost = errors.New("too much of the stripe has failed")

// Node is what a controller needs of a [firmware.Node].
type Node interface {
	Xor(p *occamish.Process, dst, src []byte)
	Counter(name string) *nodes.Counter
	Note(topic, format string, args ...any)
}

// Disks is how an [Array] reaches its disks, from any number of processes. Buffers hold whole blocks.
type Disks interface {
	Read(p *occamish.Process, disk int, at scsi.LBA, into []byte) packet.Result
	Write(p *occamish.Process, disk int, at scsi.LBA, data []byte) packet.Result
	Sync(p *occamish.Process, disk int) packet.Result
	// Locate tells observers where an address is.
	Locate(disk int, at scsi.LBA) (topology.NodeID, scsi.LBA)
}

// A Stripe is a block of each disk. Given a buffer of several blocks, it stands for that many stripes in a row.
type Stripe struct {
	Number int
	Parity int        // the disk
	At     []scsi.LBA // the address on each disk; if nil, it is Number on all
}

// Address returns the address of the stripe's block on a disk.
func (s Stripe) Address(disk int) scsi.LBA {
	if s.At == nil {
		return scsi.LBA(s.Number)
	}
	return s.At[disk]
}

func (s Stripe) plus(n int) Stripe {
	s.Number += n
	return s
}

// An Array is a controller's view of its disks. Apart from Read and Write, its methods need the stripe to themselves.
type Array struct {
	Node
	disks Disks
	out   []bool
	stale map[int]bool // stripes whose parity is wrong

	reads, writes, rebuilt *nodes.Counter
}

// New returns an array of n disks.
func New(node Node, disks Disks, n int) *Array {
	return &Array{
		Node: node, disks: disks, out: make([]bool, n), stale: map[int]bool{},
		reads: node.Counter("disk_reads"), writes: node.Counter("disk_writes"), rebuilt: node.Counter("blocks_rebuilt"),
	}
}

// Out reports whether a disk has left the array.
func (a *Array) Out(disk int) bool { return a.out[disk] }

// Missing returns how many disks have left the array.
func (a *Array) Missing() (n int) {
	for _, out := range a.out {
		if out {
			n++
		}
	}
	return n
}

// Read reads from one disk, and reports whether it could.
func (a *Array) Read(p *occamish.Process, disk int, at scsi.LBA, into []byte) bool {
	if a.out[disk] {
		return false
	}
	a.reads.Count++
	result := a.disks.Read(p, disk, at, into)
	return result != packet.BadSector && a.heed(disk, result)
}

// Write writes to one disk, and reports whether it could.
func (a *Array) Write(p *occamish.Process, disk int, at scsi.LBA, data []byte) bool {
	if a.out[disk] {
		return false
	}
	a.writes.Count++
	return a.heed(disk, a.disks.Write(p, disk, at, data))
}

// Sync has every drive write its buffer out, and so also finds any that has failed unnoticed.
func (a *Array) Sync(p *occamish.Process) {
	var branches []occamish.Branch
	for disk, out := range a.out {
		if !out {
			branches = append(branches, occamish.Proc("sync", func(p *occamish.Process) { a.heed(disk, a.disks.Sync(p, disk)) }))
		}
	}
	p.Par(branches...)
}

// heed drops a disk that has failed, and reports whether it is still in the array.
// Even a good answer is worthless once another access has failed, and left the disk behind its parity.
func (a *Array) heed(disk int, result packet.Result) bool {
	if result.Failed() && !a.out[disk] {
		a.out[disk] = true
		a.Note("degraded", "disk %d is out of the array (%v)", disk, result)
	}
	return !a.out[disk]
}

// Rebuild computes data that Read could not get from the rest of its stripe. Writing it back mends a bad sector.
func (a *Array) Rebuild(p *occamish.Process, s Stripe, disk int, into []byte) error {
	if !a.anyStale(s, blocks(into)) && a.sum(p, s, into, disk) {
		a.rebuilt.Count += int64(blocks(into))
		a.Write(p, disk, s.Address(disk), into)
		return nil
	}
	if blocks(into) == 1 {
		return ErrLost
	}
	// Faults in different stripes of a run do not add up.
	for i := range blocks(into) {
		if a.Read(p, disk, s.plus(i).Address(disk), block(into, i)) {
			continue
		}
		if err := a.Rebuild(p, s.plus(i), disk, block(into, i)); err != nil {
			return err
		}
	}
	return nil
}

// sum XORs a stripe's blocks on all disks but those given.
func (a *Array) sum(p *occamish.Process, s Stripe, into []byte, except ...int) bool {
	var from []int
	for disk := range a.out {
		if !slices.Contains(except, disk) {
			from = append(from, disk)
		}
	}
	return a.combine(p, s, into, from...)
}

// combine reads a stripe's blocks on the given disks in parallel, and XORs each as it comes.
func (a *Array) combine(p *occamish.Process, s Stripe, into []byte, from ...int) bool {
	if slices.ContainsFunc(from, a.Out) {
		return false
	}
	clear(into)
	arrived := 0
	readers := make([]occamish.Branch, len(from))
	for i, disk := range from {
		readers[i] = occamish.Proc("read", func(p *occamish.Process) {
			data := make([]byte, len(into))
			if !a.Read(p, disk, s.Address(disk), data) {
				return
			}
			if arrived++; arrived == 1 {
				copy(into, data)
			} else {
				a.Xor(p, into, data)
			}
		})
	}
	p.Par(readers...)
	return arrived == len(from)
}

func (a *Array) anyStale(s Stripe, n int) bool {
	for i := 0; i < n && len(a.stale) > 0; i++ {
		if a.stale[s.Number+i] {
			return true
		}
	}
	return false
}

func blocks(data []byte) int { return len(data) / scsi.BlockSize }

func block(data []byte, i int) []byte { return data[i*scsi.BlockSize:][:scsi.BlockSize] }
