package emu_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"tramway/emu"
	"tramway/firmware"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/topology"
	"tramway/traces"
)

// seeded runs a property on fixed seeds, so that the tests repeat.
func seeded(t *testing.T, runs int, property func(*rapid.T)) {
	if testing.Short() {
		runs /= 10
	}
	check := rapid.MakeFuzz(property)
	for seed := range runs {
		choices := make([]byte, 1<<15)
		_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(choices)
		t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, choices) })
	}
}

func drawConfig(t *rapid.T) []string {
	pick := func(key string, values ...string) string { return key + "=" + rapid.SampledFrom(values).Draw(t, key) }
	return []string{
		"array.blocks=8", pick("array.level", "4", "5"), pick("array.depth", "1", "3", "32"),
		pick("cache.scheme", "distributed", "dual", "none"), pick("cache.mapping", "lru", "direct"),
		pick("cache.blocks", "6", "18", "600"), pick("cache.warm", "true", "false"),
		pick("cache.map", "off", "bitmap", "slots"), pick("cache.destage_ahead", "0", "1"),
	}
}

func TestEverySchemeBehavesAsAPlainMap(t *testing.T) {
	seeded(t, 100, func(t *rapid.T) {
		r := boot(t, drawConfig(t)...)
		model := make([]byte, 40*traces.BlockSize)
		want := map[*emu.Request][]byte{}
		for i := range 60 {
			first := rapid.IntRange(0, 37).Draw(t, "block")
			part := model[first*traces.BlockSize:][:rapid.IntRange(1, 3).Draw(t, "blocks")*traces.BlockSize]
			if rapid.Bool().Draw(t, "write") {
				for j := range part {
					part[j] = byte(i + j/7)
				}
				r.submit(traces.Write, traces.Block(first), bytes.Clone(part))
			} else {
				want[r.submit(traces.Read, traces.Block(first), make([]byte, len(part)))] = bytes.Clone(part)
			}
		}
		r.submit(traces.Write, 0, model[:traces.BlockSize])
		r.finishWhole()
		for request, data := range want {
			if !bytes.Equal(request.Data, data) {
				t.Fatalf("request %d read the wrong data", request.Number)
			}
		}
	})
}

func TestSteppingAndWatchingChangeNoResult(t *testing.T) {
	cfg := config(t, append(small, "array.depth=4", "faults=cache:1@#20,link:20-10@1s")...)
	plain, stepped := build(t, cfg, emu.Options{}), build(t, cfg, emu.Options{})
	plain.feed(200)
	plain.must(plain.Run(t.Context()))

	seen := 0
	stepped.Attach(&emu.Probe{
		Hop:     func(emu.Hop) { stepped.Pause() },
		SCSI:    func(topology.NodeID, nodes.Command) { stepped.Stripe(3) },
		Work:    func(topology.NodeID, nodes.Work) { stepped.Results() },
		Process: func(topology.NodeID, *occamish.Process, occamish.Change) { seen++ },
	})
	stepped.must(stepped.Boot(t.Context()))
	stepped.feed(200)
	for !stepped.Drained() {
		_, err := stepped.Advance(emu.Limit{Events: 7})
		stepped.must(err)
	}
	if a, b := plain.finishWhole(), stepped.finishWhole(); !reflect.DeepEqual(a, b) || seen == 0 {
		t.Errorf("plain:   %+v\nstepped: %+v", a, b)
	}
}

func TestCloseLeavesNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	r := boot(t, append(small, "array.depth=4", "faults=node:11@#5")...)
	r.feed(100)
	_, err := r.Advance(emu.Limit{Until: r.Now().Add(time.Second)})
	r.must(err)
	r.Close()
	if after := runtime.NumGoroutine(); after > before {
		t.Errorf("%d goroutines before, %d after", before, after)
	}
}

func TestACancelledRunEndsVerified(t *testing.T) {
	r := boot(t, small...)
	ctx, cancel := context.WithCancel(t.Context())
	r.Attach(&emu.Probe{Request: func(*emu.Request) { cancel() }})
	r.feed(1_000_000)
	if err := r.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if n := r.finishWhole().Requests; n == 0 || n > 10_000 {
		t.Errorf("%d requests", n)
	}
}

