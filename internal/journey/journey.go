// Package journey follows packets from hop to hop, and pairs answers with requests.
//
// Packets carry no serial number, so one that leaves a node is taken for the
// earliest that came in with the same bytes, its route aside.
package journey

import (
	"hash/crc32"
	"time"

	"tramway/emu"
	"tramway/firmware/packet"
	"tramway/occamish"
	"tramway/topology"
)

// An ID numbers packets from 1, in the order that their first hops end.
type ID uint64

// A Packet is what stays the same along a journey.
type Packet struct {
	ID ID
	// Any has no Route or Payload: those are in each hop's bytes. A reply has the
	// Op and Block of its Request, if it has one.
	packet.Any
	Malformed error // why it could not be decoded; if set, Any is zero
	Origin    topology.NodeID
	Sent      occamish.Time // the start of its first hop
	Request   *Packet       // what it answers, if that is known
}

// HasOp reports whether Op and Block mean anything.
func (k *Packet) HasOp() bool {
	return k.Malformed == nil && (k.Kind != packet.KindReply || k.Request != nil)
}

// A Step is one hop of a packet.
type Step struct {
	*Packet
	Number  int           // from 1
	Ready   occamish.Time // when the step before it ended; for the first, Sent
	Arrived bool          // it has reached its destination
}

// A Tracker follows one machine's packets, in bounded memory. Its zero value is ready for use.
type Tracker struct {
	last     ID
	passing  recent[resting, []Step]
	requests recent[call, *Packet]
}

// resting identifies a packet that lies in a node.
type resting struct {
	node   topology.NodeID
	length int
	sum    [2]uint32
}

// A call is what an answer says of its request. A bare reply says only who sent it.
type call struct {
	kind           packet.Kind
	client, server packet.Address
	port           packet.Port
	tag            packet.Tag
}

// A packet that a twin finds still in a node after this long was dropped there.
const stale = 100 * time.Millisecond

// See takes each hop in turn. A boot message is no packet, and gives a zero Step.
func (t *Tracker) See(h emu.Hop) Step {
	if h.Boot {
		return Step{}
	}
	var wire packet.Any
	err := wire.Decode(h.Bytes)
	at := rest(h.From.Node, h.Bytes, &wire, err)

	step, ok := t.leave(at)
	if !ok {
		step = Step{Packet: t.begin(h, &wire, err), Ready: h.Start}
	}
	step.Number++
	switch {
	case h.Lost || err != nil:
	case arrives(&wire, h.To.Node):
		step.Arrived = true
		if step.Result == packet.None && step.Kind != packet.KindReply {
			t.requests.put(call{step.Kind, step.Source, step.Destination, step.ReplyPort, step.Tag}, step.Packet)
		}
	default:
		at.node = h.To.Node
		twins, _ := t.passing.get(at)
		for len(twins) > 0 && h.End.Sub(twins[0].Ready) > stale {
			twins = twins[1:]
		}
		t.passing.put(at, append(twins, Step{Packet: step.Packet, Number: step.Number, Ready: h.End}))
	}
	return step
}

// Find returns the packet whose bytes a node holds or is sending on, or nil if
// they have yet to finish their first hop.
func (t *Tracker) Find(node topology.NodeID, b []byte) *Packet {
	var wire packet.Any
	err := wire.Decode(b)
	if twins, ok := t.passing.get(rest(node, b, &wire, err)); ok {
		return twins[0].Packet
	}
	return nil
}

func (t *Tracker) leave(at resting) (Step, bool) {
	twins, ok := t.passing.get(at)
	switch {
	case !ok:
		return Step{}, false
	case len(twins) > 1:
		t.passing.put(at, twins[1:])
	default:
		t.passing.remove(at)
	}
	return twins[0], true
}

func (t *Tracker) begin(h emu.Hop, wire *packet.Any, err error) *Packet {
	t.last++
	k := &Packet{ID: t.last, Malformed: err, Origin: h.From.Node, Sent: h.Start}
	if err != nil {
		return k
	}
	k.Kind, k.Times = wire.Kind, wire.Times
	k.Envelope = packet.Envelope{
		Source: wire.Source, Destination: wire.Destination, Port: wire.Port, ReplyPort: wire.ReplyPort,
		Tag: wire.Tag, Op: wire.Op, Block: wire.Block, Result: wire.Result,
	}
	switch {
	case k.Kind == packet.KindReply:
		// A cache node is given one delivery at a time.
		if k.Request, _ = t.requests.get(call{kind: packet.KindDelivery, server: k.Source}); k.Request != nil {
			k.Op, k.Block = k.Request.Op, k.Request.Block
		}
	case k.Result != packet.None:
		asked := call{k.Kind, k.Destination, k.Source, k.Port, k.Tag}
		if k.Request, _ = t.requests.get(asked); k.Request == nil {
			asked.tag-- // a cache node's second reply carries the next tag
			k.Request, _ = t.requests.get(asked)
		}
	}
	return k
}

func arrives(wire *packet.Any, at topology.NodeID) bool {
	return wire.Destination == packet.Address(at) && wire.Taken+1 >= len(wire.Route)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func rest(node topology.NodeID, b []byte, wire *packet.Any, err error) resting {
	head, body := b[:0], b
	if err == nil && wire.Kind == packet.KindEnvelope {
		const taken = 4 // the header's last word
		head, body = b[:packet.HeaderSize-taken], wire.Payload
	}
	return resting{node, len(b), [2]uint32{crc32.Checksum(head, castagnoli), crc32.Checksum(body, castagnoli)}}
}
