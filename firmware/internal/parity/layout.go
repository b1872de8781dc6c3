package parity

import (
	"tramway/firmware"
	"tramway/traces"
)

// A Layout is RAID 5 as the thesis has it, with a stripe unit of any number of blocks.
type Layout struct {
	Disks, Unit int
}

// Locate returns a host block's stripe and disk.
func (l Layout) Locate(block traces.Block) (Stripe, int) {
	unit := int(block) / l.Unit
	row, logical := unit/(l.Disks-1), unit%(l.Disks-1)
	s := l.Stripe(row*l.Unit + int(block)%l.Unit)
	return s, (s.Parity + 1 + logical) % l.Disks
}

// Stripe returns the stripe at an address.
func (l Layout) Stripe(address int) Stripe {
	return Stripe{Number: address, Parity: address / l.Unit % l.Disks}
}

// Describe tells observers of a host block's stripe.
func (l Layout) Describe(a *Array, block traces.Block) firmware.Stripe {
	s, _ := l.Locate(block)
	first := s.Number/l.Unit*l.Unit*(l.Disks-1) + s.Number%l.Unit
	return a.Describe(s, func(disk int) traces.Block {
		return traces.Block(first + (disk+l.Disks-s.Parity-1)%l.Disks*l.Unit)
	})
}
