package parity

// A Layout is RAID 5 as the thesis has it, with a stripe unit of any number of blocks.
type Layout struct {
	Disks, Unit int
}

// Locate returns a host block's stripe and disk.
func (l Layout) Locate(block int) (Stripe, int) {
	unit := block / l.Unit
	row, logical := unit/(l.Disks-1), unit%(l.Disks-1)
	s := l.Stripe(row*l.Unit + block%l.Unit)
	return s, (s.Parity + 1 + logical) % l.Disks
}

// Stripe returns the stripe at an address.
func (l Layout) Stripe(address int) Stripe {
	return Stripe{Number: address, Parity: address / l.Unit % l.Disks}
}
