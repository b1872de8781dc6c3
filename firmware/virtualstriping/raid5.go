package virtualstriping

import (
	"tramway/firmware/internal/parity"
	"tramway/occamish"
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

func (c *raid5) Read(p *occamish.Process, block int, into []byte) error {
	s, disk := c.layout.Locate(block)
	if c.array.Read(p, disk, s.Address(disk), into) {
		return nil
	}
	c.locks.Take(p, s.Number)
	err := c.array.Rebuild(p, s, disk, into)
	c.locks.Release(p, s.Number)
	return err
}

func (c *raid5) Write(p *occamish.Process, block int, data []byte) error {
	s, disk := c.layout.Locate(block)
	c.locks.Take(p, s.Number)
	err := c.array.Prepare(p, s, disk, len(data)).Store(p, data)
	c.locks.Release(p, s.Number)
	return err
}
