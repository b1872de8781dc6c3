package scsi

import (
	"bytes"
	"testing"
	"time"

	"tramway/occamish"
)

// host is an initiator with a clock of its own.
type host struct {
	*Drive
	t    testing.TB
	now  occamish.Time
	room []byte
}

func poweredOn(t testing.TB, p Params, m Media) *host {
	t.Helper()
	d, err := NewDrive(p, m)
	if err != nil {
		t.Fatal(err)
	}
	return &host{Drive: d, t: t, room: make([]byte, BlockSize)}
}

func ready(t testing.TB, p Params) *host { return poweredOn(t, p, NewSparse()).start() }

func (h *host) start() *host {
	h.must(RequestSense(), h.room)
	h.must(StartUnit(false), nil)
	return h
}

func (h *host) pass(d time.Duration) { h.now = h.now.Add(d) }

// do runs a command to its end, and checks that its timing accounts for all of it.
func (h *host) do(cdb CDB, data []byte) Result {
	r := h.Execute(h.now, cdb, data)
	p := r.Timing
	if p.Overhead+p.Queue+p.Seek+p.Rotation+p.Transfer+p.Bus != r.Done.Sub(h.now) ||
		min(p.Overhead, p.Queue, p.Seek, p.Rotation, p.Transfer, p.Bus) < 0 {
		h.t.Fatalf("%v took %v, made up of %+v", cdb, r.Done.Sub(h.now), p)
	}
	h.now = r.Done
	return r
}

func (h *host) must(cdb CDB, data []byte) Result {
	r := h.do(cdb, data)
	if !r.OK() {
		h.t.Helper()
		h.t.Fatalf("%v: answered %v, %v", cdb, r.Answered, h.sense)
	}
	return r
}

func fill(b byte, blocks int) []byte { return bytes.Repeat([]byte{b}, blocks*BlockSize) }
