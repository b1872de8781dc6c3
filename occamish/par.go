package occamish

import "fmt"

// A Branch is one process of a PAR.
type Branch struct {
	Name string
	Body func(*Process)
}

// Proc names a process body, for [Process.Par].
func Proc(name string, body func(*Process)) Branch { return Branch{name, body} }

// Par runs the branches in parallel at p's priority, and returns when all have ended.
func (p *Process) Par(branches ...Branch) { p.fork(nil, branches) }

// PriPar runs the first branches at high priority beside the rest at low, and
// returns when all have ended. As in occam, p itself must be low.
func (p *Process) PriPar(high []Branch, low ...Branch) {
	if p.priority == High {
		panic("PRI PAR inside a high-priority process")
	}
	p.fork(high, low)
}

func (p *Process) fork(high, same []Branch) {
	p.par = par{high: high, same: same, left: len(high) + len(same)}
	p.Compute(startpCycles * Cycles(p.par.left))
	p.Do(&p.par)
}

type par struct {
	high, same []Branch
	left       int
}

func (f *par) String() string {
	return fmt.Sprintf("%d of its %d PAR branches", f.left, len(f.high)+len(f.same))
}

func (f *par) Begin(p *Process) bool {
	for _, b := range f.high {
		p.processor.start(b, High, p)
	}
	for _, b := range f.same {
		p.processor.start(b, p.priority, p)
	}
	return f.left == 0
}
