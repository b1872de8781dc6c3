package cache

import (
	"tramway/firmware"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/occamish"
)

// TagStep is how far the tag moves with each request. Its replies carry the tags between.
const TagStep = 2

// A session gives the controller each request exactly once.
//
// The thesis's packets have no tag, so both ends count them. When a reply is
// late, the array controller sends the request again in an envelope, tagged with
// that count. If it has been served, the replies kept from it (section 3.3) go again.
type session struct {
	node    *firmware.Node
	inbox   *route.Mailbox
	request *route.Packet
	again   bool
	tag     packet.Tag
	fenced  bool // requests now come in envelopes, so a bare one is a latecomer

	enveloped bool
	back      packet.Envelope
	replies   []packet.Reply
}

func newSession(n *firmware.Node) *session { return &session{node: n, inbox: n.Listen(0, "requests")} }

func (s *session) waiting() bool { return s.again || s.inbox.Len() > 0 }

// putBack makes next return the same request again.
func (s *session) putBack() { s.again = true }

// next waits for a new request that passes check. It is good until the next call.
func (s *session) next(p *occamish.Process, check func(*route.Packet) packet.Result) *route.Packet {
	if s.again {
		s.again = false
		return s.request
	}
	for {
		k := s.inbox.Receive(p)
		if refusal := check(k); refusal.Failed() {
			s.refuse(p, k, refusal)
		} else if s.isNew(p, k) {
			if s.request != nil {
				s.request.Free()
			}
			s.request, s.replies = k, s.replies[:0]
			return k
		}
		k.Free()
	}
}

func (s *session) isNew(p *occamish.Process, k *route.Packet) bool {
	if k.Kind == packet.KindDelivery {
		if !s.fenced {
			s.tag, s.enveloped = s.tag+TagStep, false
		}
		return !s.fenced
	}
	s.fenced = s.fenced || k.Op <= packet.End
	switch {
	case s.request == nil || int32(k.Tag-s.tag) > 0:
		s.tag, s.enveloped, s.back = k.Tag, true, k.Return()
		return true
	case k.Tag == s.tag && k.Op == s.request.Op && k.Block == s.request.Block:
		s.enveloped, s.back = true, k.Return()
		for i := range s.replies {
			s.send(p, i)
		}
	default:
		k.Block = packet.Block(s.tag)
		s.node.Answer(p, k, packet.OutOfStep, nil)
	}
	return false
}

func (s *session) refuse(p *occamish.Process, k *route.Packet, why packet.Result) {
	s.node.Note("refused", "%v of block %d: %v", k.Op, k.Block, why)
	switch {
	case k.Kind == packet.KindDelivery:
		s.node.SendReply(p, &packet.Reply{Source: s.node.Address, Result: why})
	case k.Result == packet.None:
		s.node.Answer(p, k, why, nil)
	}
}

// reply answers the current request. data must stay as it is until the next one.
func (s *session) reply(p *occamish.Process, result packet.Result, data []byte, times packet.Times) {
	s.replies = append(s.replies, packet.Reply{Source: s.node.Address, Data: data, Result: result, Times: times})
	s.send(p, len(s.replies)-1)
}

func (s *session) send(p *occamish.Process, i int) {
	reply := &s.replies[i]
	if !s.enveloped {
		s.node.SendReply(p, reply)
		return
	}
	e := s.back
	e.Tag, e.Result, e.Payload = s.tag+packet.Tag(i), reply.Result, reply.Data
	s.node.Send(p, e)
}
