package virtualstriping

import (
	"time"

	"tramway/firmware/internal/parity"
	"tramway/occamish"
	"tramway/scsi"
)

// What the tables cost the processor. The paper gives no figures, so these are estimates of the instructions needed.
const (
	entryCycles occamish.Cycles = 40  // examining one entry
	tableCycles occamish.Cycles = 300 // entering one write or trade
)

// patience is how long a collector waits when the stripes it could use are all busy.
const patience = 10 * time.Millisecond

// collector frees a stripe, hands it to the writers, and writes its parity when they have filled it.
// Each collector has one stripe at a time, so collection can never fall far behind the writes that need it.
func (c *controller) collector(p *occamish.Process) {
	for {
		s := c.collect(p)
		c.free.Put(p, s)
		if !s.full.Get(p) {
			return
		}
		c.array.Seal(p, c.table.stripe(s.id), s.parity)
		c.table.seal(s.id)
		delete(c.open, s.id)
	}
}

// collect is section 2.3. The victim and its partners are locked throughout, and their rows change only at the end,
// so that until then any live block can still be rebuilt from the victim.
func (c *controller) collect(p *occamish.Process) *newStripe {
	plan, ok := c.table.plan(c.stripes.Held)
	for ; !ok; plan, ok = c.table.plan(c.stripes.Held) {
		p.Delay(patience)
	}
	c.stripes.Take(p, plan.victim)
	for _, t := range plan.trades {
		c.stripes.Take(p, t.partner)
	}
	p.Compute(entryCycles*occamish.Cycles(plan.looked) + tableCycles*occamish.Cycles(1+len(plan.trades)))

	done := make([]bool, len(plan.trades))
	branches := make([]occamish.Branch, len(plan.trades))
	for i, t := range plan.trades {
		branches[i] = occamish.Proc("trade", func(p *occamish.Process) { done[i] = c.trade(p, plan.victim, t) })
	}
	p.Par(branches...)

	for i, t := range plan.trades {
		if done[i] {
			c.table.trade(t)
		} else if block := c.table.holds[c.table.index(t.live)]; block != deadBlock {
			c.table.lose(block)
		}
	}
	c.table.release(plan.victim)
	s := &newStripe{id: plan.victim, data: make([][]byte, c.table.disks), full: occamish.NewQueue[bool]("a stripe to fill")}
	c.open[s.id] = s
	c.collected.Count++

	c.stripes.Release(p, plan.victim)
	for _, t := range plan.trades {
		c.stripes.Release(p, t.partner)
	}
	return s
}

// trade makes a partner's parity cover a live block in place of a dead one. That is four accesses: it reads the two
// blocks and the parity, and writes the parity. It reports false if the live block is lost.
func (c *controller) trade(p *occamish.Process, victim stripeID, t trade) (ok bool) {
	live := make([]byte, scsi.BlockSize)
	var update parity.Update
	p.Par(
		occamish.Proc("read live", func(p *occamish.Process) {
			ok = c.array.Read(p, t.live.disk, t.live.at, live) ||
				c.array.Rebuild(p, c.table.stripe(victim), t.live.disk, live) == nil
		}),
		occamish.Proc("read partner", func(p *occamish.Process) {
			update = c.array.Prepare(p, c.table.stripe(t.partner), t.dead.disk, len(live))
		}),
	)
	switch {
	case !ok:
	case t.moves():
		c.moves.Count++
		c.places.Take(p, t.dead)
		ok = update.Store(p, live) == nil
		c.places.Release(p, t.dead)
	default:
		c.swaps.Count++
		update.Adopt(p, live)
	}
	return ok
}
