package variablesegments

import (
	"errors"

	"tramway/firmware"
	"tramway/firmware/internal/parity"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/traces"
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

	// How well new segments are filled: by sector, and as the sum over accesses of each one's share, in millionths.
	taken, filled, allocations, shares *nodes.Counter
	held                               *nodes.Counter // sectors in the cache now
}

func newController(array *parity.Array, k params, xor occamish.Cycles) *controller {
	return &controller{
		array: array, layout: parity.Layout{Disks: len(k.Nodes), Unit: k.Unit}, blocks: k.Blocks, xor: xor,
		cache: newCache(k.Cache, k.Fixed), limit: k.Pending,
		rows: parity.Locks[int]{}, wake: occamish.NewQueue[bool]("parity to write"),

		taken: array.Counter("sectors_allocated"), filled: array.Counter("sectors_filled"),
		allocations: array.Counter("allocations"), shares: array.Counter("allocation_fill_ppm"),
		held: array.Counter("sectors_held"),
	}
}

// A piece is the part of a host operation that lies in one stripe unit.
type piece struct {
	stripe parity.Stripe
	disk   int
	data   []byte
	op     *firmware.Operation // which is a hit only if every piece is
}

// Read serves a host read.
func (c *controller) Read(p *occamish.Process, op *firmware.Operation) error {
	op.DataHit = true
	return c.each(p, op, c.read)
}

// Write serves a host write.
func (c *controller) Write(p *occamish.Process, op *firmware.Operation) error {
	op.DataHit, op.ParityHit = true, true
	return c.each(p, op, c.write)
}

// each does an operation's pieces in parallel, each with its row locked.
func (c *controller) each(p *occamish.Process, op *firmware.Operation, do func(*occamish.Process, piece) error) (err error) {
	var branches []occamish.Branch
	for block, data := op.Block, op.Data; len(data) > 0; {
		n := min(sectors(data), c.layout.Unit-int(block)%c.layout.Unit)
		s, disk := c.layout.Locate(block)
		x := piece{s, disk, data[:n*scsi.BlockSize], op}
		branches = append(branches, occamish.Proc("piece", func(p *occamish.Process) {
			c.rows.Take(p, c.row(s))
			failed := do(p, x)
			err = errors.Join(err, failed)
			c.rows.Release(p, c.row(s))
		}))
		block, data = block+traces.Block(n), data[len(x.data):]
	}
	p.Par(branches...)
	return err
}

func (c *controller) read(p *occamish.Process, x piece) error {
	hit, ok := c.fetch(p, x, x.data)
	if hit {
		return nil
	}
	x.op.DataHit = false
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
	x.op.DataHit = x.op.DataHit && hit
	if ok {
		p.Par(
			occamish.Proc("write data", func(p *occamish.Process) { ok = c.array.Write(p, x.disk, x.stripe.Address(x.disk), x.data) }),
			occamish.Proc("find change", func(p *occamish.Process) { c.array.Xor(p, change, x.data) }),
		)
	}
	if ok {
		hit = c.delay(p, x.stripe, change)
		x.op.ParityHit = x.op.ParityHit && hit
	} else {
		x.op.ParityHit = false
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
		c.taken.Count += int64(taken)
		c.filled.Count += int64(filled)
		c.allocations.Count++
		c.shares.Count += 1e6 * int64(filled) / int64(taken)
	}
	c.pay(p, len(x.data))
}

// pay charges for the cache's work since it was last paid for, and for copying some bytes in or out.
func (c *controller) pay(p *occamish.Process, copied int) {
	p.Compute(stepCycles*occamish.Cycles(c.cache.steps) + occamish.MoveCycles(copied))
	c.cache.steps, c.held.Count = 0, int64(c.cache.held)
}

func (c *controller) row(s parity.Stripe) int { return s.Number / c.layout.Unit }

func (c *controller) sector(disk int, s parity.Stripe) sector {
	return sector(disk)*sector(c.blocks) + sector(s.Number)
}
