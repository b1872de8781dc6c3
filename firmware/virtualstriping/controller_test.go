package virtualstriping

import (
	"slices"
	"testing"

	"tramway/firmware/internal/parity/paritytest"
	"tramway/occamish"
)

// drive runs a host beside a controller's collectors, and then checks the tables.
func drive(t *testing.T, rig *paritytest.Rig, tab *table, collectors int, host func(*occamish.Process, *controller)) *controller {
	t.Helper()
	c := newController(rig.Array, tab, collectors)
	processes := slices.Repeat([]occamish.Branch{occamish.Proc("collector", c.collector)}, collectors)
	rig.Run(append(processes, occamish.Proc("host", func(p *occamish.Process) {
		host(p, c)
		c.Settle(p, true)
	}))...)
	checkTable(t, tab)
	return c
}

func TestVirtualStripesAgreeWithAMap(t *testing.T) {
	paritytest.Trials(t, 40, func(t *testing.T, seed uint64, f paritytest.Faults) {
		const operations = 500
		disks, collectors := 3+int(seed%7), 1+int(seed%4)
		rig := paritytest.New(t, seed, disks)
		rows := 1 + rig.Random.IntN(30)
		tab := newTable(disks, rows+leastSpare(disks)+collectors+rig.Random.IntN(3), rows)
		tab.age(int(seed%2)*500, collectors)
		drive(t, rig, tab, collectors, func(p *occamish.Process, c *controller) {
			rig.Exercise(p, c, operations, len(tab.homes), 1, rig.Inject(f, operations, tab.stripes))
		})
		if f.Survivable && rig.Refused > 0 {
			t.Errorf("%d operations were refused", rig.Refused)
		}
		for block := range content(len(tab.homes)) {
			if _, s, _ := tab.home(block); f.Disks+f.Sectors == 0 && !rig.Balanced(tab.stripe(s)) {
				t.Fatalf("stripe %d has wrong parity", s)
			}
		}
	})
}

func TestRAID5AgreesWithAMap(t *testing.T) {
	paritytest.Trials(t, 8, func(t *testing.T, seed uint64, f paritytest.Faults) {
		const operations, rows = 400, 12
		disks := 3 + int(seed%7)
		rig := paritytest.New(t, seed, disks)
		rig.Run(occamish.Proc("host", func(p *occamish.Process) {
			rig.Exercise(p, newRAID5(rig.Array, disks), operations, rows*(disks-1), 1, rig.Inject(f, operations, rows))
		}))
		if f.Survivable && rig.Refused > 0 {
			t.Errorf("%d operations were refused", rig.Refused)
		}
	})
}

// Sections 2.2 and 2.3: n blocks cost n data writes and one of parity, and a swap costs four accesses.
func TestAccessesAreThePapers(t *testing.T) {
	const writes = 800
	rig := paritytest.New(t, 1, 9)
	tab := newTable(9, 250, 200)
	tab.age(5000, 1)
	c := drive(t, rig, tab, 1, func(p *occamish.Process, c *controller) {
		for range writes {
			rig.Do(p, c, true, rig.Random.IntN(len(tab.homes)), 1)
		}
	})
	if c.swaps.Count == 0 || c.moves.Count > 0 {
		t.Fatalf("%d swaps and %d moves", c.swaps.Count, c.moves.Count)
	}
	if reads, written := rig.Count("disk_reads"), rig.Count("disk_writes"); reads != 3*c.swaps.Count || written != writes+writes/8+c.swaps.Count {
		t.Errorf("%d swaps took %d reads and %d writes", c.swaps.Count, reads, written)
	}
}

func TestADiskFullOfLiveBlocksDoesNotStopCollection(t *testing.T) {
	rig := paritytest.New(t, 1, 4)
	tab := newTable(4, 26, 20)
	c := drive(t, rig, tab, 2, func(p *occamish.Process, c *controller) {
		// Whatever lands on disk 0 is left there.
		for range 1500 {
			block := rig.Random.IntN(len(tab.homes))
			if at, _, _ := tab.home(content(block)); at.disk != 0 {
				rig.Do(p, c, true, block, 1)
			}
		}
		rig.Exercise(p, c, 0, len(tab.homes), 1, nil)
	})
	if c.moves.Count == 0 || rig.Refused > 0 {
		t.Errorf("%d moves, and %d operations refused", c.moves.Count, rig.Refused)
	}
}

// Ageing must stand for a long run, and flatter nothing.
func TestAgedTablesCostWhatALongRunComesTo(t *testing.T) {
	if testing.Short() {
		t.Skip("makes 30,000 writes")
	}
	swapsPerWrite := func(age, before int) (ratio float64) {
		const writes = 8000
		rig := paritytest.New(t, 1, 9)
		tab := newTable(9, 600, 500)
		tab.age(age, 1)
		drive(t, rig, tab, 1, func(p *occamish.Process, c *controller) {
			for i := range before + writes {
				if i == before {
					c.swaps.Count = 0
				}
				rig.Do(p, c, true, rig.Random.IntN(len(tab.homes)), 1)
			}
			ratio = float64(c.swaps.Count) / writes
		})
		return ratio
	}
	if aged, run := swapsPerWrite(8000, 0), swapsPerWrite(0, 14_000); aged < 0.97*run || aged > 1.03*run {
		t.Errorf("%.3f swaps a write on aged tables, and %.3f after a long run", aged, run)
	}
}
