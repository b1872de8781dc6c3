package occamish

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

const millisecond Cycles = 25000

// run runs body to its end on one 25 MHz processor.
func run(t *testing.T, body func(*Process)) {
	t.Helper()
	k := NewKernel()
	defer k.Close()
	k.NewProcessor("t805", 25).Start("main", body)
	if err := k.Run(); err != nil {
		t.Fatal(err)
	}
}

// A log notes who reached a point and when, to the nearest 100 microseconds.
type log []string

func (l *log) note(p *Process) {
	now := time.Duration(p.Now()).Round(100 * time.Microsecond)
	*l = append(*l, fmt.Sprint(p.Name(), " ", now))
}

func (l *log) worker(name string, delay time.Duration, work Cycles) Branch {
	return Proc(name, func(p *Process) {
		p.Delay(delay)
		p.Compute(work)
		l.note(p)
	})
}

func (l *log) want(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(*l, want) {
		t.Errorf("got %q, want %q", *l, want)
	}
}

func TestHighPreemptsLowAndLowResumes(t *testing.T) {
	var l log
	run(t, func(p *Process) {
		p.PriPar([]Branch{l.worker("high", time.Millisecond, millisecond)}, l.worker("low", 0, 5*millisecond))
	})
	l.want(t, "high 2ms", "low 6ms")
}

func TestPreemptionCostsNineteenCycles(t *testing.T) {
	var woke Time
	run(t, func(p *Process) {
		p.PriPar([]Branch{Proc("high", func(p *Process) {
			p.SleepUntil(1e6)
			woke = p.Now()
		})}, Proc("low", func(p *Process) { p.Compute(2 * millisecond) }))
	})
	if want := Time(1e6 + 19*40); woke != want {
		t.Errorf("woke at %v, want %v", woke, want)
	}
}

func TestHighIsNeverSliced(t *testing.T) {
	var l log
	run(t, func(p *Process) {
		p.PriPar([]Branch{l.worker("a", 0, 10*millisecond), l.worker("b", 0, millisecond)})
	})
	l.want(t, "a 10ms", "b 11ms")
}

func TestLowIsSlicedAtTheSecondPeriodsEnd(t *testing.T) {
	var l log
	run(t, func(p *Process) { p.Par(l.worker("a", 0, 10*millisecond), l.worker("b", 0, millisecond)) })
	l.want(t, "b 3ms", "a 11ms")
}

func TestALoneProcessKeepsStartingSlices(t *testing.T) {
	var l log
	run(t, func(p *Process) {
		p.Par(l.worker("late", 5*time.Millisecond, 0), l.worker("long", 0, 10*millisecond))
	})
	l.want(t, "late 6.1ms", "long 10ms")
}

func TestAnOutputToAHighProcessPreemptsTheSender(t *testing.T) {
	var l log
	run(t, func(p *Process) {
		c := NewChan[int]("c", 1)
		p.PriPar([]Branch{Proc("high", func(p *Process) {
			p.Compute(Cycles(c.In(p)))
			l.note(p)
		})}, Proc("low", func(p *Process) {
			c.Out(p, int(millisecond))
			l.note(p)
		}))
	})
	l.want(t, "high 1ms", "low 1ms")
}

func TestProcessorsRunSideBySide(t *testing.T) {
	var l log
	k := NewKernel()
	defer k.Close()
	fast, slow := k.NewProcessor("fast", 25), k.NewProcessor("slow", 20)
	fast.Start("fast", l.worker("", 0, 4*millisecond).Body)
	slow.Start("slow", l.worker("", 0, 4*millisecond).Body)
	if err := k.Run(); err != nil {
		t.Fatal(err)
	}
	l.want(t, "fast 4ms", "slow 5ms")
	if busy := fast.Busy().Round(time.Millisecond); busy != 4*time.Millisecond {
		t.Errorf("busy for %v", busy)
	}
}

func TestClaimsAreServedInOrder(t *testing.T) {
	var l log
	var c Claim
	holder := func(p *Process) {
		c.Take(p)
		p.Delay(time.Millisecond)
		l.note(p)
		c.Release(p)
	}
	run(t, func(p *Process) { p.PriPar([]Branch{Proc("a", holder), Proc("b", holder), Proc("c", holder)}) })
	l.want(t, "a 1ms", "b 2ms", "c 3ms")
}

func TestAQueueKeepsOrderAndNeverBlocksThePutter(t *testing.T) {
	run(t, func(p *Process) {
		q := NewQueue[int]("q")
		next := 0
		for round := 1; round < 20; round++ {
			for i := range round {
				q.Put(p, next+i)
			}
			for range round {
				if got := q.Get(p); got != next {
					t.Errorf("got %d, want %d", got, next)
				}
				next++
			}
		}
		if _, ok := q.GetWithin(p, time.Millisecond); ok {
			t.Error("got an item from an empty queue")
		}
	})
}
