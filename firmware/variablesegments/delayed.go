package variablesegments

import (
	"tramway/firmware/internal/parity"
	"tramway/occamish"
	"tramway/scsi"
)

// destagers is how many rows may be on their way to the disks at once.
const destagers = 2

// delay leaves a change to parity in the cache. What finds no room there goes to the disk now.
// It reports whether all of it was added to changes that were pending already.
func (c *controller) delay(p *occamish.Process, s parity.Stripe, change []byte) (hit bool) {
	first := c.sector(s.Parity, s)
	stored, merged := c.cache.change(first, change, c.limit)
	rest := change[stored*scsi.BlockSize:]
	// Adjust may have to compute parity afresh, and then a change left pending would be made twice.
	merged += c.cache.withdraw(first+sector(stored), rest)
	c.pay(p, len(change))
	p.Compute(c.xor * occamish.Cycles(merged))
	if len(rest) > 0 {
		c.array.Adjust(p, c.layout.Stripe(s.Number+stored), rest)
	}
	if c.crowded() && c.wake.Len() == 0 {
		c.wake.Put(p, true)
	}
	return merged == sectors(change)
}

// crowded reports whether pending changes take over half the room that they may.
func (c *controller) crowded() bool { return c.cache.dirty.sectors > c.limit/2 }

// destager writes the oldest changes out, whenever there are too many.
func (c *controller) destager(p *occamish.Process) {
	for c.wake.Get(p) {
		for c.crowded() && c.destage(p) {
		}
	}
}

// destage settles the row of the oldest change that no other process is at. It reports false if there is none.
func (c *controller) destage(p *occamish.Process) bool {
	for s := c.cache.dirty.oldest; s != nil; s = s.newer {
		if row := c.rowOf(s); !c.rows.Held(row) {
			c.rows.Take(p, row)
			c.settle(p, row)
			c.rows.Release(p, row)
			return true
		}
	}
	return false
}

// Settle writes out every pending change, and waits for those on their way. At the end it stops the destagers.
func (c *controller) Settle(p *occamish.Process, end bool) {
	var rows []int
	for s := c.cache.dirty.oldest; s != nil; s = s.newer {
		rows = append(rows, c.rowOf(s))
	}
	for _, row := range rows {
		c.rows.Take(p, row)
		c.settle(p, row)
		c.rows.Release(p, row)
	}
	for i := 0; end && i < destagers; i++ {
		c.wake.Put(p, false)
	}
}

// settle brings the parity of a locked row up to date, and frees its segments.
func (c *controller) settle(p *occamish.Process, row int) {
	s := c.layout.Stripe(row * c.layout.Unit)
	first := c.sector(s.Parity, s)
	for _, r := range c.cache.pending(first, c.layout.Unit) {
		c.pay(p, len(r.data))
		c.array.Adjust(p, c.layout.Stripe(s.Number+int(r.first-first)), r.data)
	}
	c.cache.forget(first, c.layout.Unit)
	c.pay(p, 0)
}

func (c *controller) rowOf(s *segment) int { return int(s.first%sector(c.blocks)) / c.layout.Unit }
