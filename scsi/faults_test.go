package scsi

import (
	"errors"
	"slices"
	"testing"
	"time"
)

func TestAFailedDriveNeverAnswersAndItsContentsAreGone(t *testing.T) {
	media := NewSparse()
	h := poweredOn(t, GoDrive120S(), media).start()
	h.must(Write10(1, 1).WithFUA(), fill(1, 1))
	h.Fail(h.now)
	h.Reset(h.now)
	h.Spoil(h.now, 1)
	if r := h.do(Inquiry(), h.room); r.Answered || r.OK() || r.Timing.Overhead != 250*time.Millisecond {
		t.Errorf("INQUIRY gave %+v", r)
	}
	if s := h.State(h.now); h.Peek(1, h.room) || media.first(1) != 0 || !s.Failed || s.Spinning {
		t.Errorf("the media holds %d, and the state is %+v", media.first(1), s)
	}
}

func TestFailureLeavesAnImageWithWhatHadReachedThePlatter(t *testing.T) {
	media := &image{}
	h := poweredOn(t, GoDrive120S(), media).start()
	h.must(Write10(1, 1), fill(1, 1))
	h.must(Write10(239_000, 1), fill(2, 1))
	h.Fail(h.now.Add(20 * time.Millisecond))
	if media.first(1) != 1 || media.first(239_000) != 0 {
		t.Errorf("the image holds %d and %d, want 1 and 0", media.first(1), media.first(239_000))
	}
}

func TestAReplacementIsBlankStoppedAndNeedsAttention(t *testing.T) {
	h := ready(t, GoDrive120S())
	h.Spoil(h.now, 2)
	h.must(Write10(1, 1), fill(1, 1))
	h.Fail(h.now)
	h.Replace(h.now, NewSparse())
	h.refused(TestUnitReady(), nil, senseReset)
	h.refused(TestUnitReady(), nil, senseStopped)
	h.start()
	h.reads(1, 0)
	h.reads(2, 0)
}

func TestASpoiltSectorIsAMediumErrorUntilWritten(t *testing.T) {
	media := NewSparse()
	h := poweredOn(t, GoDrive120S(), media).start()
	h.must(Write10(10, 4), fill(1, 4))
	h.pass(time.Second)
	h.Spoil(h.now, 12)
	if h.Peek(12, h.room) || media.first(12) != 0 || !slices.Equal(h.State(h.now).Spoilt, []LBA{12}) {
		t.Error("the sector survived")
	}
	if r := h.refused(Read10(10, 4), fill(0, 4), senseUnreadable.at(12)); r.N != 2*BlockSize {
		t.Errorf("%d bytes came before the bad sector", r.N)
	}
	h.refused(Verify(10, 4), nil, senseUnreadable.at(12))
	h.reads(13, 1)

	h.must(Write10(12, 1), fill(2, 1))
	if got := h.State(h.now.Add(time.Second)).Spoilt; len(got) != 0 {
		t.Errorf("%v still spoilt after a write", got)
	}
	h.must(Verify(10, 4), nil)
	h.reads(12, 2)
}

func TestAWriteStillInTheBufferOutlivesASpoiltSector(t *testing.T) {
	h := ready(t, GoDrive120S())
	h.must(Write10(200_000, 1), fill(1, 1))
	h.Spoil(h.now, 200_000)
	h.reads(200_000, 1)
}

func TestALostWriteIsAHardwareErrorAndNeverStaleData(t *testing.T) {
	media := &image{}
	h := poweredOn(t, GoDrive120S(), media).start()
	full := errors.New("host disk full")
	media.err = full
	h.must(Write10(1, 1), fill(1, 1))
	h.refused(SynchronizeCache(), nil, senseBroken)
	media.err = nil
	h.refused(Read10(1, 1), h.room, senseBroken)
	if !errors.Is(h.Err(), full) || h.Peek(1, h.room) {
		t.Errorf("Err is %v, or Peek gave the stale block", h.Err())
	}
}