// A tampered platter changes one byte of each block that is written to one address.
type tampered struct {
	scsi.Media
	at scsi.LBA
}

func (m tampered) WriteBlock(lba scsi.LBA, block []byte) error {
	if lba == m.at {
		block = bytes.Clone(block)
		block[100]++
	}
	return m.Media.WriteBlock(lba, block)
}

func TestTheHostNoticesWrongDataAndWrongParity(t *testing.T) {
	// Block 10 is at address 2 of node 44, and its parity of node 14.
	for node, wantRead := range map[string]bool{"44": true, "14": false} {
		cfg := config(t, "cache.scheme=none")
		bad, _ := cfg.Network.Find(node)
		r := build(t, cfg, emu.Options{Media: func(id topology.NodeID) scsi.Media {
			if id == bad {
				return tampered{scsi.NewSparse(), 2}
			}
			return scsi.NewSparse()
		}})
		r.do(traces.Write, 10, nil)
		r.do(traces.Flush, 0, nil)
		read := r.do(traces.Read, 10, nil)
		r.must(r.Finish(t.Context()))
		if v := r.Results().Verify; read.Wrong != wantRead || v.Wrong == 0 || v.WrongBlocks[0] != 10 {
			t.Errorf("node %s: read wrong: %v; %+v", node, read.Wrong, v)
		}
	}
}

func TestDevicesAreShiftedApartAndBlocksFoldedIn(t *testing.T) {
	r := boot(t, small...) // 120 blocks
	var got []traces.Block
	r.Attach(&emu.Probe{Operation: func(_ *emu.Request, op *firmware.Operation) { got = append(got, op.Block) }})
	r.must(r.Feed(traces.Of(
		traces.Request{Block: 1, Blocks: 1}, traces.Request{Block: 1, Blocks: 1, Device: 1},
		traces.Request{Block: 1, Blocks: 1, Device: 2}, traces.Request{Block: 119, Blocks: 3},
	), emu.Timing{}))
	r.must(r.Run(t.Context()))
	if fmt.Sprint(got) != "[1 61 31 119 0 1]" || r.Results().Folded != 2 {
		t.Errorf("blocks %v, %d folded", got, r.Results().Folded)
	}
}

// onRoot returns a design whose root runs one process.
func onRoot(storage *firmware.Storage, body func(*occamish.Process, *firmware.Node)) *firmware.Design {
	return &firmware.Design{
		Name: "test",
		Plan: func(*topology.Config) (*firmware.Plan, error) {
			return &firmware.Plan{Loads: map[topology.NodeID]firmware.Load{0: {Program: "main"}}, Storage: storage}, nil
		},
		Programs: map[string]firmware.Program{"main": func(p *occamish.Process, n *firmware.Node) error {
			return n.Run(p, occamish.Proc("culprit", func(p *occamish.Process) { body(p, n) }))
		}},
	}
}

func TestAStuckMachineSaysWhy(t *testing.T) {
	for want, body := range map[string]func(*occamish.Process, *firmware.Node){
		"root: culprit waits for input on nothing": func(p *occamish.Process, n *firmware.Node) {
			n.Host.Next(p)
			occamish.NewChan[int]("nothing", 1).In(p)
		},
		"root: process culprit: panic: oops": func(p *occamish.Process, n *firmware.Node) {
			n.Host.Next(p)
			panic("oops")
		},
		"no request has ended": func(p *occamish.Process, n *firmware.Node) {
			for n.Host.Next(p); ; {
				p.Delay(time.Second)
			}
		},
	} {
		r := build(t, config(t), emu.Options{Design: onRoot(&firmware.Storage{DataDisks: 1, DiskBlocks: 1}, body)})
		r.submit(traces.Read, 0, nil)
		if err := r.Run(t.Context()); !errors.Is(err, emu.ErrStuck) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestANodeRefusesAtBootWhatDoesNotFit(t *testing.T) {
	design := onRoot(nil, nil)
	design.Programs["main"] = func(_ *occamish.Process, n *firmware.Node) error { return n.Reserve("a big table", 4<<20) }
	err := build(t, config(t), emu.Options{Design: design}).Boot(t.Context())
	if err == nil || !strings.HasPrefix(err.Error(), "node root: a big table needs 4194304 bytes") {
		t.Error(err)
	}
}
