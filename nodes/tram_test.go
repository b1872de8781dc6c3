package nodes_test

import (
	"encoding/binary"
	"strings"
	"testing"
	"time"

	"tramway/links"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
)

// A rig is one module, with a neighbour's link plugged into its link 2.
type rig struct {
	k    *occamish.Kernel
	tram *nodes.TRAM
	link *links.Link
}

func newRig(t *testing.T, program nodes.Program) *rig {
	t.Helper()
	k := occamish.NewKernel()
	t.Cleanup(k.Close)
	drive, err := scsi.NewDrive(scsi.GoDrive120S(), scsi.NewSparse())
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{k: k, link: links.New(k, "neighbour", 20)}
	r.tram = nodes.New(k, nodes.Spec{
		Name: "00", Unit: 7, Clock: 25, Memory: 4 << 20, Speeds: [4]links.Speed{20, 20, 20, 20},
		Drive: drive, Library: nodes.Library{"test": program},
	})
	links.Connect(r.link.Port(), r.tram.Link(2).Port())
	r.tram.Reset()
	return r
}

func (r *rig) neighbour(body func(*occamish.Process)) {
	r.k.NewProcessor("neighbour", 25).Start("main", body)
	r.k.Advance(occamish.Limit{})
}

func (r *rig) send(b []byte) { r.neighbour(func(p *occamish.Process) { r.link.Out(p, b) }) }

func (r *rig) peek(a nodes.Address) (w nodes.Word, answered bool) {
	r.neighbour(func(p *occamish.Process) {
		if answered = r.link.OutOrFail(p, nodes.Peek(a), time.Millisecond); answered {
			var b [4]byte
			r.link.In(p, b[:])
			w = nodes.Word(binary.LittleEndian.Uint32(b[:]))
		}
	})
	return w, answered
}

func TestPeekReadsWhatPokeWrote(t *testing.T) {
	r := newRig(t, nil)
	const beyond = nodes.MemoryStart + 4<<20
	r.send([]byte{0, 0x00, 0x01, 0x00, 0x80, 0xef, 0xbe, 0xad, 0xde})
	r.send(nodes.Poke(beyond, 1))
	for a, want := range map[nodes.Address]nodes.Word{0x80000100: 0xdeadbeef, beyond: 0, nodes.UnitRegister: 7} {
		if got, _ := r.peek(a); got != want {
			t.Errorf("peek %#x = %#x, want %#x", a, got, want)
		}
	}
}

func TestAnalyseKeepsMemoryAndResetClearsIt(t *testing.T) {
	var from nodes.LinkID
	r := newRig(t, func(_ *occamish.Process, _ *nodes.Node, l nodes.LinkID) { from = l; panic("oops") })
	r.send(nodes.Bootstrap("test"))
	if err := r.tram.Err(); from != 2 || err == nil || !strings.Contains(err.Error(), "oops") {
		t.Fatalf("booted from link %d with error %v", from, err)
	}
	if _, answered := r.peek(nodes.ProgramStart); answered {
		t.Error("a halted processor answered a peek")
	}
	r.tram.Analyse()
	if w, _ := r.peek(nodes.ProgramStart); w != 0x74736574 || r.tram.Err() != nil {
		t.Errorf("after analyse: word %#x, error %v", w, r.tram.Err())
	}
	r.tram.Reset()
	if w, answered := r.peek(nodes.ProgramStart); w != 0 || !answered {
		t.Errorf("after reset: word %#x, answered %v", w, answered)
	}
}

func TestAnUnknownBootstrapRaisesError(t *testing.T) {
	r := newRig(t, nil)
	r.send(nodes.Bootstrap("nonsense"))
	if r.tram.Err() == nil {
		t.Error("no error")
	}
}

func TestMemoryBeyondTheBudgetIsRefused(t *testing.T) {
	var fits, over, mirror error
	r := newRig(t, func(_ *occamish.Process, n *nodes.Node, _ nodes.LinkID) {
		fits = n.Reserve("tables", 3<<20)
		_, over = n.Bank(0, "the cache", 2<<20)
		_, mirror = n.Bank(1, "the mirror", 2<<20)
	})
	r.send(nodes.Bootstrap("test"))
	if fits != nil || mirror != nil || over == nil {
		t.Errorf("tables: %v; cache: %v; mirror: %v", fits, over, mirror)
	}
}

func TestABanksContentsStayLostAfterRepair(t *testing.T) {
	var bank *nodes.Bank
	r := newRig(t, func(_ *occamish.Process, n *nodes.Node, _ nodes.LinkID) { bank, _ = n.Bank(0, "cache", 8) })
	r.send(nodes.Bootstrap("test"))
	held, _ := bank.Bytes()
	held[0] = 1
	r.tram.FailBank(0)
	r.tram.RepairBank(0)
	if _, ok := bank.Bytes(); ok || held[0] != 0 {
		t.Errorf("readable %v, first byte %d", ok, held[0])
	}
}

func TestADriveThatFailsDuringACommandGivesNoAnswer(t *testing.T) {
	var before, during scsi.Result
	var r *rig
	r = newRig(t, func(p *occamish.Process, n *nodes.Node, _ nodes.LinkID) {
		buffer := make([]byte, 512)
		n.SCSI(p, scsi.RequestSense(), buffer)
		before = n.SCSI(p, scsi.StartUnit(false), nil)
		r.k.NewAlarm(r.tram.FailDrive).Set(p.Now().Add(time.Millisecond))
		during = n.SCSI(p, scsi.Read10(0, 1), buffer)
	})
	r.send(nodes.Bootstrap("test"))
	if !before.OK() || during.Answered {
		t.Errorf("before: %+v; during: %+v", before, during)
	}
}
