// Package desk is the serving side of a route.Caller, for a service whose
// requests take long and may be shared among several processes.
package desk

import (
	"time"

	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/occamish"
)

// A Desk hands out each request once, however often its caller sends it. It
// holds on to each caller's last answer, in case that is lost on the way.
type Desk struct {
	router   *route.Router
	requests *route.Mailbox
	last     map[caller]*answer
}

type caller struct {
	node packet.Address
	port packet.Port
}

type answer struct {
	tag     packet.Tag
	result  packet.Result // None while the request is being served
	payload []byte
}

// Open listens at a port.
func Open(r *route.Router, port packet.Port, name string) *Desk {
	return &Desk{r, r.Listen(port, name), map[caller]*answer{}}
}

// Waiting reports whether a request, perhaps a repeated one, has arrived.
func (d *Desk) Waiting() bool { return d.requests.Len() > 0 }

// Next waits for a new request.
func (d *Desk) Next(p *occamish.Process) *route.Packet {
	for {
		if k := d.requests.Receive(p); d.admit(p, k) {
			return k
		}
	}
}

// NextWithin is Next, but returns nil if nothing arrives for as long as patience.
func (d *Desk) NextWithin(p *occamish.Process, patience time.Duration) *route.Packet {
	for {
		if k := d.requests.ReceiveWithin(p, patience); k == nil || d.admit(p, k) {
			return k
		}
	}
}

// admit reports whether k is new, and otherwise disposes of it.
func (d *Desk) admit(p *occamish.Process, k *route.Packet) bool {
	from := caller{k.Source, k.ReplyPort}
	last := d.last[from]
	switch {
	case last == nil:
		d.last[from] = &answer{tag: k.Tag}
		return true
	case int32(k.Tag-last.tag) > 0:
		last.tag, last.result = k.Tag, packet.None
		return true
	case k.Tag == last.tag && last.result != packet.None:
		d.router.Answer(p, k, last.result, last.payload)
	}
	k.Free()
	return false
}

// Answer ends a request and frees it. An error goes back without the payload.
func (d *Desk) Answer(p *occamish.Process, k *route.Packet, result packet.Result, payload []byte) {
	if result.Failed() {
		payload = nil
	}
	if last := d.last[caller{k.Source, k.ReplyPort}]; last.tag == k.Tag {
		last.result, last.payload = result, append(last.payload[:0], payload...)
	}
	d.router.Answer(p, k, result, payload)
	k.Free()
}

// Ask makes a call and copies the answer's payload into a buffer. The result is
// NoAnswer if no route reaches the node.
func Ask(p *occamish.Process, c *route.Caller, request packet.Envelope, into []byte) packet.Result {
	c.Start(p, request)
	return Await(p, c, into)
}

// Await is the second half of [Ask], for a call that has been started.
func Await(p *occamish.Process, c *route.Caller, into []byte) packet.Result {
	k := c.Wait(p)
	if k == nil {
		return packet.NoAnswer
	}
	defer k.Free()
	copy(into, k.Payload)
	return k.Result
}
