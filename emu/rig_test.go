package emu_test

import (
	"bytes"
	"context"

	"tramway/emu"
	"tramway/nodes"
	"tramway/topology"
	"tramway/traces"
)

// A tester is a test, a benchmark or a property check.
type tester interface {
	Helper()
	Fatalf(string, ...any)
	Cleanup(func())
	Context() context.Context
}

// A rig is a machine under test, and the topics of the notes that it has made.
type rig struct {
	*emu.Machine
	t     tester
	notes map[string]int
}

// small is the thesis's network with an array that rebuilds in no time.
var small = []string{"array.blocks=24", "cache.blocks=24"}

func config(t tester, sets ...string) *topology.Config {
	t.Helper()
	cfg, err := topology.Load("thesis", sets...)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return cfg
}

func build(t tester, cfg *topology.Config, options emu.Options) *rig {
	t.Helper()
	m, err := emu.New(cfg, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	t.Cleanup(m.Close)
	r := &rig{m, t, map[string]int{}}
	m.Attach(&emu.Probe{Note: func(_ topology.NodeID, n nodes.Note) { r.notes[n.Topic]++ }})
	return r
}

func boot(t tester, sets ...string) *rig {
	t.Helper()
	r := build(t, config(t, sets...), emu.Options{})
	r.must(r.Boot(t.Context()))
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatalf("%v", err)
	}
}

func (r *rig) submit(op traces.Op, b traces.Block, data []byte) *emu.Request {
	r.t.Helper()
	request := &emu.Request{Request: traces.Request{Op: op, Block: b, Blocks: max(len(data)/traces.BlockSize, 1)}, Data: data}
	r.must(r.Submit(request))
	return request
}

func (r *rig) do(op traces.Op, b traces.Block, data []byte) *emu.Request {
	r.t.Helper()
	request := r.submit(op, b, data)
	r.must(r.Run(r.t.Context()))
	return request
}

func (r *rig) feed(requests int) {
	r.t.Helper()
	w := traces.Thesis()
	w.Requests, w.Seed = requests, uint32(r.Results().Requests+1)
	source, err := w.Generate(r.Storage().DataDisks, r.Storage().DiskBlocks)
	r.must(err)
	r.must(r.Feed(source, emu.Timing{}))
}

func (r *rig) work(requests int) {
	r.t.Helper()
	r.feed(requests)
	r.must(r.Run(r.t.Context()))
}

// settle lets recovery run to its end.
func (r *rig) settle() {
	r.t.Helper()
	r.do(traces.Flush, 0, nil)
	_, err := r.Advance(emu.Limit{})
	r.must(err)
}

// finishWhole ends the run, which must have lost nothing.
func (r *rig) finishWhole() *emu.Results {
	r.t.Helper()
	r.must(r.Finish(r.t.Context()))
	results := r.Results()
	if !results.OK() || results.Verify.Stripes == 0 {
		r.t.Fatalf("verify: %+v; halts: %v; notes: %v", results.Verify, results.Halts, r.notes)
	}
	return results
}

func filled(b byte) []byte { return bytes.Repeat([]byte{b}, traces.BlockSize) }
