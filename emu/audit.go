package emu

import (
	"crypto/subtle"
	"fmt"
	"slices"

	"tramway/firmware"
	"tramway/traces"
)

type block = [traces.BlockSize]byte

// audit checks every stripe that was written to, as the platters hold it.
func (m *Machine) audit() {
	var last []firmware.Member
	var contents []block
	for b := range m.host.ledger.written {
		if slices.ContainsFunc(last, func(member firmware.Member) bool { return member.Block == b }) {
			continue
		}
		stripe := m.root.Stripe(b)
		if last = stripe.Members; len(last) == 0 {
			continue
		}
		contents = slices.Grow(contents[:0], len(last))[:len(last)]
		m.auditStripe(b, stripe, contents)
	}
}

func (m *Machine) auditStripe(b traces.Block, stripe firmware.Stripe, contents []block) {
	var sum block
	var missing []int
	for i, member := range stripe.Members {
		if drive := m.trams[member.Node].Drive(); !member.Stale && drive.PeekMedia(m.Now(), member.LBA, contents[i][:]) {
			subtle.XORBytes(sum[:], sum[:], contents[i][:])
		} else {
			missing = append(missing, i)
		}
	}
	m.stats.verify.Stripes++
	switch {
	case stripe.Redundant && len(missing) == 1:
		contents[missing[0]], missing = sum, nil
	case stripe.Redundant && len(missing) == 0 && sum != block{}:
		m.wrong(b, "the parity of its stripe does not hold on the media")
	}
	placed := false
	for i, member := range stripe.Members {
		placed = placed || member.Block == b
		switch ledger := &m.host.ledger; {
		case member.Block == firmware.NoBlock || !ledger.knows(member.Block):
		case member.Lost || slices.Contains(missing, i):
			if ledger.entry(member.Block).version > 0 {
				m.unavailable(member.Block, "it is not on the media, and cannot be rebuilt")
			}
		case !ledger.agrees(member.Block, contents[i][:]):
			m.wrong(member.Block, "the media do not hold what was last written")
		}
	}
	if !placed {
		m.wrong(b, "it is not in the stripe that the firmware gives for it")
	}
}

// mostNamed bounds the lists of blocks in the results.
const mostNamed = 100

func (m *Machine) wrong(b traces.Block, why string) {
	v := &m.stats.verify
	v.Wrong++
	m.name(&v.WrongBlocks, "wrong", b, why)
}

func (m *Machine) unavailable(b traces.Block, why string) {
	v := &m.stats.verify
	v.Unavailable++
	m.name(&v.UnavailableBlocks, "unavailable", b, why)
}

func (m *Machine) name(list *[]traces.Block, topic string, b traces.Block, why string) {
	if len(*list) < mostNamed && !slices.Contains(*list, b) {
		*list = append(*list, b)
	}
	m.note(0, topic, fmt.Sprintf("block %d: %s", b, why))
}

// A Holding is a member of a stripe, with its newest contents.
type Holding struct {
	firmware.Member
	Contents []byte // nil if they cannot be had
	Where    string // "cache", "drive buffer", "platter", or why there are none
}

// Stripe returns where a block and the rest of its stripe are now, and whether
// their contents should XOR to zero. They do so only between writes.
func (m *Machine) Stripe(b traces.Block) (members []Holding, redundant bool) {
	if s := m.plan.Storage; s == nil || b < 0 || b >= s.Capacity() {
		return nil, false
	}
	stripe := m.root.Stripe(b)
	for _, member := range stripe.Members {
		t := m.trams[member.Node]
		var cached []byte
		if peek := t.Tap().Cached; peek != nil {
			cached = peek(member.LBA)
		}
		var onDrive, onPlatter block
		h := Holding{Member: member}
		switch {
		case t.Processor().Halted():
			h.Where = "dead node"
		case member.Stale:
			h.Where = "stale"
		case cached != nil:
			h.Contents, h.Where = slices.Clone(cached), "cache"
		case !t.Drive().Peek(member.LBA, onDrive[:]):
			h.Where = "unreadable"
		case t.Drive().PeekMedia(m.Now(), member.LBA, onPlatter[:]) && onPlatter == onDrive:
			h.Contents, h.Where = onDrive[:], "platter"
		default:
			h.Contents, h.Where = onDrive[:], "drive buffer"
		}
		members = append(members, h)
	}
	return members, stripe.Redundant
}
