// Package paritytest checks a controller against a plain map, on disks in memory that answer out of order and fail.
package paritytest

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"tramway/firmware"
	"tramway/firmware/internal/parity"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/traces"
)

// Block is the contents of one block.
type Block = [scsi.BlockSize]byte

// Store is the controller under test.
type Store interface {
	Read(*occamish.Process, *firmware.Operation) error
	Write(*occamish.Process, *firmware.Operation) error
}

// A Rig is the disks under a controller, and the host above it.
type Rig struct {
	Array  *parity.Array
	Random *rand.Rand
	// Refused counts the operations that ended in an error.
	Refused int

	t        *testing.T
	disks    []disk
	allowed  map[int][]uint64 // the versions that a host block may have: several after a failed write
	busy     map[int]bool
	version  uint64
	counters map[string]*nodes.Counter
}

type disk struct {
	blocks map[scsi.LBA]Block
	spoilt map[scsi.LBA]bool
	dead   bool
}

// New returns a rig of n blank disks.
func New(t *testing.T, seed uint64, n int) *Rig {
	r := &Rig{t: t, Random: rand.New(rand.NewPCG(seed, 0)), allowed: map[int][]uint64{}, busy: map[int]bool{}}
	r.counters = map[string]*nodes.Counter{}
	for range n {
		r.disks = append(r.disks, disk{blocks: map[scsi.LBA]Block{}, spoilt: map[scsi.LBA]bool{}})
	}
	r.Array = parity.New((*machine)(r), (*machine)(r), n)
	return r
}

// Run runs processes side by side, and fails the test if they deadlock or outlast an hour of virtual time.
func (r *Rig) Run(processes ...occamish.Branch) {
	r.t.Helper()
	k := occamish.NewKernel()
	defer k.Close()
	k.NewProcessor("root", 25).Start("main", func(p *occamish.Process) { p.Par(processes...) })
	if k.Advance(occamish.Limit{Until: occamish.Time(time.Hour)}) != occamish.Idle {
		r.t.Fatalf("still running after an hour: %v", k.Waiting())
	}
	if err := k.Run(); err != nil {
		r.t.Fatal(err)
	}
}

// Count returns one of the controller's counters.
func (r *Rig) Count(name string) int64 { return r.counters[name].Count }

// Kill makes a disk fail every access from now on.
func (r *Rig) Kill(disk int) { r.disks[disk].dead = true }

// Spoil makes a bad sector.
func (r *Rig) Spoil(disk int, at scsi.LBA) { r.disks[disk].spoilt[at] = true }

// Balanced reports whether a stripe's blocks XOR to zero.
func (r *Rig) Balanced(s parity.Stripe) bool {
	var sum Block
	for n, d := range r.disks {
		for i, b := range d.blocks[s.Address(n)] {
			sum[i] ^= b
		}
	}
	return sum == Block{}
}

// Exercise makes random reads and writes of up to so many blocks, from six processes, and checks each read.
// Before each it calls between, if not nil, with the number made so far.
func (r *Rig) Exercise(p *occamish.Process, s Store, operations, capacity, longest int, between func(made int)) {
	made := 0
	host := occamish.Proc("host", func(p *occamish.Process) {
		for made < operations {
			if made++; between != nil {
				between(made)
			}
			first := r.Random.IntN(capacity)
			r.Do(p, s, r.Random.IntN(3) > 0, first, min(1+r.Random.IntN(longest), capacity-first))
		}
	})
	p.Par(slices.Repeat([]occamish.Branch{host}, 6)...)
	for block := range capacity {
		r.Do(p, s, false, block, 1)
	}
}

// Do writes blocks, or reads and checks them, unless an operation on one of them is in flight.
func (r *Rig) Do(p *occamish.Process, s Store, write bool, first, n int) {
	for block := first; block < first+n; block++ {
		if r.busy[block] {
			return
		}
	}
	r.version++
	version := r.version
	var data []byte
	for block := first; block < first+n; block++ {
		r.busy[block] = true
		data = append(data, contents(block, version)...)
		if r.allowed[block] == nil {
			r.allowed[block] = []uint64{0}
		}
	}
	do := s.Read
	if write {
		do = s.Write
	}
	err := do(p, &firmware.Operation{Block: traces.Block(first), Data: data})
	if err != nil {
		r.Refused++
	}
	for block := first; block < first+n; block++ {
		delete(r.busy, block)
		got := data[(block-first)*scsi.BlockSize:][:scsi.BlockSize]
		switch {
		case write && err == nil:
			r.allowed[block] = []uint64{version}
		case write:
			r.allowed[block] = append(r.allowed[block], version)
		case err == nil && !slices.ContainsFunc(r.allowed[block], func(v uint64) bool { return bytes.Equal(got, contents(block, v)) }):
			r.t.Errorf("block %d reads as %x..., which is none of versions %v", block, got[:16], r.allowed[block])
		}
	}
}

func contents(block int, version uint64) []byte {
	data := make([]byte, scsi.BlockSize)
	if version > 0 {
		random := rand.NewPCG(uint64(block), version)
		binary.LittleEndian.PutUint64(data, random.Uint64())
		binary.LittleEndian.PutUint64(data[len(data)-8:], random.Uint64())
	}
	return data
}
