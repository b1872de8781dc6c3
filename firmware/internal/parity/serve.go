package parity

import (
	"slices"

	"tramway/firmware"
	"tramway/firmware/internal/norebuild"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/traces"
)

// A Controller is what differs between designs. Read and Write are called by several processes at once.
type Controller interface {
	Read(*occamish.Process, *firmware.Operation) error
	Write(*occamish.Process, *firmware.Operation) error
	// Settle sends the disks all that a flush, or the end, needs on them.
	Settle(p *occamish.Process, end bool)
	// Describe tells observers where a block is.
	Describe(traces.Block) firmware.Stripe
}

// Run is the root's main loop: depth processes that serve the host, beside the controller's own.
func Run(p *occamish.Process, n *firmware.Node, a *Array, c Controller, depth int, own ...occamish.Branch) error {
	n.Host.Describe(c.Describe)
	n.Expose("array", a.view)
	lane := occamish.Proc("controller", func(p *occamish.Process) {
		for {
			op := n.Host.Next(p)
			p.Compute(n.Costs.Request)
			switch op.Kind {
			case firmware.Read:
				op.Failed = c.Read(p, op) != nil
			case firmware.Write:
				op.Failed = c.Write(p, op) != nil
			default:
				c.Settle(p, op.Kind == firmware.End)
				a.Sync(p)
				op.Failed = op.Kind == firmware.Flush && a.Missing() > 1
			}
			n.Host.Done(p, op)
		}
	})
	return n.Run(p, slices.Concat(slices.Repeat([]occamish.Branch{lane}, depth), own, []occamish.Branch{norebuild.Decline(n)})...)
}

// Describe tells observers of a stripe, given the host block that each data disk has in it.
func (a *Array) Describe(s Stripe, blockOn func(disk int) traces.Block) firmware.Stripe {
	members := make([]firmware.Member, len(a.out))
	for disk := range members {
		m := &members[disk]
		m.Node, m.LBA = a.disks.Locate(disk, s.Address(disk))
		m.Block, m.Parity = firmware.NoBlock, disk == s.Parity
		if m.Stale = a.out[disk] || m.Parity && a.stale[s.Number]; !m.Parity {
			m.Block = blockOn(disk)
		}
	}
	return firmware.Stripe{Members: members, Redundant: true}
}

func (a *Array) view() (v nodes.View) {
	for disk, out := range a.out {
		if out {
			v.Fact("out of the array", "disk %d", disk)
		}
	}
	v.Fact("disks working", "%d of %d", len(a.out)-a.Missing(), len(a.out))
	v.Fact("stripes without good parity", "%d", len(a.stale))
	return v
}
