package virtualstriping

import (
	"fmt"

	"tramway/firmware"
	"tramway/nodes"
	"tramway/traces"
)

// Describe tells observers of the stripe that a block is in now.
func (c *controller) Describe(block traces.Block) firmware.Stripe {
	t := c.table
	_, s, ok := t.home(content(block))
	if !ok {
		return firmware.Stripe{Members: []firmware.Member{{Block: block, Stale: true, Lost: true}}}
	}
	stripe := c.array.Describe(t.stripe(s), func(disk int) traces.Block {
		return max(traces.Block(t.holds[t.index(t.member(s, disk))]), firmware.NoBlock)
	})
	if !t.sealed(s) {
		stripe.Members[t.parityDisk(s)].Stale, stripe.Redundant = true, false
	}
	return stripe
}

func (c *controller) view() nodes.View {
	v := nodes.View{Columns: []string{"dead blocks", "stripes"}}
	v.Fact("free stripes", "%d", c.free.Len())
	if s := c.filling; s != nil {
		v.Fact("filling", "stripe %d, %d of %d slots taken", s.id, s.taken, c.table.disks-1)
	}
	v.Fact("locked stripes", "%d", len(c.stripes))
	for dead, list := range c.table.byDead {
		v.Rows = append(v.Rows, []string{fmt.Sprint(dead), fmt.Sprint(len(list))})
	}
	return v
}

func (s *server) view() nodes.View {
	v := nodes.View{Columns: []string{"request", "address", "now at", "queued at"}}
	f := s.floater
	v.Fact("arm", "cylinder %d, head %d", f.arm.cylinder, f.arm.head)
	v.Fact("free blocks on it", "%d", len(f.free[f.arm.cylinder]))
	for _, r := range s.queue {
		what := "read"
		if r.Op == queuedWrite {
			what = "write"
		}
		v.Rows = append(v.Rows, []string{what, fmt.Sprint(r.Block), fmt.Sprint(f.lbas[r.Block]), r.arrived.String()})
	}
	return v
}
