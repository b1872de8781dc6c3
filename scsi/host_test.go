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

// refused checks that a command ends in CHECK CONDITION, and what REQUEST SENSE then says.
func (h *host) refused(cdb CDB, data []byte, want Sense) Result {
	h.t.Helper()
	r := h.do(cdb, data)
	if got := ParseSense(h.ask(RequestSense())); r.Status != CheckCondition || got != want {
		h.t.Fatalf("%v: %v with %v, want CHECK CONDITION with %v", cdb, r.Status, got, want)
	}
	return r
}

// ask returns a command's answer.
func (h *host) ask(cdb CDB) []byte {
	h.t.Helper()
	answer := make([]byte, max(255, cdb.Blocks()*BlockSize))
	return answer[:h.must(cdb, answer).N]
}

// reads checks that a block is full of one byte.
func (h *host) reads(lba LBA, want byte) {
	h.t.Helper()
	if got := h.ask(Read10(lba, 1)); !bytes.Equal(got, fill(want, 1)) {
		h.t.Fatalf("block %d reads as %d, want %d", lba, got[0], want)
	}
}

func (h *host) raw(b ...byte) CDB {
	h.t.Helper()
	cdb, err := ParseCDB(b)
	if err != nil {
		h.t.Fatal(err)
	}
	return cdb
}

// image is media that is not Sparse, and can be made to fail.
type image struct {
	Sparse
	syncs int
	err   error
}

func (m *image) WriteBlock(lba LBA, block []byte) error {
	if m.err != nil {
		return m.err
	}
	return m.Sparse.WriteBlock(lba, block)
}

func (m *image) Sync() error {
	m.syncs++
	return nil
}

// first returns the first byte of a block.
func (s *Sparse) first(lba LBA) byte {
	if block := s.block(lba); block != nil {
		return block[0]
	}
	return 0
}
