package scsi

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"
)

func TestABufferedWriteReachesThePlatterLater(t *testing.T) {
	h := ready(t, GoDrive120S())
	h.must(Write10(100_000, 2), fill(1, 2))
	if !h.Peek(100_001, h.room) || h.room[0] != 1 {
		t.Error("Peek misses the buffer")
	}
	if !h.PeekMedia(h.now, 100_001, h.room) || h.room[0] != 0 {
		t.Error("the write is on the platter at once")
	}
	if got := h.State(h.now).Buffered; !slices.Equal(got, []LBA{100_000, 100_001}) {
		t.Errorf("the buffer holds %v", got)
	}
	h.pass(50 * time.Millisecond)
	if !h.PeekMedia(h.now, 100_001, h.room) || h.room[0] != 1 || h.State(h.now).Buffered != nil {
		t.Error("the write has not left the buffer 50 ms later")
	}
}

func TestAReadWaitsForTheWriteBegunAndOvertakesTheRest(t *testing.T) {
	h := ready(t, GoDrive120S())
	h.must(Write10(239_000, 1), fill(1, 1)) // nearly a full stroke away
	h.must(Write10(10, 1), fill(2, 1))
	h.must(Write10(10, 1), fill(3, 1))
	timing := h.must(Read10(10, 1), h.room).Timing
	if h.room[0] != 3 {
		t.Errorf("read %d, not the newest write", h.room[0])
	}
	between(t, "wait for the first write", timing.Queue, 27-13, 27.6+17-12)
	between(t, "seek back, though the buffer has the block", timing.Seek, 27, 27.6)
	if got := h.State(h.now).Buffered; !slices.Equal(got, []LBA{10, 10}) {
		t.Errorf("the buffer holds %v", got)
	}
}

func TestCommandsThatPromiseThePlatterEmptyTheBuffer(t *testing.T) {
	for _, c := range []struct {
		cdb   CDB
		syncs int
	}{
		{SynchronizeCache(), 1}, {StopUnit(), 1}, {Write10(9, 1).WithFUA(), 1},
		{Read10(9, 1).WithFUA(), 0}, {Verify(9, 1), 0}, {Write10(9, 17), 0},
	} {
		media := &image{}
		h := poweredOn(t, GoDrive120S(), media).start()
		h.must(Write10(200_000, 1), fill(1, 1))
		h.must(Write10(9, 1), fill(2, 1))
		between(t, c.cdb.String(), h.must(c.cdb, fill(2, 17)).Timing.Queue, 40, 90)
		if media.first(200_000) != 1 || media.first(9) != 2 || media.syncs != c.syncs || h.State(h.now).Buffered != nil {
			t.Errorf("%v left blocks %d and %d after %d syncs", c.cdb, media.first(200_000), media.first(9), media.syncs)
		}
	}
}

func TestWithoutABufferAWriteCostsWhatAReadDoes(t *testing.T) {
	p := GoDrive120S()
	p.BufferWrites = 0
	media := NewSparse()
	h := poweredOn(t, p, media).start()
	if timing := h.must(Write10(200_000, 1), fill(1, 1)).Timing; timing.Seek == 0 || media.first(200_000) != 1 {
		t.Errorf("the write took %+v and left %d", timing, media.first(200_000))
	}
}

func TestACommandIssuedEarlyWaitsForTheLast(t *testing.T) {
	h := ready(t, GoDrive120S())
	first := h.Execute(h.now, Read10(200_000, 1), h.room)
	want := first.Done.Sub(h.now)
	if got := h.must(TestUnitReady(), nil).Timing.Queue; got != want {
		t.Errorf("waited %v, want %v", got, want)
	}
}

func TestBusyTimeCountsOverlappingWorkOnce(t *testing.T) {
	h := ready(t, GoDrive120S())
	h.pass(time.Second)
	before, began := h.Busy(), h.now
	h.must(Write10(200_000, 1), h.room)
	h.must(Write10(10, 1), h.room)
	foreseen := h.State(h.now.Add(time.Second)).Busy - before
	h.must(SynchronizeCache(), nil)
	if got, want := h.Busy()-before, h.now.Sub(began); got != want || foreseen != want {
		t.Errorf("busy for %v, foreseen as %v, in %v without a pause", got, foreseen, want)
	}
}

// Two drives get the same commands, and only one is watched.
func TestADriveStoresWhatAMapDoesWhetherWatchedOrNot(t *testing.T) {
	const span = 40
	for _, writes := range []int{0, 1, 4, 16} {
		p := GoDrive120S()
		p.BufferWrites = writes
		watched, alone := ready(t, p), ready(t, p)
		r := rand.New(rand.NewPCG(4, uint64(writes)))
		model := map[LBA]byte{}
		for i := range 3000 {
			lba, blocks := LBA(r.IntN(3)*100_000+r.IntN(span)), uint16(1+r.IntN(2)*r.IntN(20))
			read, write := Read10(lba, blocks), Write10(lba, blocks)
			cdb := []CDB{read, read, write, write, write, write, write.WithFUA(), Seek10(lba), SynchronizeCache()}[r.IntN(9)]
			data := fill(byte(i), int(blocks))
			if got, want := watched.must(cdb, data), alone.must(cdb, data); got != want {
				t.Fatalf("%v: %+v when watched, %+v when not", cdb, got, want)
			}
			for b := range cdb.Blocks() {
				if cdb.Opcode() == OpWrite10 {
					model[lba+LBA(b)] = byte(i)
				} else if !bytes.Equal(blockOf(data, b), fill(model[lba+LBA(b)], 1)) {
					t.Fatalf("%v: block %d is wrong", cdb, b)
				}
			}
			pause := time.Duration(r.IntN(2) * r.IntN(int(40*time.Millisecond)))
			watched.pass(pause)
			alone.pass(pause)
			watched.State(watched.now.Add(time.Second))
			watched.PeekMedia(watched.now.Add(time.Second), lba, watched.room)
			if !watched.Peek(lba, watched.room) || watched.room[0] != model[lba] {
				t.Fatalf("Peek gives %d for block %d, want %d", watched.room[0], lba, model[lba])
			}
		}
		if got, want := watched.State(watched.now), alone.State(alone.now); !reflect.DeepEqual(got, want) {
			t.Errorf("%+v when watched, %+v when not", got, want)
		}
	}
}
