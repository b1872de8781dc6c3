package occamish

import (
	"errors"
	"math"
)

// A Kernel is a virtual clock and the processors that run by it.
type Kernel struct {
	now    Time
	agenda []appointment
	events uint64
	digest uint64

	// Where the current Advance ends.
	lastEvent uint64
	until     Time
	paused    bool

	threads
	processors []*Processor
	alarms     uint64
	tracer     Tracer
}

// NewKernel returns a kernel at time zero. Close it when done.
func NewKernel() *Kernel {
	k := &Kernel{}
	k.current = &k.driver
	return k
}

// Now returns the virtual time.
func (k *Kernel) Now() Time { return k.now }

// Events returns how many events have happened.
func (k *Kernel) Events() uint64 { return k.events }

// Digest returns a running hash of when each event happened, and to what.
func (k *Kernel) Digest() uint64 { return k.digest }

// A Limit says how far [Kernel.Advance] may go. A zero field sets no limit.
type Limit struct {
	Events uint64 // at most this many more events
	Until  Time   // no event later than this; the clock is left there
}

// A Stop says why [Kernel.Advance] returned.
type Stop uint8

// The reasons to stop.
const (
	AtLimit Stop = iota
	Paused       // by [Kernel.Pause]
	Idle         // nothing is left to happen
)

// Pending returns how many events are set to happen.
func (k *Kernel) Pending() int { return len(k.agenda) }

// Advance lets events happen. How a run is cut into calls changes nothing in it.
func (k *Kernel) Advance(limit Limit) Stop {
	k.lastEvent, k.until, k.paused = math.MaxUint64, Never, false
	if limit.Events > 0 {
		k.lastEvent = k.events + min(limit.Events, math.MaxUint64-k.events)
	}
	if limit.Until > 0 {
		k.until = limit.Until
	}
	if !k.closed {
		k.switchTo(k.next())
	}
	if k.paused {
		return Paused
	}
	if k.until != Never && k.events < k.lastEvent {
		k.now = max(k.now, k.until)
	}
	if len(k.agenda) == 0 {
		return Idle
	}
	return AtLimit
}

// Pause makes Advance return once the current event is over. It is for
// processes, alarms and tracers, not for other goroutines.
func (k *Kernel) Pause() { k.paused, k.lastEvent = true, 0 }

// Run lets events happen until none is left. It returns the errors of halted
// processors, or else a [*Deadlock] if processes are left waiting.
func (k *Kernel) Run() error {
	for k.Advance(Limit{}) != Idle {
	}
	var errs []error
	for _, c := range k.processors {
		errs = append(errs, c.err)
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	if d := k.Waiting(); len(d.Waits) > 0 {
		return d
	}
	return nil
}

// Close ends every process and leaves no goroutine behind.
func (k *Kernel) Close() {
	for _, c := range k.processors {
		c.Halt(nil)
	}
	k.agenda = nil
	k.unwind()
}

// next fires events until one gives a process something to do, and returns the
// thread to run: that process's, or the driver's at a limit.
func (k *Kernel) next() *thread {
	for {
		last := len(k.agenda) - 1
		if last < 0 || k.events >= k.lastEvent || k.agenda[last].at > k.until {
			return &k.driver
		}
		alarm := k.agenda[last].alarm
		k.agenda = k.agenda[:last]
		k.happen(alarm.at, alarm.id)
		alarm.at = unset
		if alarm.processor == nil {
			alarm.ring()
		} else if p := alarm.processor.ring(); p != nil {
			return p.thread
		}
	}
}

// isNext reports whether an event set for at would be the next to fire.
func (k *Kernel) isNext(at Time) bool {
	last := len(k.agenda) - 1
	return (last < 0 || at < k.agenda[last].at) && at <= k.until && k.events < k.lastEvent
}

func (k *Kernel) happen(at Time, id uint64) {
	k.now = at
	k.events++
	h := (k.digest ^ (uint64(at) + id)) * golden
	k.digest = h ^ h>>32
}

// golden is 2^64 over the golden ratio, an odd multiplier that spreads bits well.
const golden = 0x9e3779b97f4a7c15
