package occamish

import (
	"errors"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// commstime is occam's customary benchmark: a number goes round a ring of
// prefix, delta and successor, and delta copies it out to a consumer.
func commstime(rounds int, got *int) func(*Process) {
	return func(p *Process) {
		a, b, c, d := NewChan[int]("a", 1), NewChan[int]("b", 1), NewChan[int]("c", 1), NewChan[int]("d", 1)
		each := func(name string, step func(*Process, int)) Branch {
			return Proc(name, func(p *Process) {
				for i := range rounds {
					step(p, i)
				}
			})
		}
		n := 0
		p.Par(
			each("prefix", func(p *Process, _ int) { a.Out(p, n); n = c.In(p) }),
			each("delta", func(p *Process, _ int) { v := a.In(p); d.Out(p, v); b.Out(p, v) }),
			each("successor", func(p *Process, _ int) { c.Out(p, b.In(p)+1) }),
			each("consumer", func(p *Process, _ int) { *got = d.In(p) }),
		)
	}
}

func BenchmarkCommstime(b *testing.B) {
	k := NewKernel()
	defer k.Close()
	var got int
	k.NewProcessor("t805", 25).Start("commstime", commstime(b.N, &got))
	b.ReportAllocs()
	b.ResetTimer()
	if err := k.Run(); err != nil || got != b.N-1 {
		b.Fatal(got, err)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(4*b.N), "ns/communication")
}

func BenchmarkBareRoundTrip(b *testing.B) {
	next, stop := iter.Pull(func(yield func(struct{}) bool) {
		for yield(struct{}{}) {
		}
	})
	defer stop()
	for b.Loop() {
		next()
	}
}

// busyKernel has two processors that pre-empt, slice and communicate.
func busyKernel() *Kernel {
	k := NewKernel()
	for _, name := range []string{"a", "b"} {
		k.NewProcessor(name, 25).Start("main", func(p *Process) {
			var l log
			p.PriPar([]Branch{l.worker("high", 300*time.Microsecond, 900)},
				l.worker("long", 0, 5*millisecond), Proc("ring", commstime(700, new(int))))
		})
	}
	return k
}

func TestCuttingARunIntoStepsChangesNothing(t *testing.T) {
	whole := busyKernel()
	defer whole.Close()
	if err := whole.Run(); err != nil {
		t.Fatal(err)
	}
	for name, limit := range map[string]func(*Kernel) Limit{
		"events": func(*Kernel) Limit { return Limit{Events: 1} },
		"time":   func(k *Kernel) Limit { return Limit{Until: k.Now() + 1234} },
		"pauses": func(k *Kernel) Limit { k.Trace(func(*Process, Change) { k.Pause() }); return Limit{} },
	} {
		k := busyKernel()
		for k.Advance(limit(k)) != Idle {
		}
		if k.Digest() != whole.Digest() || k.Events() != whole.Events() {
			t.Errorf("by %s: %d events, digest %x; want %d, %x", name, k.Events(), k.Digest(), whole.Events(), whole.Digest())
		}
		k.Close()
	}
}

func TestCloseLeavesNoGoroutineWhereverItStops(t *testing.T) {
	before := runtime.NumGoroutine()
	for events := uint64(1); events < 200; events += 3 {
		k := busyKernel()
		k.Advance(Limit{Events: events})
		k.Close()
	}
	if after := runtime.NumGoroutine(); after > before {
		t.Errorf("%d goroutines before, %d after", before, after)
	}
}

func TestAlarmsRingByTimeThenByOrderSet(t *testing.T) {
	k := NewKernel()
	defer k.Close()
	random := rand.New(rand.NewPCG(1, 1))
	var got, want []int
	times := make([]Time, 500)
	var alarms []*Alarm
	for i := range times {
		times[i] = Time(random.IntN(50))
		alarms = append(alarms, k.NewAlarm(func() { got = append(got, i) }))
		alarms[i].Set(times[i])
	}
	for i, a := range alarms {
		if i%3 == 0 {
			a.Cancel()
		} else {
			want = append(want, i)
		}
	}
	slices.SortStableFunc(want, func(a, b int) int { return int(times[a] - times[b]) })
	if err := k.Run(); err != nil || !slices.Equal(got, want) {
		t.Errorf("rang %v, want %v (%v)", got, want, err)
	}
}

func TestAPanicHaltsOnlyItsProcessor(t *testing.T) {
	k := NewKernel()
	defer k.Close()
	var l log
	cause := errors.New("out of range")
	bad := k.NewProcessor("bad", 25)
	bad.Start("sibling", l.worker("", time.Millisecond, 0).Body)
	bad.Start("faulty", func(*Process) { panic(cause) })
	k.NewProcessor("good", 25).Start("good", l.worker("", 0, millisecond).Body)
	if err := k.Run(); !errors.Is(err, cause) || !strings.Contains(err.Error(), "bad: process faulty") {
		t.Errorf("got %v", err)
	}
	bad.Reset()
	bad.Start("again", l.note)
	if err := k.Run(); err != nil {
		t.Error(err)
	}
	l.want(t, "good 1ms", "again 1ms")
}

func TestChannelMisuseRaisesError(t *testing.T) {
	for want, second := range map[string]string{"same end": "a", "two processors": "b"} {
		k := NewKernel()
		c := NewChan[int]("c", 1)
		on := map[string]*Processor{"a": k.NewProcessor("a", 25), "b": k.NewProcessor("b", 25)}
		on["a"].Start("first", func(p *Process) { c.Out(p, 1) })
		on[second].Start("second", func(p *Process) {
			if second == "b" {
				c.In(p)
			}
			c.Out(p, 2)
		})
		if err := k.Run(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		k.Close()
	}
}
