package occamish

import (
	"fmt"
	"strings"
)

// A Change is a process gaining or losing its processor.
type Change uint8

// The changes that a [Tracer] sees.
const (
	Runs   Change = iota
	Waits         // on an operation
	Yields        // pre-empted or sliced
	Ends
)

func (c Change) String() string { return [...]string{"runs", "waits", "yields", "ends"}[c] }

// A Tracer watches processes. It may pause the kernel, and change nothing else.
type Tracer func(*Process, Change)

// Trace sets the kernel's tracer, or removes it if t is nil.
func (k *Kernel) Trace(t Tracer) { k.tracer = t }

func (k *Kernel) trace(p *Process, c Change) {
	if k.tracer != nil {
		k.tracer(p, c)
	}
}

// A Wakeup is how a process became ready to run.
type Wakeup struct {
	At Time
	// By started or woke it. It is nil for a timer, a device, or the end of a PAR.
	By    *Process
	Claim bool // it had been waiting its turn at a [Claim]
}

// Readied returns how the process was last started or woken while a tracer was set.
func (p *Process) Readied() Wakeup { return p.woke }

func (p *Process) noteWakeup() {
	c := p.processor
	_, claim := p.op.(*take)
	p.woke = Wakeup{At: c.kernel.now, Claim: claim}
	if c.running != nil && c.running.state != resuming && !c.alarm.IsSet() { // or it has done nothing yet
		p.woke.By = c.running
	}
}

// A Deadlock names who waits on what.
type Deadlock struct {
	At    Time
	Waits []Wait
}

// A Wait is one process of a [Deadlock].
type Wait struct{ Processor, Process, On string }

func (d *Deadlock) Error() string {
	const most = 200
	var b strings.Builder
	fmt.Fprintf(&b, "deadlock at %v", d.At)
	for _, w := range d.Waits[:min(len(d.Waits), most)] {
		fmt.Fprintf(&b, "\n  %s: %s waits for %s", w.Processor, w.Process, w.On)
	}
	if more := len(d.Waits) - most; more > 0 {
		fmt.Fprintf(&b, "\n  and %d more", more)
	}
	return b.String()
}

// Waiting lists the processes that wait for anything but their own PAR's
// branches. If the kernel is idle, they wait for ever.
func (k *Kernel) Waiting() *Deadlock {
	d := &Deadlock{At: k.now}
	for _, c := range k.processors {
		for _, p := range c.processes {
			if p.state == waiting && p.op != Operation(&p.par) {
				d.Waits = append(d.Waits, Wait{c.name, p.name, p.op.String()})
			}
		}
	}
	return d
}
