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
