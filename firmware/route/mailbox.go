package route

import (
	"fmt"
	"time"

	"github.com/google/gopacket"

	"tramway/firmware/packet"
	"tramway/occamish"
)

// A Packet is a packet in one of the router's buffers. Whoever receives it frees it.
type Packet struct {
	packet.Any

	router  *Router
	buffer  gopacket.SerializeBuffer
	bytes   []byte
	urgent  bool
	foreign bool // not made by a router, so perhaps malformed
}

// Free gives the buffer back. The packet's route and payload go with it.
func (k *Packet) Free() {
	k.urgent, k.foreign = false, false
	k.router.spare = append(k.router.spare, k)
}

func (r *Router) take() *Packet {
	last := len(r.spare) - 1
	if last < 0 {
		return &Packet{router: r, buffer: gopacket.NewSerializeBuffer()}
	}
	k := r.spare[last]
	r.spare = r.spare[:last]
	return k
}

// blank returns a packet with room for size bytes.
func (r *Router) blank(size int) *Packet {
	k := r.take()
	if len(k.bytes) != size {
		k.bytes, _ = k.cleared().PrependBytes(size) // gopacket's buffer only grows, and cannot fail
	}
	return k
}

func (k *Packet) cleared() gopacket.SerializeBuffer {
	_ = k.buffer.Clear()
	return k.buffer
}

// A Mailbox holds the packets that have come for one port, until a process takes them.
type Mailbox struct {
	router *Router
	port   packet.Port
	queue  *occamish.Queue[*Packet]
}

// firstFreePort is where the ports that [Router.NewMailbox] picks begin. Lower
// ones are for [Router.Listen].
const firstFreePort packet.Port = 64

// Listen returns the mailbox of a port that other nodes know beforehand, from 0
// to 63. Bare deliveries arrive at port 0.
func (r *Router) Listen(port packet.Port, name string) *Mailbox {
	if r.mailbox(port) != nil {
		panic(fmt.Sprintf("port %d has a mailbox already", port))
	}
	for int(port) >= len(r.ports) {
		r.ports = append(r.ports, nil)
	}
	r.ports[port] = &Mailbox{r, port, occamish.NewQueue[*Packet](name)}
	return r.ports[port]
}

// NewMailbox returns a mailbox on an unused port, for answers.
func (r *Router) NewMailbox(name string) *Mailbox {
	return r.Listen(max(packet.Port(len(r.ports)), firstFreePort), name)
}

func (r *Router) mailbox(port packet.Port) *Mailbox {
	if port < 0 || int(port) >= len(r.ports) {
		return nil
	}
	return r.ports[port]
}

// Expect has the root's router put a node's bare replies in box, or drop them if it is nil.
func (r *Router) Expect(source packet.Address, box *Mailbox) {
	for int(source) >= len(r.expected) {
		r.expected = append(r.expected, nil)
	}
	r.expected[source] = box
}

// Port returns the mailbox's port.
func (m *Mailbox) Port() packet.Port { return m.port }

// Len returns how many packets wait.
func (m *Mailbox) Len() int { return m.queue.Len() }

// Guard returns a guard that is ready when a packet waits.
func (m *Mailbox) Guard() occamish.Guard { return m.queue.Guard() }

// Receive waits for a packet.
func (m *Mailbox) Receive(p *occamish.Process) *Packet {
	k := m.queue.Get(p)
	p.Compute(m.router.table.Packet)
	return k
}

// ReceiveWithin waits for a packet, or returns nil after d.
func (m *Mailbox) ReceiveWithin(p *occamish.Process, d time.Duration) *Packet {
	k, ok := m.queue.GetWithin(p, d)
	if ok {
		p.Compute(m.router.table.Packet)
	}
	return k
}
