package links

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"tramway/occamish"
)

type process = *occamish.Process

// A bench is two links, a and b, with a processor for each body it runs.
type bench struct {
	*occamish.Kernel
	a, b  *Link
	cable *Cable
}

func newBench(t *testing.T, speed Speed, switches int) *bench {
	t.Helper()
	k := occamish.NewKernel()
	t.Cleanup(k.Close)
	b := &bench{Kernel: k, a: New(k, "a", speed), b: New(k, "b", speed)}
	end := b.a.Port()
	for range switches {
		s := NewC004(k, "switch", 10)
		Connect(end, s.Port(0))
		end = s.Port(16)
		control := b.control(s)
		b.run(t, func(p process) { control.Out(p, []byte{C004ConnectPair, 0, 16, C004Setup}) })
	}
	b.cable = Connect(end, b.b.Port())
	return b
}

func (b *bench) control(s *C004) *Link {
	l := New(b.Kernel, "control", 10)
	Connect(l.Port(), s.Config())
	return l
}

func (b *bench) start(bodies ...func(process)) {
	for _, body := range bodies {
		b.NewProcessor("t805", 25).Start("main", body)
	}
}

func (b *bench) run(t *testing.T, bodies ...func(process)) time.Duration {
	t.Helper()
	start := b.Now()
	b.start(bodies...)
	if err := b.Run(); err != nil {
		t.Fatal(err)
	}
	return b.Now().Sub(start)
}

func out(l *Link, n int) func(process) { return func(p process) { l.Out(p, make([]byte, n)) } }
func in(l *Link, n int) func(process)  { return func(p process) { l.In(p, make([]byte, n)) } }

func TestRatesFollowFromSpeedAndSwitches(t *testing.T) {
	const n = 100_000
	for _, c := range []struct {
		speed     Speed
		switches  int
		duplex    bool
		kilobytes float64
		within    float64
	}{
		{20, 2, false, 1100, 0.03}, // measured in the thesis
		{20, 0, false, 1740, 0.005},
		{10, 0, false, 910, 0.01},
		{5, 0, false, 450, 0.02},
		{20, 0, true, 2350, 0.03},
		{10, 0, true, 1250, 0.03},
		{5, 0, true, 670, 0.03},
	} {
		b := newBench(t, c.speed, c.switches)
		bodies := []func(process){out(b.a, n), in(b.b, n)}
		if c.duplex {
			bodies = append(bodies, out(b.b, n), in(b.a, n))
		}
		rate := float64(n*len(bodies)/2) / 1000 / b.run(t, bodies...).Seconds()
		if math.Abs(rate/c.kilobytes-1) > c.within {
			t.Errorf("%+v: measured %.0f KB/s", c, rate)
		}
	}
}

func TestADirectionSlowsOnlyWhileTheOtherIsBusy(t *testing.T) {
	b := newBench(t, 20, 0)
	took := b.run(t, out(b.a, 10000), in(b.b, 10000), out(b.b, 1000), in(b.a, 1000))
	if want := 1000*b.a.timing.duplex + 9000*b.a.timing.oneWay; (took - want).Abs() > 2*time.Microsecond {
		t.Errorf("took %v, want %v", took, want)
	}
}

func TestTheTwoEndsMayCutTheStreamDifferently(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	sent, got := make([]byte, 20000), make([]byte, 20000)
	for i := range sent {
		sent[i] = byte(random.Uint32())
	}
	inPieces := func(all []byte, move func(process, []byte)) func(process) {
		return func(p process) {
			for len(all) > 0 {
				n := min(len(all), random.IntN(300))
				p.Compute(occamish.Cycles(random.IntN(2000)))
				move(p, all[:n])
				all = all[n:]
			}
		}
	}
	b := newBench(t, 20, 2)
	b.run(t, inPieces(sent, b.a.Out), inPieces(got, b.b.In))
	if !bytes.Equal(sent, got) || b.a.Load().Bytes != 20000 {
		t.Errorf("the stream changed; load %+v", b.a.Load())
	}
}

func TestAnOutputEndsOnlyAgainstAnInput(t *testing.T) {
	b := newBench(t, 20, 0)
	b.start(out(b.a, 10), in(b.b, 9))
	if err := b.Run(); err == nil || !strings.Contains(err.Error(), "output of 1 bytes on link a") {
		t.Errorf("got %v", err)
	}
}

