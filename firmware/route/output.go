package route

import (
	"fmt"
	"slices"
	"time"

	"tramway/links"
	"tramway/nodes"
	"tramway/occamish"
)

// An output is the sending side of one link, and the packets that wait for it.
type output struct {
	router  *Router
	id      nodes.LinkID
	link    *links.Link
	waiting []*Packet
	busy    bool // some process is sending, or has been called to
	silent  bool // the last packet was refused
	calls   *occamish.Queue[struct{}]
}

func newOutput(r *Router, id nodes.LinkID) *output {
	calls := occamish.NewQueue[struct{}](fmt.Sprintf("packets for link %d", id))
	return &output{router: r, id: id, link: r.node.Link(id), calls: calls}
}

// pass outputs k from the calling process if the link is free, and else posts it.
func (o *output) pass(p *occamish.Process, k *Packet) {
	if o.busy || o.silent {
		o.post(k)
		return
	}
	o.busy = true
	o.router.node.Routed(nodes.Routing{Bytes: k.bytes, Link: o.id})
	o.transmit(p, k, o.router.table.Patience)
	if o.busy = len(o.waiting) > 0; o.busy {
		o.calls.Put(p, struct{}{})
	}
}

// post leaves k for the output process. A ping goes first, so that a long queue
// is not taken for a dead node.
func (o *output) post(k *Packet) {
	o.router.node.Routed(nodes.Routing{Bytes: k.bytes, Link: o.id})
	if k.urgent {
		o.waiting = slices.Insert(o.waiting, 0, k)
	} else {
		o.waiting = append(o.waiting, k)
	}
	if !o.busy {
		o.busy = true
		o.calls.Put(nil, struct{}{})
	}
}

func (o *output) run(p *occamish.Process) {
	for {
		o.calls.Get(p)
		for len(o.waiting) > 0 {
			k := o.waiting[0]
			o.waiting = slices.Delete(o.waiting, 0, 1)
			// Twice as patient as a neighbour that is held up in pass.
			o.transmit(p, k, 2*o.router.table.Patience)
		}
		o.busy = false
	}
}

func (o *output) transmit(p *occamish.Process, k *Packet, patience time.Duration) {
	if o.silent = !o.link.OutOrFail(p, k.bytes, patience); o.silent {
		o.router.drop(k, "link %d took no packet", o.id)
		return
	}
	if k.foreign {
		p.Delay(patience) // lest the next packet be taken for the rest of this one
	}
	k.Free()
}

func (r *Router) queued(l nodes.LinkID) [][]byte {
	var all [][]byte
	if o := r.outputs[l]; o != nil {
		for _, k := range o.waiting {
			all = append(all, k.bytes)
		}
	}
	return all
}

func (r *Router) inject(l nodes.LinkID, b []byte) {
	k := r.blank(len(b))
	copy(k.bytes, b)
	k.foreign = true
	r.postOn(l, k)
}

func (r *Router) postOn(l nodes.LinkID, k *Packet) {
	if l >= nodes.Links || r.outputs[l] == nil {
		r.drop(k, "link %d has no cable", l)
		return
	}
	r.outputs[l].post(k)
}
