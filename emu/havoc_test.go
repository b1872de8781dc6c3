package emu_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"tramway/emu"
	"tramway/topology"
	"tramway/traces"
)

// A havoc is a small machine of any kind, whose parts fail and are repaired in any order.
type havoc struct {
	*rig
	dice   *rand.Rand
	sets   []string
	drives shelf
	broken []topology.Fault
}

func pick[T any](dice *rand.Rand, choices ...T) T { return choices[dice.IntN(len(choices))] }

func eachHavoc(t *testing.T, seeds uint64, test func(*testing.T, *havoc)) {
	if testing.Short() {
		seeds /= 20
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			dice := rand.New(rand.NewPCG(seed, 0))
			network := pick(dice, tree, []string{"network.torus=2x3", "array.disks=00,02,10,11"}, []string{"network.torus=1x5", "array.disks=00,02,04"})
			h := &havoc{dice: dice, drives: shelf{}, sets: append(slices.Clip(network),
				"array.blocks=8", "drive.spin_up=100ms",
				pick(dice, "array.level=4", "array.level=5"), pick(dice, "array.depth=1", "array.depth=4"),
				pick(dice, "array.timeout=10ms", "array.timeout=500ms"), pick(dice, "array.rebuild=replaced", "array.rebuild=spare"),
				"cache.scheme="+pick(dice, "none", "dual", "distributed", "distributed"), "cache.map="+pick(dice, "off", "bitmap", "slots"),
				pick(dice, "cache.blocks=4", "cache.blocks=12"), pick(dice, "cache.mapping=lru", "cache.mapping=direct"),
			)}
			t.Log(h.sets)
			h.rig = h.drives.open(t, nil, h.sets...)
			test(t, h)
		})
	}
}

// pass lets requests run for a few events, or many.
func (h *havoc) pass() {
	h.feed(20)
	_, err := h.Advance(emu.Limit{Events: 1 + h.dice.Uint64N(pick[uint64](h.dice, 30, 300, 2000))})
	h.must(err)
}

// wreak breaks or repairs a part up to so many times, in the midst of requests.
func (h *havoc) wreak(t *testing.T, most int, kinds ...topology.FaultKind) {
	cfg := h.Config()
	for range 1 + h.dice.IntN(most) {
		if h.pass(); len(h.broken) > 0 && h.dice.IntN(2) == 0 {
			h.mendOne(t)
			continue
		}
		f := topology.Fault{Kind: pick(h.dice, kinds...), Index: h.dice.IntN(len(cfg.Array.Disks)), Sector: h.dice.IntN(8)}
		switch {
		case f.Kind == topology.FaultNode:
			f.Node = topology.NodeID(1 + h.dice.IntN(len(cfg.Network.Nodes)-1))
		case f.Kind == topology.FaultLink:
			f.Cable = h.dice.IntN(len(cfg.Network.Cables))
		case f.Kind == topology.FaultCache && cfg.Cache.Scheme == topology.SchemeDual:
			f.Kind, f.Index = topology.FaultMirror, f.Index%2
		}
		if h.Apply(f) == nil {
			t.Log(h.Now(), "fail", cfg.FaultString(f))
			h.broken = append(h.broken, f)
		}
	}
}

func (h *havoc) mendOne(t *testing.T) {
	i := h.dice.IntN(len(h.broken))
	f := h.broken[i]
	f.Repair, h.broken = true, slices.Delete(h.broken, i, i+1)
	t.Log(h.Now(), "repair", h.Config().FaultString(f), h.Apply(f)) // refused for a sector, or after a spare has taken over
}

func (h *havoc) mendAll(t *testing.T) {
	for len(h.broken) > 0 {
		h.mendOne(t)
	}
	h.must(h.Run(t.Context()))
	h.settle()
}

// readEach returns every block, or nil for one that cannot be had.
func (h *havoc) readEach() (blocks [][]byte) {
	h.t.Helper()
	for b := range h.Storage().Capacity() {
		read := h.do(traces.Read, b, nil)
		if read.Failed {
			read.Data = nil
		}
		blocks = append(blocks, read.Data)
	}
	if r := h.Results(); r.Verify.Wrong > 0 || len(r.Halts) > 0 {
		h.t.Fatalf("%+v; halts: %v", r.Verify, r.Halts)
	}
	return blocks
}

var everyKind = []topology.FaultKind{
	topology.FaultDisk, topology.FaultSector, topology.FaultCache, topology.FaultNode, topology.FaultLink, topology.FaultLink,
}

func TestACutCableLosesNothingOnceItIsMended(t *testing.T) {
	eachHavoc(t, 150, func(t *testing.T, h *havoc) {
		for range 3 {
			h.wreak(t, 1, topology.FaultLink)
			h.pass()
			h.mendAll(t)
			h.readAll()
		}
	})
}

func TestAfterAnyFaultsARepairedArrayCanBeMadeWholeAgain(t *testing.T) {
	eachHavoc(t, 150, func(t *testing.T, h *havoc) {
		h.wreak(t, 15, everyKind...)
		h.readEach()
		h.mendAll(t)
		h.readEach()
		if h.Config().Array.Rebuild == topology.RebuildSpare {
			return // a spare's broken parts have lost their names
		}
		h.do(traces.Write, 0, bytes.Repeat(filled(7), int(h.Storage().Capacity())))
		h.settle()
		h.readAll()
	})
}

func TestAfterAnyFaultsTheDrivesReopenWithNothingWrong(t *testing.T) {
	eachHavoc(t, 150, func(t *testing.T, h *havoc) {
		h.wreak(t, 15, everyKind...)
		h.must(h.Run(t.Context()))
		before, failures := h.readEach(), h.notes["unavailable"]
		h.rig = h.drives.open(t, h.end(), h.sets...)
		first := h.readEach()
		h.play("fail node:" + h.Node(h.DiskNode(h.dice.IntN(3))).Name()) // brings parity into it
		for b, again := range h.readEach() {
			// A write that failed may have happened on one side of a cut cable only.
			if first[b] != nil && (again != nil && !bytes.Equal(first[b], again) || failures == 0 && !bytes.Equal(first[b], before[b])) {
				t.Errorf("block %d has changed", b)
			}
		}
	})
}
