package links

// A Port is the pair of pins, one in and one out, of a link or of a C004.
type Port struct {
	cable *Cable
	link  *Link
	c004  *C004
	index SwitchPort
}

// A Cable joins two ports, each one's output to the other's input.
type Cable struct {
	ends [2]*Port
	cut  bool
}

// Connect joins two free ports. Links talk once each one's signal reaches the
// other, through any switches, if they run at the same speed.
func Connect(a, b *Port) *Cable {
	if a.cable != nil || b.cable != nil || a == b {
		panic("links: a port takes one cable")
	}
	c := &Cable{ends: [2]*Port{a, b}}
	a.cable, b.cable = c, c
	c.Mend()
	return c
}

// Cut breaks the cable. Outputs under way on it never end.
func (c *Cable) Cut() { c.set(true) }

// Mend makes the cable whole again.
func (c *Cable) Mend() { c.set(false) }

// IsCut reports whether the cable is broken.
func (c *Cable) IsCut() bool { return c.cut }

func (c *Cable) set(cut bool) {
	c.cut = cut
	for _, end := range c.ends {
		if l, _ := end.driver(); l != nil {
			l.rewire()
		}
	}
}

// far returns the port whose output feeds p's input, or nil.
func (p *Port) far() *Port {
	switch c := p.cable; {
	case c == nil || c.cut:
		return nil
	case c.ends[0] == p:
		return c.ends[1]
	default:
		return c.ends[0]
	}
}

// driver traces p's output back to the link that drives it, counting switches.
func (p *Port) driver() (l *Link, switches int) {
	const longest = 256 // beyond this, the switches are set in a loop
	for ; p != nil && switches < longest; switches++ {
		if p.link != nil {
			return p.link, switches
		}
		in, ok := p.c004.Input(p.index)
		if !ok {
			break
		}
		p = p.c004.ports[in].far()
	}
	return nil, 0
}

// rewire finds who the link talks to now.
func (l *Link) rewire() {
	peer, there := l.port.far().driver()
	if peer != nil {
		self, back := peer.port.far().driver()
		if self != l || peer == l || peer.speed != l.speed {
			peer = nil
		}
		there = max(there, back)
	}
	if peer == l.peer && (peer == nil || there == l.switches) {
		return
	}
	l.part()
	if peer != nil {
		peer.part()
		t := timingOf(l.speed, there)
		l.peer, l.timing, l.switches = peer, t, there
		peer.peer, peer.timing, peer.switches = l, t, there
	}
}

func (l *Link) part() {
	if peer := l.peer; peer != nil {
		l.interrupt()
		peer.interrupt()
		l.peer, peer.peer = nil, nil
	}
}
