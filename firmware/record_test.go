package firmware

import (
	"testing"

	"tramway/firmware/internal/pack"
	"tramway/topology"
)

func TestTheRootsRecordOfTheLargestNetworkCanBeRead(t *testing.T) {
	cfg, err := topology.Load("thesis", "network.torus=128x128")
	if err != nil {
		t.Fatal(err)
	}
	const perDisk = 32 // more than any built-in design tells its root
	plan := &Plan{Loads: map[topology.NodeID]Load{0: {Params: make([]byte, perDisk*len(cfg.Array.Disks))}}}
	var sent order
	if _, err := sent.UnmarshalMsg(pack.Bytes(&order{Record: pack.Bytes(records(cfg, plan)[0])})); err != nil {
		t.Fatal(err)
	}
	var got record
	if _, err := got.UnmarshalMsg(sent.Record); err != nil || len(got.graph()) != len(cfg.Network.Nodes) {
		t.Fatalf("a graph of %d nodes: %v", len(got.graph()), err)
	}
}
