package route

import (
	"slices"

	"tramway/firmware/packet"
	"tramway/nodes"
)

// An End is one end of a cable.
type End struct {
	Node packet.Address
	Link nodes.LinkID
}

// A Graph gives, by node and link, the far end of each cable. Its Node is Nobody where there is none.
type Graph [][nodes.Links]End

// shortest returns a route that leaves by none of the ends to avoid.
func (g Graph) shortest(from, to packet.Address, avoid map[End]bool) (packet.Route, bool) {
	came := make([]End, len(g)) // the output that first reached each node
	seen := make([]bool, len(g))
	seen[from] = true
	for queue := []packet.Address{from}; len(queue) > 0 && !seen[to]; queue = queue[1:] {
		for l, far := range g[queue[0]] {
			if out := (End{queue[0], nodes.LinkID(l)}); far.Node != Nobody && !seen[far.Node] && !avoid[out] {
				came[far.Node], seen[far.Node] = out, true
				queue = append(queue, far.Node)
			}
		}
	}
	if !seen[to] {
		return nil, false
	}
	var route packet.Route
	for at := to; at != from; at = came[at].Node {
		route = append(route, byte(came[at].Link))
	}
	slices.Reverse(route)
	return route, true
}

// follow returns the node that a route leads to.
func (g Graph) follow(from packet.Address, route packet.Route) packet.Address {
	for _, l := range route {
		from = g[from][l].Node
	}
	return from
}
