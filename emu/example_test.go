package emu_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"

	"tramway/emu"
	"tramway/topology"
	"tramway/traces"
)

// A block is written, the node that holds it dies, and the block is read back.
func Example() {
	cfg, err := topology.Load("thesis", "cache.mapping=direct")
	if err != nil {
		log.Fatal(err)
	}
	m, err := emu.New(cfg, emu.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()

	ctx := context.Background()
	write := &emu.Request{Request: traces.Request{Op: traces.Write, Block: 10, Blocks: 1}, Data: make([]byte, traces.BlockSize)}
	read := &emu.Request{Request: traces.Request{Op: traces.Read, Block: 10, Blocks: 1}}
	copy(write.Data, "hello")
	if err := errors.Join(m.Submit(write), m.Run(ctx), m.Fail("node:44"), m.Submit(read), m.Finish(ctx)); err != nil {
		fmt.Println(err)
	}

	results := m.Results()
	fmt.Printf("%s, after a write of %.0f ms\n", bytes.TrimRight(read.Data, "\x00"), results.Write.MeanMS)
	fmt.Println(results.Counters["reconstructed_reads"], "read reconstructed; verified:", results.OK())
	// Output:
	// hello, after a write of 12 ms
	// 1 read reconstructed; verified: true
}
