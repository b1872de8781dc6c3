package route

import (
	"time"

	"tramway/firmware/packet"
	"tramway/occamish"
)

// A Caller makes one request at a time and sees it through lost packets and cut
// cables. It may send a request more than once, under the same tag.
type Caller struct {
	pilot   *Pilot
	answers *Mailbox
	request packet.Envelope
}

// NewCaller returns a caller. A process that has several can have as many requests under way.
func (n *Pilot) NewCaller(name string) *Caller {
	return &Caller{pilot: n, answers: n.router.NewMailbox(name)}
}

// Call is Start and Wait.
func (c *Caller) Call(p *occamish.Process, e packet.Envelope) *Packet {
	c.Start(p, e)
	return c.Wait(p)
}

// Start sends a request, filling in its tag, route and reply port. Its payload
// must stay as it is until Wait returns.
func (c *Caller) Start(p *occamish.Process, e packet.Envelope) {
	e.Tag, e.ReplyPort = c.request.Tag+1, c.answers.port
	c.request = e
	c.send(p)
}

func (c *Caller) send(p *occamish.Process) {
	c.request.Route = c.pilot.Route(c.request.Destination)
	c.pilot.router.Send(p, c.request)
}

// Wait returns the answer, or nil if the node cannot be reached by any route.
func (c *Caller) Wait(p *occamish.Process) *Packet {
	for wait := c.pilot.timeout; ; {
		switch k := c.answers.ReceiveWithin(p, wait); {
		case k != nil && k.Tag == c.request.Tag:
			return k
		case k != nil:
			k.Free()
		case !c.pilot.Reach(p, c.request.Destination):
			return nil
		default:
			c.send(p)
			wait = Longer(wait)
		}
	}
}

// Longer returns how long to wait next for a node that is alive but slow.
func Longer(wait time.Duration) time.Duration { return max(wait, min(2*wait, 30*time.Second)) }

// Repeats lets a server carry out each [Caller]'s request only once.
type Repeats struct{ last map[origin]outcome }

type origin struct {
	node packet.Address
	port packet.Port
}

type outcome struct {
	tag    packet.Tag
	result packet.Result
}

// Seen reports whether k has been served, or overtaken by its caller's next
// request. It returns the result that was recorded.
func (r *Repeats) Seen(k *Packet) (packet.Result, bool) {
	last, ok := r.last[origin{k.Source, k.ReplyPort}]
	return last.result, ok && int32(k.Tag-last.tag) <= 0
}

// Record notes how k was served.
func (r *Repeats) Record(k *Packet, result packet.Result) {
	if r.last == nil {
		r.last = map[origin]outcome{}
	}
	r.last[origin{k.Source, k.ReplyPort}] = outcome{k.Tag, result}
}
