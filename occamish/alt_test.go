package occamish

import (
	"testing"
	"time"
)

func TestAltTakesTheFirstReadyOpenGuard(t *testing.T) {
	run(t, func(p *Process) {
		a, b := NewChan[int]("a", 1), NewChan[int]("b", 1)
		p.Par(
			Proc("b", func(p *Process) { b.Out(p, 2) }),
			Proc("a", func(p *Process) { a.Out(p, 1) }),
			Proc("chooser", func(p *Process) {
				for want, guards := range [][]Guard{
					{a.Guard(), b.Guard()},
					{a.Guard().If(false), b.Guard(), Skip()},
					{Skip().If(false), After(p.Clock() + 1000), Skip()},
				} {
					if got := p.PriAlt(guards...); got != want {
						t.Errorf("chose %d, want %d", got, want)
					}
				}
				if sum := a.In(p) + b.In(p); sum != 3 {
					t.Errorf("choosing took a message: sum %d", sum)
				}
			}),
		)
	})
}

func TestAltWakesForALateOutputAndDropsItsTimer(t *testing.T) {
	var l log
	run(t, func(p *Process) {
		c := NewChan[int]("c", 1)
		p.PriPar([]Branch{
			Proc("chooser", func(p *Process) {
				if p.Alt(After(p.Clock()+2000), c.Guard()) == 1 {
					c.In(p)
					l.note(p)
					c.In(p)
					l.note(p)
				}
			}),
			Proc("sender", func(p *Process) {
				p.Delay(time.Millisecond)
				c.Out(p, 0)
				p.Delay(4 * time.Millisecond)
				c.Out(p, 0)
			}),
		})
	})
	l.want(t, "chooser 1ms", "chooser 5ms")
}

func TestTimersTickByPriority(t *testing.T) {
	var high, low Tick
	read := func(into *Tick) func(*Process) {
		return func(p *Process) {
			p.SleepUntil(Time(64 * time.Millisecond))
			*into = p.Clock()
		}
	}
	run(t, func(p *Process) { p.PriPar([]Branch{Proc("high", read(&high))}, Proc("low", read(&low))) })
	if high != 64000 || low != 1000 {
		t.Errorf("high read %d, low %d", high, low)
	}
}

func TestTheHighTimerWrapsAfter72Minutes(t *testing.T) {
	run(t, func(p *Process) {
		p.PriPar([]Branch{Proc("high", func(p *Process) {
			p.Delay((1<<32 - 500) * time.Microsecond)
			before := p.Clock()
			p.Wait(before + 1000)
			after := p.Clock()
			if after > before || !after.After(before) || p.Since(before) != 1001*time.Microsecond {
				t.Errorf("read %d, then %d", before, after)
			}
			p.Wait(before)
			if waited := p.Since(after); waited > 2*time.Microsecond {
				t.Errorf("waited %v for a time before the wrap", waited)
			}
		})})
	})
}
