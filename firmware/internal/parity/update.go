package parity

import "tramway/occamish"

// An Update is the first half of changing one disk's share of a stripe: the parity of all the other data.
// Nothing has been written, so it may be dropped.
type Update struct {
	array   *Array
	stripe  Stripe
	disk    int
	parity  []byte
	unknown []int // the blocks of parity that could not be computed
}

// Prepare reads the old data and the old parity, or failing that the other data, for size bytes of a disk.
func (a *Array) Prepare(p *occamish.Process, s Stripe, disk, size int) Update {
	u := Update{array: a, stripe: s, disk: disk, parity: make([]byte, size)}
	rest := func(s Stripe, into []byte) bool {
		return !a.anyStale(s, blocks(into)) && a.combine(p, s, into, disk, s.Parity) ||
			!a.out[s.Parity] && a.sum(p, s, into, disk, s.Parity)
	}
	if a.out[s.Parity] || rest(s, u.parity) {
		return u
	}
	for i := range blocks(u.parity) {
		if blocks(u.parity) == 1 || !rest(s.plus(i), block(u.parity, i)) {
			u.unknown = append(u.unknown, i)
		}
	}
	return u
}

// Store writes data and its parity side by side. It succeeds if either will give the data back.
func (u Update) Store(p *occamish.Process, data []byte) error {
	var written, covered bool
	p.Par(
		occamish.Proc("write data", func(p *occamish.Process) {
			written = u.array.Write(p, u.disk, u.stripe.Address(u.disk), data)
		}),
		occamish.Proc("write parity", func(p *occamish.Process) { covered = u.Adopt(p, data) }),
	)
	if !written && !covered {
		return ErrLost
	}
	return nil
}

// Adopt writes the parity alone, for data that is on its disk already. It reports whether the parity covers it.
func (u Update) Adopt(p *occamish.Process, data []byte) bool {
	a := u.array
	if a.out[u.stripe.Parity] {
		return false
	}
	a.Xor(p, u.parity, data)
	written := a.Seal(p, u.stripe, u.parity)
	for _, i := range u.unknown {
		a.stale[u.stripe.Number+i] = true
	}
	return written && u.unknown == nil
}

// Seal writes a parity that was computed afresh, and reports whether it could.
func (a *Array) Seal(p *occamish.Process, s Stripe, parity []byte) bool {
	for i := range blocks(parity) {
		delete(a.stale, s.Number+i)
	}
	return a.Write(p, s.Parity, s.Address(s.Parity), parity)
}

// Adjust brings parity up to date with data that has been written. Change is the XOR of the old data and the new.
func (a *Array) Adjust(p *occamish.Process, s Stripe, change []byte) {
	parity := make([]byte, len(change))
	switch {
	case !a.anyStale(s, blocks(change)) && a.Read(p, s.Parity, s.Address(s.Parity), parity):
		a.Xor(p, parity, change)
		a.Seal(p, s, parity)
	case a.out[s.Parity]:
	case a.sum(p, s, parity, s.Parity):
		a.Seal(p, s, parity)
	case blocks(change) == 1:
		a.stale[s.Number] = true
	default:
		for i := range blocks(change) {
			a.Adjust(p, s.plus(i), block(change, i))
		}
	}
}
