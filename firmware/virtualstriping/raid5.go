package virtualstriping

import (
	"tramway/firmware"
	"tramway/firmware/internal/parity"
	"tramway/occamish"
	"tramway/traces"
)

// raid5 is the controller of both the paper's baselines: a write reads the old data and parity, and writes the new.
// Whether those writes float is the disk nodes' affair.
type raid5 struct {
	array  *parity.Array
	layout parity.Layout
	locks  parity.Locks[int]
}

func newRAID5(array *parity.Array, disks int) *raid5 {
	return &raid5{array, parity.Layout{Disks: disks, Unit: 1}, parity.Locks[int]{}}
}

func (c *raid5) Read(p *occamish.Process, op *firmware.Operation) error {
	s, disk := c.layout.Locate(op.Block)
	if c.array.Read(p, disk, s.Address(disk), op.Data) {
		return nil
	}
	c.locks.Take(p, s.Number)
	err := c.array.Rebuild(p, s, disk, op.Data)
	c.locks.Release(p, s.Number)
	return err
}

func (c *raid5) Write(p *occamish.Process, op *firmware.Operation) error {
	s, disk := c.layout.Locate(op.Block)
	c.locks.Take(p, s.Number)
	err := c.array.Prepare(p, s, disk, len(op.Data)).Store(p, op.Data)
	c.locks.Release(p, s.Number)
	return err
}

// Settle has nothing to wait for.
func (c *raid5) Settle(*occamish.Process, bool) {}

func (c *raid5) Describe(block traces.Block) firmware.Stripe {
	return c.layout.Describe(c.array, block)
}
