// Package parity reads and updates stripes that are protected by one parity disk, through dead disks and bad sectors.
// It is the part that designs with a controller at the root have in common.
//
// Whatever fails, a read gives the right data or an error. A disk that has once failed a write is never used again,
// and a stripe whose parity could not be computed is never used to rebuild a block.
package parity

import (
	"crypto/subtle"
	"errors"
	"slices"

	"tramway/occamish"
	"tramway/scsi"
)

// ErrLost says that too much of a stripe has failed.
var ErrLost = errors.New("too much of the stripe has failed")

// Disks is how an [Array] reaches its disks. Buffers hold whole blocks.
type Disks interface {
	Read(p *occamish.Process, disk int, at scsi.LBA, into []byte) error
	Write(p *occamish.Process, disk int, at scsi.LBA, data []byte) error
	// Dead tells a disk that has gone from one that has a bad sector.
	Dead(disk int) bool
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

// Counts is what an [Array] has done.
type Counts struct {
	Reads, Writes int64 // disk accesses
	Rebuilt       int64 // blocks computed from the rest of their stripes
}

// An Array is a controller's view of its disks. Apart from Read and Write, its methods need the stripe to themselves.
type Array struct {
	Counts
	disks Disks
	out   []bool
	stale map[int]bool // stripes whose parity is wrong
	xor   occamish.Cycles
}

// New returns an array of n disks, on a processor that takes xor cycles to combine two blocks.
func New(disks Disks, n int, xor occamish.Cycles) *Array {
	return &Array{disks: disks, out: make([]bool, n), stale: map[int]bool{}, xor: xor}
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

// XOR adds src to dst, and charges for it.
func (a *Array) XOR(p *occamish.Process, dst, src []byte) {
	subtle.XORBytes(dst, dst, src)
	p.Compute(a.xor * occamish.Cycles(blocks(src)))
}

// Read reads from one disk, and reports whether it could.
func (a *Array) Read(p *occamish.Process, disk int, at scsi.LBA, into []byte) bool {
	if a.out[disk] {
		return false
	}
	a.Reads++
	err := a.disks.Read(p, disk, at, into)
	if err != nil && a.disks.Dead(disk) {
		a.out[disk] = true
	}
	// A write may have failed meanwhile, and left the disk behind its parity.
	return err == nil && !a.out[disk]
}

// Write writes to one disk, and reports whether it could.
func (a *Array) Write(p *occamish.Process, disk int, at scsi.LBA, data []byte) bool {
	if a.out[disk] {
		return false
	}
	a.Writes++
	if a.disks.Write(p, disk, at, data) != nil {
		a.out[disk] = true
	}
	return !a.out[disk]
}

// Rebuild computes data that Read could not get from the rest of its stripe. Writing it back mends a bad sector.
func (a *Array) Rebuild(p *occamish.Process, s Stripe, disk int, into []byte) error {
	if !a.anyStale(s, blocks(into)) && a.sum(p, s, into, disk) {
		a.Rebuilt += int64(blocks(into))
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
				a.XOR(p, into, data)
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
