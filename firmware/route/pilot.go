package route

import (
	"slices"
	"time"

	"tramway/firmware/packet"
	"tramway/nodes"
	"tramway/occamish"
)

// A Pilot finds ways round cut cables and dead nodes. It knows the cabling, and
// learns of breaks only from pings that go unanswered. Routers answer pings at
// high priority and ahead of their queues, so a busy node does not seem dead.
type Pilot struct {
	router  *Router
	graph   Graph
	timeout time.Duration
	answers *Mailbox
	turn    occamish.Claim
	tag     packet.Tag
	broken  map[End]bool
	routes  map[packet.Address]packet.Route
}

// NewPilot returns a pilot for callers that give up on an answer after timeout.
func NewPilot(r *Router, g Graph, timeout time.Duration) *Pilot {
	return &Pilot{
		router: r, graph: g, timeout: timeout, answers: r.NewMailbox("answers to pings"),
		turn: occamish.Claim{Name: "the pilot"}, broken: map[End]bool{}, routes: map[packet.Address]packet.Route{},
	}
}

// Route returns the route now in use to a node, which is nil for the fixed one.
func (n *Pilot) Route(to packet.Address) packet.Route { return n.routes[to] }

// Reach reports whether a node answers. If not by the route in use, it looks for another.
func (n *Pilot) Reach(p *occamish.Process, to packet.Address) bool {
	n.turn.Take(p)
	defer n.turn.Release(p)
	if n.ping(p, to, n.routes[to]) {
		return true
	}
	route, ok := n.survey(p, nil, to)
	if ok {
		n.routes[to] = route
		n.router.node.Note("rerouted", "node #%d is now reached by links %v", to, []byte(route))
	}
	return ok
}

// Between returns a route from one node to another that a ping has just passed along.
func (n *Pilot) Between(p *occamish.Process, from, to packet.Address) (packet.Route, bool) {
	n.turn.Take(p)
	defer n.turn.Release(p)
	approach, ok := n.survey(p, nil, from)
	if !ok {
		return nil, false
	}
	return n.survey(p, approach, to)
}

// Load has a neighbour of a node that was reset send it a boot image, and
// reports whether it then answers. It tries each neighbour twice, since a packet
// that gets there first is taken for a bootstrap.
func (n *Pilot) Load(p *occamish.Process, to packet.Address, reset func(), image []byte) bool {
	n.turn.Take(p)
	defer n.turn.Release(p)
	clear(n.broken)
	for _, via := range slices.Repeat(n.graph[to][:], 2) {
		if via.Node == Nobody {
			continue
		}
		for l := range nodes.LinkID(nodes.Links) { // a ping would be taken for a bootstrap
			n.markBroken(End{to, l})
		}
		route, ok := n.explore(p, nil, via.Node)
		if !ok {
			continue
		}
		reset()
		n.ask(p, packet.Envelope{Destination: via.Node, Route: route, Op: packet.Boot, Block: packet.Block(via.Link), Payload: image})
		p.Delay(n.timeout + time.Duration(len(image))*slowestByte)
		if route = append(route, byte(via.Link)); n.ping(p, to, route) {
			clear(n.broken)
			n.routes[to] = route
			return true
		}
	}
	return false
}

// slowestByte bounds a byte's time on any link.
const slowestByte = 4 * time.Microsecond

// survey explores, and before it gives up tries once more the cables it had
// given up on, which may have been mended or only held up.
func (n *Pilot) survey(p *occamish.Process, approach packet.Route, to packet.Address) (packet.Route, bool) {
	if route, ok := n.explore(p, approach, to); ok {
		return route, true
	}
	clear(n.broken)
	return n.explore(p, approach, to)
}

// explore tries shortest routes on from the end of approach, striking out the
// first silent cable of each, until one answers or none is left.
func (n *Pilot) explore(p *occamish.Process, approach packet.Route, to packet.Address) (packet.Route, bool) {
	self := n.router.table.Self
	from := n.graph.follow(self, approach)
	for {
		route, ok := n.graph.shortest(from, to, n.broken)
		if !ok {
			return nil, false
		}
		whole, passed, at := slices.Concat(approach, route), 0, from
		for ; passed < len(route); passed++ {
			next := n.graph[at][route[passed]].Node
			if !n.ping(p, next, whole[:len(approach)+passed+1]) {
				break
			}
			at = next
		}
		if passed == len(route) {
			return route, true
		}
		n.markBroken(End{at, nodes.LinkID(route[passed])})
	}
}

func (n *Pilot) markBroken(e End) {
	n.broken[e], n.broken[n.graph[e.Node][e.Link]] = true, true
}

func (n *Pilot) ping(p *occamish.Process, to packet.Address, route packet.Route) bool {
	return n.ask(p, packet.Envelope{Destination: to, Route: route, Op: packet.Ping})
}

func (n *Pilot) ask(p *occamish.Process, e packet.Envelope) bool {
	n.tag++
	e.Tag, e.ReplyPort = n.tag, n.answers.port
	n.router.Send(p, e)
	hops := time.Duration(len(e.Route))
	wait := n.timeout/8 + 4*n.router.table.Patience + 2*hops*time.Duration(packet.ReplySize+len(e.Payload))*slowestByte
	for {
		k := n.answers.ReceiveWithin(p, wait)
		if k == nil {
			return false
		}
		tag := k.Tag
		if k.Free(); tag == n.tag {
			return true
		}
	}
}
