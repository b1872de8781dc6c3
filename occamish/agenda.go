package occamish

import "slices"

// An agenda holds the alarms that are set, in the order they will ring.
//
// Most are set for the near future, with few ahead of them, so the soonest are
// on a linked list. When that grows long, its tail moves to a sorted slice.
type agenda struct {
	first    *Alarm
	end      Alarm         // closes the list, and is due Never
	horizon  Time          // when the soonest in overflow is due
	overflow []appointment // all after those on the list; soonest last
}

type appointment struct {
	at    Time
	alarm *Alarm
}

// longestWalk bounds the steps along the list that setting an alarm may take.
const longestWalk = 12

func (g *agenda) clear() {
	*g = agenda{end: Alarm{at: Never}, horizon: Never}
	g.first = &g.end
}

func (g *agenda) empty() bool { return g.first == &g.end }

func (g *agenda) len() int {
	n := len(g.overflow)
	for a := g.first; a != &g.end; a = a.later {
		n++
	}
	return n
}

func (g *agenda) add(a *Alarm, at Time) {
	a.at = at
	if at >= g.horizon {
		g.addToOverflow(a)
		return
	}
	link := &g.first
	for steps := 0; (*link).at <= at; steps++ {
		if steps == longestWalk {
			g.spill(link)
			g.addToOverflow(a)
			return
		}
		link = &(*link).later
	}
	a.later, *link = *link, a
}

func (g *agenda) addToOverflow(a *Alarm) {
	a.later = nil
	g.overflow = slices.Insert(g.overflow, g.firstDueBy(a.at), appointment{a.at, a})
}

// spill moves the list's tail, from link on, to the overflow.
func (g *agenda) spill(link **Alarm) {
	start := len(g.overflow)
	g.horizon = (*link).at
	for a := *link; a != &g.end; a, a.later = a.later, nil {
		g.overflow = append(g.overflow, appointment{a.at, a})
	}
	slices.Reverse(g.overflow[start:])
	*link = &g.end
}

// pop takes the first alarm off.
func (g *agenda) pop() {
	if g.first = g.first.later; g.first.at > g.horizon {
		g.refill()
	}
}

// refill keeps the list from being empty while the overflow is not.
func (g *agenda) refill() {
	last := len(g.overflow) - 1
	g.first = g.overflow[last].alarm
	g.first.later = &g.end
	g.cut(last)
}

func (g *agenda) cut(i int) {
	g.overflow, g.horizon = slices.Delete(g.overflow, i, i+1), Never
	if last := len(g.overflow) - 1; last >= 0 {
		g.horizon = g.overflow[last].at
	}
}

func (g *agenda) remove(a *Alarm) {
	switch {
	case a == g.first:
		g.pop()
	case a.later != nil:
		before := g.first
		for before.later != a {
			before = before.later
		}
		before.later = a.later
	default:
		i := g.firstDueBy(a.at)
		for g.overflow[i].alarm != a {
			i++
		}
		g.cut(i)
	}
	a.at = unset
}

// firstDueBy returns the first index in the overflow whose time is at or before at.
func (g *agenda) firstDueBy(at Time) int {
	low, high := 0, len(g.overflow)
	for low < high {
		if mid := (low + high) / 2; g.overflow[mid].at > at {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}
