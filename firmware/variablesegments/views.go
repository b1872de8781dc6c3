package variablesegments

import (
	"fmt"

	"tramway/firmware"
	"tramway/nodes"
	"tramway/traces"
)

// Describe tells observers of a block's stripe, whose parity is stale while a change to it is pending.
func (c *controller) Describe(block traces.Block) firmware.Stripe {
	stripe := c.layout.Describe(c.array, block)
	s, _ := c.layout.Locate(block)
	if pending, _ := c.cache.peek(c.sector(s.Parity, s)); pending != nil {
		stripe.Members[s.Parity].Stale = true
	}
	return stripe
}

func (c *controller) view() nodes.View {
	v := nodes.View{Columns: []string{"offset", "sectors", "holds", "disk", "address"}}
	v.Fact("sectors", "%d, of which %d are in segments and %d hold something", len(c.cache.valid), c.cache.used, c.cache.held)
	v.Fact("pending parity", "%d sectors, of at most %d", c.cache.dirty.sectors, c.limit)
	v.Fact("free segments", "%d", len(c.cache.unused))
	for s := c.cache.bottom; s != nil; s = s.above {
		row := []string{fmt.Sprint(s.offset), fmt.Sprint(s.length), "data", fmt.Sprint(int(s.first) / c.blocks), fmt.Sprint(int(s.first) % c.blocks)}
		if s.free {
			row[2], row[3], row[4] = "free", "", ""
		} else if s.dirty {
			row[2] = "parity change"
		}
		v.Rows = append(v.Rows, row)
	}
	return v
}
