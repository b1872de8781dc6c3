package occamish

import (
	"slices"
	"time"
)

// Priority is one of the T805's two priorities.
type Priority uint8

// High runs first come, first served and is never sliced. It pre-empts Low.
const (
	High Priority = iota
	Low
)

func (p Priority) String() string { return [...]string{"high", "low"}[p] }

// Megahertz is a processor's clock rate.
type Megahertz int

// A Processor runs one process at a time, by the T805's rules.
type Processor struct {
	kernel      *Kernel
	name        string
	picoseconds uint64 // in a cycle

	running     *Process
	interrupted *Process // the low-priority process that a high one pre-empted
	ready       [2]fifo
	alarm       Alarm // when running has paid what it owes, or is sliced
	since       Time  // when running began to pay
	sliceStart  Time
	queued      int // ready or interrupted

	processes []*Process
	busy      time.Duration
	halted    bool
	err       error
	onHalt    func()
}

// NewProcessor returns an idle processor. A T805 of the thesis runs at 25 MHz.
func (k *Kernel) NewProcessor(name string, clock Megahertz) *Processor {
	c := &Processor{kernel: k, name: name, picoseconds: 1e6 / uint64(max(clock, 1)), alarm: *k.NewAlarm(nil)}
	c.alarm.processor = c
	k.processors = append(k.processors, c)
	return c
}

// Name returns the name that the processor was made with.
func (c *Processor) Name() string { return c.name }

// Busy returns how long the processor has spent running processes.
func (c *Processor) Busy() time.Duration { return c.busy }

// Processes returns the processes that have not ended, oldest first.
func (c *Processor) Processes() []*Process { return slices.Clone(c.processes) }

// Start starts a low-priority process, unless the processor is halted.
func (c *Processor) Start(name string, body func(*Process)) {
	c.start(Branch{name, body}, Low, nil)
}

func (c *Processor) start(b Branch, priority Priority, parent *Process) {
	if c.halted {
		return
	}
	p := &Process{processor: c, name: b.Name, body: b.Body, priority: priority, parent: parent}
	p.thread = c.kernel.threadFor(p)
	c.processes = append(c.processes, p)
	if c.kernel.tracer != nil {
		p.noteWakeup()
	}
	c.schedule(p)
}

// Halt stops every process for good. A non-nil err raises the Error flag.
func (c *Processor) Halt(err error) {
	if c.halted {
		return
	}
	if c.running != nil {
		c.kernel.trace(c.running, Ends)
	}
	c.halted, c.err = true, err
	c.alarm.Cancel()
	for _, p := range c.processes {
		p.state = ended
		if p.timer != nil {
			p.timer.Cancel()
		}
	}
	c.running, c.interrupted, c.ready, c.queued, c.processes = nil, nil, [2]fifo{}, 0, nil
	if c.onHalt != nil {
		c.onHalt()
	}
}

// OnHalt sets a function to call when the processor halts.
func (c *Processor) OnHalt(f func()) { c.onHalt = f }

// Halted reports whether the processor has halted since it was last reset.
func (c *Processor) Halted() bool { return c.halted }

// Err returns what raised the Error flag, if anything has.
func (c *Processor) Err() error { return c.err }

// Reset halts the processor, clears its Error flag and lets it start processes again.
func (c *Processor) Reset() {
	c.Halt(nil)
	c.halted, c.err = false, nil
}
