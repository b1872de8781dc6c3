package virtualstriping

import (
	"math/rand/v2"
	"slices"
)

// A collection is a plan to free one stripe (section 2.3).
type collection struct {
	victim stripeID
	trades []trade
	looked int // table entries examined in making the plan
}

// A trade takes a live block out of the victim, in return for a dead block of a partner stripe.
type trade struct {
	partner    stripeID
	live, dead place
}

// moves reports whether the data has to be copied. The paper always swaps within a disk, which moves nothing, but
// writes can come in an order that leaves one disk with no dead block at all.
func (t trade) moves() bool { return t.live.disk != t.dead.disk }

// searchWidth is how many stripes with the same number of dead blocks are tried as partners.
const searchWidth = 64

// plan picks the stripe with most dead blocks, and a different partner for each of its live blocks.
// It passes over busy stripes, and reports false if that leaves too few.
func (t *table) plan(busy func(stripeID) bool) (collection, bool) {
	c := collection{trades: make([]trade, 0, t.disks)}
	if !t.pickVictim(&c, busy) {
		return c, false
	}
	for slot := range t.disks - 1 {
		live := t.slot(c.victim, slot)
		if t.holds[t.index(live)] == deadBlock {
			continue
		}
		if !t.pickPartner(&c, live, 1, busy) && !t.pickPartner(&c, live, t.disks, busy) {
			return c, false
		}
	}
	return c, true
}

func (t *table) pickVictim(c *collection, busy func(stripeID) bool) bool {
	for _, list := range slices.Backward(t.byDead[1:]) {
		for _, s := range slices.Backward(list) {
			if c.looked++; !busy(s) {
				c.victim = s
				return true
			}
		}
	}
	return false
}

// pickPartner looks for a dead block on as many disks as given, starting with the live block's. It prefers stripes
// with few dead blocks, so that the others go on ripening into cheap victims.
func (t *table) pickPartner(c *collection, live place, disks int, busy func(stripeID) bool) bool {
	for _, list := range t.byDead[1:] {
		if disks == 1 {
			list = list[max(0, len(list)-searchWidth):]
		}
		for _, s := range slices.Backward(list) {
			for n := range disks {
				dead := t.member(s, (live.disk+n)%t.disks)
				if c.looked++; t.holds[t.index(dead)] == deadBlock && !c.uses(s) && !busy(s) {
					c.trades = append(c.trades, trade{s, live, dead})
					return true
				}
			}
		}
	}
	return false
}

func (c *collection) uses(s stripeID) bool {
	return s == c.victim || slices.ContainsFunc(c.trades, func(t trade) bool { return t.partner == s })
}

// leastSpare is how many stripes' worth of dead blocks ensure that plan succeeds when nothing is busy.
// A victim with k of its n data blocks dead needs n-k partners, which have at most k each.
func leastSpare(disks int) int { return (disks-1)/4 + 2 }

// trade enters a trade whose partner has its new parity. The live block may have died in the meantime.
func (t *table) trade(tr trade) {
	live, dead := t.index(tr.live), t.index(tr.dead)
	block, victim := t.holds[live], t.stripeOf[live]
	if tr.moves() {
		if block != deadBlock {
			t.settle(block, tr.dead)
		}
		return
	}
	t.members[int(victim)*t.disks+tr.live.disk], t.stripeOf[dead] = tr.dead.at, victim
	t.members[int(tr.partner)*t.disks+tr.live.disk], t.stripeOf[live] = tr.live.at, tr.partner
	if block != deadBlock {
		t.count(victim, 1)
		t.count(tr.partner, -1)
	}
}

// release frees a stripe whose data blocks are all dead.
func (t *table) release(s stripeID) {
	t.unlist(s)
	for slot := range t.disks - 1 {
		t.set(t.index(t.slot(s, slot)), freeBlock)
	}
}

// age brings the tables to where so many random writes would, and leaves some stripes all dead, to be had for nothing.
// It is right only for blank disks, on which any blocks make a stripe with good parity.
func (t *table) age(writes, ready int) {
	if writes == 0 {
		return
	}
	collect := func() stripeID {
		c, _ := t.plan(func(stripeID) bool { return false })
		for _, tr := range c.trades {
			t.trade(tr)
		}
		t.release(c.victim)
		return c.victim
	}
	random := rand.New(rand.NewPCG(1, 0))
	for range writes / (t.disks - 1) {
		s := collect()
		for slot := range t.disks - 1 {
			t.settle(content(random.IntN(len(t.homes))), t.slot(s, slot))
		}
		t.seal(s)
	}
	free := make([]stripeID, ready)
	for i := range free {
		free[i] = collect()
	}
	for _, s := range free {
		t.seal(s)
	}
}
