package scsi

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func between(t *testing.T, what string, got time.Duration, lowMs, highMs float64) {
	t.Helper()
	ms := float64(got) / float64(time.Millisecond)
	t.Logf("%s: %.2f ms", what, ms)
	if ms < lowMs || ms > highMs {
		t.Errorf("%s is %.2f ms, want %v to %v", what, ms, lowMs, highMs)
	}
}

// skewed draws an address as the thesis does: weights of z^3 make the distribution function z^4.
func skewed(r *rand.Rand) LBA { return LBA(40_000 * math.Sqrt(math.Sqrt(r.Float64()))) }

func TestWholeDriveMeetsItsRatedSeekAndRotationalWait(t *testing.T) {
	h := ready(t, GoDrive120S())
	r := rand.New(rand.NewPCG(1, 1))
	const n = 50_000
	var seek, rotation time.Duration
	for range n {
		timing := h.must(Read10(LBA(r.IntN(240_000)), 1), h.room).Timing
		seek += timing.Seek
		rotation += timing.Rotation
	}
	between(t, "mean seek", seek/n, 16.9, 17.1)
	between(t, "mean rotational wait", rotation/n, 8.25, 8.4)
}

func TestNodesSeeTheReadAndWriteTimesOfTheThesis(t *testing.T) {
	var disks [6]*host
	for i := range disks {
		disks[i] = ready(t, GoDrive120S())
	}
	r := rand.New(rand.NewPCG(2, 2))
	now := disks[0].now
	var reading, writing, reads, writes time.Duration
	const requests = 30_000
	for range requests {
		address, write := skewed(r), r.IntN(2) == 0
		parity := int(address) % len(disks)
		involved := []*host{disks[(parity+1+r.IntN(5))%len(disks)]}
		if write {
			involved = append(involved, disks[parity])
		}
		// Packets take 1.5 ms each way, a search 2 ms, and the parity update 8 ms.
		sent := now.Add(3500 * time.Microsecond)
		for _, h := range involved {
			h.now = sent
			read := h.must(Read10(address, 1), h.room).Done
			reading, reads = reading+read.Sub(sent), reads+1
			now = max(now, read)
			if write {
				writing, writes = writing+h.must(Write10(skewed(r), 1), fill(1, 1)).Done.Sub(read), writes+1
			}
		}
		if now = now.Add(1500 * time.Microsecond); write {
			now = now.Add(8 * time.Millisecond)
		}
	}
	between(t, "time between requests", time.Duration(now)/requests, 27, 35)
	between(t, "read", reading/reads, 21, 22)
	between(t, "buffered write", writing/writes, 4, 5)
}

func TestAboutFiveQuickWritesFillTheBuffer(t *testing.T) {
	h := ready(t, GoDrive120S())
	r := rand.New(rand.NewPCG(3, 3))
	const bursts, later = 1000, 20
	var quick int
	var slow time.Duration
	for range bursts {
		for h.must(Write10(skewed(r), 1), h.room).Timing.Queue == 0 {
			quick++
		}
		full := h.now
		for range later {
			h.must(Write10(skewed(r), 1), h.room)
		}
		slow += h.now.Sub(full)
		h.pass(time.Second)
	}
	mean := float64(quick) / bursts
	t.Logf("quick writes: %.2f", mean)
	if math.Round(mean) != 5 {
		t.Errorf("%.2f writes are quick, want about 5", mean)
	}
	between(t, "write to a full buffer, a seek and a rotational wait", slow/(bursts*later), 15, 18)
}

func TestSeeksRunFromTrackToTrackUpToTheFullStroke(t *testing.T) {
	p := GoDrive120S()
	h := ready(t, p)
	for _, step := range []struct {
		lba  LBA
		want time.Duration
	}{{67, 0}, {68, p.HeadSwitch}, {4 * 68, p.TrackSeek}, {0, p.TrackSeek}, {p.Blocks - 1, p.FullSeek}} {
		if got := h.must(Seek10(step.lba), nil).Timing.Seek; (got - step.want).Abs() > time.Nanosecond {
			t.Errorf("the seek to block %d took %v, want %v", step.lba, got, step.want)
		}
	}
}

func TestThePlatterTurnsWithTheClock(t *testing.T) {
	const revolution = time.Minute / 3600
	h := ready(t, GoDrive120S())
	first := h.must(Read10(7, 1), h.room).Done
	for _, pause := range []time.Duration{0, time.Millisecond, 14 * time.Millisecond, time.Hour} {
		h.pass(pause)
		if since := h.must(Read10(7, 1), h.room).Done.Sub(first); since%revolution != 0 {
			t.Errorf("after a pause of %v the block came round in %v, not whole revolutions", pause, since)
		}
	}
	before := h.State(h.now).Angle
	if turned := math.Mod(h.State(h.now.Add(revolution/4)).Angle-before+360, 360); math.Abs(turned-90) > 0.001 {
		t.Errorf("a quarter of a revolution turned %v degrees", turned)
	}
}

func TestSkewKeepsALongReadFromLosingRevolutions(t *testing.T) {
	h := ready(t, GoDrive120S())
	const tracks = 40
	timing := h.must(Read10(0, tracks*68), fill(0, tracks*68)).Timing
	// One wait for the first block, then less than a sector at each change of track.
	between(t, "rotational wait", timing.Rotation, 0, 16.67*(1+tracks/68.0))
	between(t, "transfer", timing.Transfer, tracks*16.66, tracks*16.67)
	between(t, "seeks and head switches", timing.Seek, 9*5+30*3, 9*5+30*3)
	between(t, "bus", timing.Bus, 0.128, 0.128)
}

func TestASlowBusHoldsUpALongTransfer(t *testing.T) {
	p := GoDrive120S()
	p.BusRate = 512_000
	h := ready(t, p)
	for _, cdb := range []CDB{Read10(0, 50), Write10(0, 50)} {
		timing := h.must(cdb, fill(0, 50)).Timing
		between(t, cdb.String(), timing.Transfer+timing.Bus, 50, 50)
	}
}
