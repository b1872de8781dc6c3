package variablesegments

import (
	"testing"

	"tramway/firmware/internal/parity"
	"tramway/firmware/internal/parity/paritytest"
	"tramway/occamish"
)

// drive runs a host beside two destagers, and then writes all parity out.
func drive(t *testing.T, rig *paritytest.Rig, c *controller, host func(*occamish.Process)) {
	t.Helper()
	destager := occamish.Proc("destager", c.destager)
	rig.Run(destager, destager, occamish.Proc("host", func(p *occamish.Process) {
		host(p)
		c.Settle(p, true)
	}))
	checkMemory(t, &c.cache.memory)
	if c.cache.dirty.sectors > 0 {
		t.Errorf("%d sectors of parity are still pending", c.cache.dirty.sectors)
	}
}

func TestTheCachedArrayAgreesWithAMap(t *testing.T) {
	paritytest.Trials(t, 24, func(t *testing.T, seed uint64, f paritytest.Faults) {
		const operations, unit, blocks = 300, 8, 48
		layout := parity.Layout{Disks: 3 + int(seed%5), Unit: unit}
		rig := paritytest.New(t, seed, layout.Disks)
		size := 8 + rig.Random.IntN(120)
		c := newController(rig.Array, params{
			Nodes: make([]int32, layout.Disks), Blocks: blocks, Unit: unit,
			Cache: size, Fixed: []int{0, 0, 4, 8}[seed%4], Pending: rig.Random.IntN(size),
		}, 1000)
		drive(t, rig, c, func(p *occamish.Process) {
			rig.Exercise(p, c, operations, blocks*(layout.Disks-1), 12, rig.Inject(f, operations, blocks))
		})
		if f.Survivable && rig.Refused > 0 {
			t.Errorf("%d operations were refused", rig.Refused)
		}
		for address := range blocks {
			if f.Disks+f.Sectors == 0 && !rig.Balanced(layout.Stripe(address)) {
				t.Fatalf("stripe %d has wrong parity", address)
			}
		}
	})
}

func TestRewritesShareOneUpdateOfParity(t *testing.T) {
	rig := paritytest.New(t, 1, 4)
	c := newController(rig.Array, params{Nodes: make([]int32, 4), Blocks: 64, Unit: 16, Cache: 64, Pending: 32}, 1000)
	drive(t, rig, c, func(p *occamish.Process) {
		for range 10 {
			rig.Do(p, c, true, 3, 8)
		}
	})
	// The old data is read once, and parity is read and written once.
	if reads, writes := rig.Count("disk_reads"), rig.Count("disk_writes"); reads != 2 || writes != 11 {
		t.Errorf("ten writes took %d reads and %d writes", reads, writes)
	}
}
