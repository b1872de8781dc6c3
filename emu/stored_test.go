package emu_test

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"tramway/emu"
	"tramway/scsi"
	"tramway/topology"
	"tramway/traces"
)

// A shelf keeps drives from one machine to the next.
type shelf map[topology.NodeID]scsi.Media

func (s shelf) media(id topology.NodeID) scsi.Media {
	if s[id] == nil {
		s[id] = scsi.NewSparse()
	}
	return s[id]
}

func (s shelf) open(t *testing.T, stored *emu.Stored, sets ...string) *rig {
	t.Helper()
	r := build(t, config(t, sets...), emu.Options{Media: s.media, Stored: stored})
	r.must(r.Boot(t.Context()))
	return r
}

func (r *rig) end() *emu.Stored {
	r.t.Helper()
	r.must(r.Finish(r.t.Context()))
	stored := r.Stored()
	return &stored
}

func TestDisksThatWereOnlyCutOffReopenWhole(t *testing.T) {
	drives := shelf{}
	first := drives.open(t, nil, tree...)
	first.work(100)
	want := first.readAll()

	second := drives.open(t, first.end(), tree...)
	second.must(second.Fail("link:root-hub"))
	if got := drives.open(t, second.end(), tree...).readAll(); !bytes.Equal(got, want) {
		t.Error("the contents have changed")
	}
}

func TestADiskWhoseCacheWasNotWrittenOutIsRebuiltOnReopening(t *testing.T) {
	drives := shelf{}
	first := drives.open(t, nil, tree...)
	first.work(100)
	want := first.readAll()
	first.must(first.Fail("node:d0"))
	if got := drives.open(t, first.end(), tree...).readAll(); !bytes.Equal(got, want) {
		t.Error("the contents have changed")
	}
}

// The sample is from the thesis's network with 24 blocks a disk and a dual cache. Disk 1 has
// moved to a spare, disk 0 is stale at addresses 1 and 9, and host block 100 is lost.
func TestVersion1OfTheRaidStateOpens(t *testing.T) {
	state, err := os.ReadFile("testdata/raid-v1.state")
	if err != nil {
		t.Fatal(err)
	}
	sets := []string{"array.blocks=24", "cache.blocks=24", "cache.scheme=dual", "cache.warm=false", "array.rebuild=spare"}
	drives, cfg := shelf{}, config(t, sets...)
	for _, stale := range []scsi.LBA{1, 9} {
		if err := drives.media(cfg.Array.Disks[0]).WriteBlock(stale, filled(0xbd)); err != nil {
			t.Fatal(err)
		}
	}
	r := drives.open(t, &emu.Stored{Firmware: state}, sets...)
	if got := r.do(traces.Read, 0, make([]byte, 100*traces.BlockSize)); got.Failed || bytes.Contains(got.Data, []byte{0xbd}) {
		t.Errorf("failed %v, or else a stale block was read", got.Failed)
	}
	if !r.do(traces.Read, 100, nil).Failed {
		t.Error("the lost block was read")
	}
	r.end()
	if spare, rebuilt := r.Node(r.DiskNode(1)).Name(), r.Results().Counters["rebuilt_blocks"]; spare != "01" || rebuilt != 2 {
		t.Errorf("disk 1 is on node %s, and %d blocks were rebuilt", spare, rebuilt)
	}

	for want, changed := range map[string][]byte{
		"version 2": bytes.Replace(state, []byte("version\x01"), []byte("version\x02"), 1), "damaged": state[:len(state)/2],
	} {
		r := build(t, cfg, emu.Options{Stored: &emu.Stored{Firmware: changed}})
		if err := r.Boot(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