func TestAGuardIsReadyWhenTheFirstByteLands(t *testing.T) {
	b := newBench(t, 5, 0)
	var ready occamish.Time
	b.run(t, func(p process) {
		p.SleepUntil(1e6)
		b.a.Out(p, make([]byte, 100))
	}, func(p process) {
		p.Alt(b.b.Guard())
		ready = p.Now()
		b.b.In(p, make([]byte, 100))
	})
	if late := ready.Sub(1e6); late < 2200*time.Nanosecond || late > 4400*time.Nanosecond {
		t.Errorf("ready %v after the output began; a byte takes 2.2µs", late)
	}
}

func TestACutLosesTheRestOfAMessageEvenIfMended(t *testing.T) {
	b := newBench(t, 20, 2)
	b.NewAlarm(b.cable.Cut).Set(b.Now().Add(100 * time.Microsecond))
	b.NewAlarm(b.cable.Mend).Set(b.Now().Add(200 * time.Microsecond))
	got := make([]byte, 500)
	b.run(t, func(p process) {
		if b.a.OutOrFail(p, bytes.Repeat([]byte{1}, 500), 2*time.Millisecond) {
			t.Error("the output claims to have arrived")
		}
		b.a.Out(p, bytes.Repeat([]byte{2}, 500))
	}, func(p process) {
		if b.b.InOrFail(p, got, time.Millisecond) {
			t.Error("the input claims to be whole")
		}
		if n := bytes.Count(got, []byte{1}); n < 100 || n > 110 {
			t.Errorf("%d bytes arrived in 100µs", n)
		}
		b.b.In(p, got)
	})
	if bytes.Count(got, []byte{2}) != 500 {
		t.Error("the next message is not whole")
	}
}

func TestTheRestOfAMessageIsGivenUpEvenIfNoneOfItComes(t *testing.T) {
	b := newBench(t, 20, 0)
	var rest, next bool
	got := make([]byte, 4)
	b.run(t, func(p process) {
		b.a.Out(p, []byte("head"))
		p.Delay(5 * time.Millisecond)
		b.a.Out(p, []byte("next"))
	}, func(p process) {
		b.b.In(p, got)
		rest = b.b.InRest(p, got, time.Millisecond)
		next = b.b.InOrFail(p, got, time.Millisecond)
	})
	if rest || !next || string(got) != "next" {
		t.Errorf("rest %v, next %v, got %q", rest, next, got)
	}
}

func TestLinksOfDifferentSpeedsDoNotTalk(t *testing.T) {
	k := occamish.NewKernel()
	defer k.Close()
	a, b := New(k, "a", 10), New(k, "b", 20)
	if Connect(a.Port(), b.Port()); a.State().Peer != nil {
		t.Error("connected")
	}
}

func TestTheC004ObeysAllSevenCommands(t *testing.T) {
	b := newBench(t, 20, 0)
	s := NewC004(b.Kernel, "switch", 10)
	x, y := New(b.Kernel, "x", 20), New(b.Kernel, "y", 20)
	Connect(x.Port(), s.Port(3))
	Connect(y.Port(), s.Port(31))
	control := b.control(s)
	for _, step := range []struct {
		command []byte
		answer  byte // about output 31
		joined  bool
	}{
		{[]byte{C004Connect, 3, 31}, 0x83, false},
		{[]byte{C004Connect, 31, 3, C004Setup}, 0x83, true},
		{[]byte{C004Disconnect, 3}, 0x83, false},
		{[]byte{C004ConnectPair, 3, 31}, 0x83, true},
		{[]byte{C004DisconnectPair, 31, 3}, 0x03, false},
		{[]byte{C004ConnectPair, 31, 3}, 0x83, true},
		{[]byte{C004Connect, 4, 31}, 0x84, false},
		{[]byte{C004ConnectPair, 31, 3, C004Reset}, 0x03, false},
	} {
		answer := []byte{0}
		b.run(t, func(p process) {
			control.Out(p, append(step.command, C004Enquire, 31))
			control.In(p, answer)
		})
		if joined := x.State().Peer == y; answer[0] != step.answer || joined != step.joined {
			t.Errorf("after % x: answer %#x, joined %v", step.command, answer[0], joined)
		}
	}
}
