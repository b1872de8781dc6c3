package virtualstriping

import (
	"slices"

	"tramway/firmware"
	"tramway/firmware/internal/parity"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
)

// controller makes stripes out of newly written blocks (section 2.2).
type controller struct {
	array *parity.Array
	table *table

	free    *occamish.Queue[*newStripe] // from the collectors
	filling *newStripe                  // the one whose slots are being given out
	turn    occamish.Claim              // to take a slot
	open    map[stripeID]*newStripe     // all that have no parity on disk yet

	stripes parity.Locks[stripeID] // held to change a stripe, or to rebuild from it
	places  parity.Locks[place]    // held so that no write overtakes a read of what was there

	collectors int

	collected, swaps, moves, stalls *nodes.Counter
}

// A newStripe is a free stripe that is being filled. Until its parity is written, the copies here protect its data.
type newStripe struct {
	id      stripeID
	data    [][]byte // by disk
	parity  []byte
	taken   int // slots
	written int
	full    *occamish.Queue[bool] // true once every slot is written; false if the run ended before any was
}

func newController(array *parity.Array, t *table, collectors int) *controller {
	return &controller{
		array:   array,
		table:   t,
		free:    occamish.NewQueue[*newStripe]("free stripes"),
		turn:    occamish.Claim{Name: "the open stripe"},
		open:    map[stripeID]*newStripe{},
		stripes: parity.Locks[stripeID]{},
		places:  parity.Locks[place]{},

		collectors: collectors,

		collected: array.Counter("stripes_collected"),
		swaps:     array.Counter("swaps"),
		moves:     array.Counter("moves"),
		stalls:    array.Counter("waits_for_collector"),
	}
}

// Write puts a block in the next slot of the open stripe. It needs nothing that is on disk.
func (c *controller) Write(p *occamish.Process, op *firmware.Operation) error {
	s, at := c.takeSlot(p)
	// Parity makes up for one missing disk.
	kept := c.fill(p, s, at, op.Data) || c.array.Missing() == 1
	if kept {
		c.table.settle(content(op.Block), at)
	}
	c.filled(p, s)
	if !kept {
		return parity.ErrLost
	}
	return nil
}

func (c *controller) takeSlot(p *occamish.Process) (*newStripe, place) {
	c.turn.Take(p)
	if c.filling == nil {
		if c.free.Len() == 0 {
			c.stalls.Count++
		}
		c.filling = c.free.Get(p)
	}
	s := c.filling
	at := c.table.slot(s.id, s.taken)
	if s.taken++; s.taken == c.table.disks-1 {
		c.filling = nil
	}
	c.turn.Release(p)
	return s, at
}

// fill writes a slot while it adds the data to the stripe's parity. It reports whether the disk took it.
func (c *controller) fill(p *occamish.Process, s *newStripe, at place, data []byte) (written bool) {
	s.data[at.disk] = slices.Clone(data)
	p.Compute(occamish.MoveCycles(len(data)) + tableCycles)
	p.Par(
		occamish.Proc("write data", func(p *occamish.Process) {
			c.places.Take(p, at)
			written = c.array.Write(p, at.disk, at.at, data)
			c.places.Release(p, at)
		}),
		occamish.Proc("add to parity", func(p *occamish.Process) {
			if s.parity == nil {
				s.parity = slices.Clone(data)
			} else {
				c.array.Xor(p, s.parity, data)
			}
		}),
	)
	return written
}

func (c *controller) filled(p *occamish.Process, s *newStripe) {
	if s.written++; s.written == c.table.disks-1 {
		s.full.Put(p, true)
	}
}

// Read fetches a block from where it was last written, or else rebuilds it from its stripe.
// It starts again if a collector has given the block another place or stripe while it waited.
func (c *controller) Read(p *occamish.Process, op *firmware.Operation) error {
	p.Compute(entryCycles)
	for {
		at, s, ok := c.table.home(content(op.Block))
		if !ok {
			return parity.ErrLost
		}
		c.places.Take(p, at)
		ok = c.array.Read(p, at.disk, at.at, op.Data)
		c.places.Release(p, at)
		if ok {
			return nil
		}

		c.stripes.Take(p, s)
		var err error
		now, in, ok := c.table.home(content(op.Block))
		unmoved := ok && now == at && in == s
		if open := c.open[s]; unmoved && open != nil {
			copy(op.Data, open.data[at.disk])
		} else if unmoved {
			err = c.array.Rebuild(p, c.table.stripe(s), at.disk, op.Data)
		}
		c.stripes.Release(p, s)
		if unmoved {
			return err
		}
	}
}

// Settle pads a part-filled stripe at the end, so that all data has parity on disk, and stops the collectors.
// A flush needs nothing: a write is on the platter before it is acknowledged.
func (c *controller) Settle(p *occamish.Process, end bool) {
	if !end {
		return
	}
	for c.filling != nil {
		s, at := c.takeSlot(p)
		c.fill(p, s, at, make([]byte, scsi.BlockSize))
		c.filled(p, s)
	}
	for range c.collectors {
		c.free.Get(p).full.Put(p, false)
	}
}
