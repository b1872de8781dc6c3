package variablesegments

import (
	"errors"

	"tramway/firmware/internal/parity"
	"tramway/occamish"
	"tramway/scsi"
)

// stepCycles is the cost of one operation on a table or list. The paper gives none, so it is an estimate.
const stepCycles occamish.Cycles = 60

// controller is a RAID 5 behind a cache. Data is written through. The change that it makes to parity waits in the
// cache, where later writes to the same stripes are added to it.
type controller struct {
	array  *parity.Array
	layout parity.Layout
	blocks int // on each disk
	xor    occamish.Cycles

	cache *cache
	limit int                   // sectors that pending changes may take
	rows  parity.Locks[int]     // by row of stripe units
	wake  *occamish.Queue[bool] // false stops a destager

	tally
}

// tally counts what the cache has done. Lengths are in sectors.
type tally struct {
	reads, readHits      int64 // pieces of host operations
	writes, oldDataHits  int64
	changes, changeHits  int64 // sectors of parity changed, and those with a change pending already
	allocations, filling int64 // pieces that took memory, and the sum of how well they filled it, in millionths
}

func newController(array *parity.Array, layout parity.Layout, blocks int, c *cache, limit int, xor occamish.Cycles) *controller {
	return &controller{
		array: array, layout: layout, blocks: blocks, xor: xor, cache: c, limit: limit,
		rows: parity.Locks[int]{}, wake: occamish.NewQueue[bool]("parity to write"),
	}
}

// A piece is the part of a host operation that lies in one stripe unit.
type piece struct {
	stripe parity.Stripe
	disk   int
	data   []byte
}

// Read serves a host read.
func (c *controller) Read(p *occamish.Process, block int, into []byte) error {
	return c.each(p, block, into, c.read)
}

// Write serves a host write.
func (c *controller) Write(p *occamish.Process, block int, data []byte) error {
	return c.each(p, block, data, c.write)
}

// each does an operation's pieces in parallel, each with its row locked.
func (c *controller) each(p *occamish.Process, block int, data []byte, do func(*occamish.Process, piece) error) (err error) {
	var branches []occamish.Branch
	for len(data) > 0 {
		n := min(sectors(data), c.layout.Unit-block%c.layout.Unit)
		s, disk := c.layout.Locate(block)
		x := piece{s, disk, data[:n*scsi.BlockSize]}
		branches = append(branches, occamish.Proc("piece", func(p *occamish.Process) {
			c.rows.Take(p, c.row(s))
			failed := do(p, x)
			err = errors.Join(err, failed)
			c.rows.Release(p, c.row(s))
		}))
		block, data = block+n, data[len(x.data):]
	}
	p.Par(branches...)
	return err
}

func (c *controller) read(p *occamish.Process, x piece) error {
	hit, ok := c.fetch(p, x, x.data)
	if c.reads++; hit {
		c.readHits++
		return nil
	}
	if !ok {
		c.settle(p, c.row(x.stripe))
		if err := c.array.Rebuild(p, x.stripe, x.disk, x.data); err != nil {
			return err
		}
	}
	c.keep(p, x)
	return nil
}

func (c *controller) write(p *occamish.Process, x piece) (err error) {
	change := make([]byte, len(x.data))
	hit, ok := false, false
	if !c.array.Out(x.disk) && !c.array.Out(x.stripe.Parity) {
		hit, ok = c.fetch(p, x, change)
	}
	if c.writes++; hit {
		c.oldDataHits++
	}
	if ok {
		p.Par(
			occamish.Proc("write data", func(p *occamish.Process) { ok = c.array.Write(p, x.disk, x.stripe.Address(x.disk), x.data) }),
			occamish.Proc("find change", func(p *occamish.Process) { c.array.XOR(p, change, x.data) }),
		)
	}
	if ok {
		c.delay(p, x.stripe, change)
	} else {
		// Something has failed, so parity is brought up to date and kept so.
		c.settle(p, c.row(x.stripe))
		err = c.array.Prepare(p, x.stripe, x.disk, len(x.data)).Store(p, x.data)
	}
	if err != nil {
		c.cache.forget(c.sector(x.disk, x.stripe), sectors(x.data))
		return err
	}
	c.keep(p, x)
	return nil
}

// fetch gets what a piece's sectors hold now: from the cache, and the rest in one read of the disk.
func (c *controller) fetch(p *occamish.Process, x piece, into []byte) (hit, ok bool) {
	lo, hi := c.cache.get(c.sector(x.disk, x.stripe), into)
	c.pay(p, len(into)-(hi-lo)*scsi.BlockSize)
	if hi == 0 {
		return true, true
	}
	return false, c.array.Read(p, x.disk, x.stripe.Address(x.disk)+scsi.LBA(lo), into[lo*scsi.BlockSize:hi*scsi.BlockSize])
}

// keep puts a piece's data in the cache.
func (c *controller) keep(p *occamish.Process, x piece) {
	if taken, filled := c.cache.put(c.sector(x.disk, x.stripe), x.data); taken > 0 {
		c.allocations++
		c.filling += 1e6 * int64(filled) / int64(taken)
	}
	c.pay(p, len(x.data))
}

// pay charges for the cache's work since it was last paid for, and for copying some bytes in or out.
func (c *controller) pay(p *occamish.Process, copied int) {
	p.Compute(stepCycles*occamish.Cycles(c.cache.steps) + occamish.MoveCycles(copied))
	c.cache.steps = 0
}

func (c *controller) row(s parity.Stripe) int { return s.Number / c.layout.Unit }

func (c *controller) sector(disk int, s parity.Stripe) sector {
	return sector(disk)*sector(c.blocks) + sector(s.Number)
}
