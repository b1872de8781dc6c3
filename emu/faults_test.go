package emu_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"tramway/emu"
	"tramway/firmware"
	"tramway/traces"
)

// On this machine block 0 has its data on disk 0 and its parity on disk 3, both
// at address 0 and behind a path node. Each cache has one slot.
var tiny = []string{
	"network.torus=3x3", "array.disks=00,21,01,22", "array.level=4", "array.blocks=3",
	"cache.blocks=4", "cache.warm=false", "drive.spin_up=0s",
}

// The writes that, after one to every block, leave block 0 in each hit case.
var hitCases = []struct {
	name               string
	writes             []traces.Block
	dataHit, parityHit bool
}{
	{"both hit", []traces.Block{0}, true, true},
	{"data hit", []traces.Block{0, 4}, true, false},
	{"parity hit", []traces.Block{3, 1}, false, true},
	{"both miss", []traces.Block{3}, false, false},
}

func TestAFaultAtEveryEventOfAWriteLosesNothing(t *testing.T) {
	shared := []string{"disk:0", "disk:3", "sector:0/0", "sector:3/0", "node:00", "node:22", "node:10", "link:10-00", "link:root-12"}
	caches := []string{"cache:0", "cache:3", "cache:1"} // data, parity, and the keeper of the data's map
	for _, machine := range []struct {
		set     string
		targets []string
		cases   int
	}{
		{"cache.map=bitmap", slices.Concat(shared, caches), 4},
		{"cache.map=slots", caches, 4},
		{"cache.map=off", caches[:2], 4},
		{"cache.scheme=none", shared, 1},
		{"cache.scheme=dual", append([]string{"mirror:0", "mirror:1"}, shared...), 2}, // a hit and a miss
	} {
		for _, hit := range hitCases[:machine.cases] {
			t.Run(machine.set+"/"+hit.name, func(t *testing.T) {
				t.Parallel()
				cfg := config(t, append(slices.Clip(tiny), machine.set)...)
				prepare := func() (*rig, *emu.Request) {
					r := build(t, cfg, emu.Options{})
					r.submit(traces.Write, 0, bytes.Repeat([]byte{1, 2, 3}, 3*traces.BlockSize))
					for _, b := range hit.writes {
						r.do(traces.Write, b, nil)
					}
					return r, r.submit(traces.Write, 0, filled(0xee))
				}
				r, _ := prepare()
				r.Attach(&emu.Probe{Operation: func(_ *emu.Request, op *firmware.Operation) {
					if cfg.Cache.Scheme == "distributed" && (op.DataHit != hit.dataHit || op.ParityHit != hit.parityHit) {
						t.Errorf("the write had data hit %v and parity hit %v", op.DataHit, op.ParityHit)
					}
				}})
				first := r.Events()
				r.must(r.Run(t.Context()))
				events, stride := r.Events()-first, uint64(1)
				if testing.Short() {
					stride = 61
				}
				for _, target := range machine.targets {
					for event := uint64(1); event <= events; event += stride {
						r, write := prepare()
						failDuring(t, r, write, target, event)
					}
				}
			})
		}
	}
}

func failDuring(t *testing.T, r *rig, write *emu.Request, target string, event uint64) {
	defer r.Close()
	_, err := r.Advance(emu.Limit{Events: event})
	r.must(err)
	r.must(r.Fail(target))
	all := r.do(traces.Read, 0, make([]byte, 9*traces.BlockSize))
	r.must(r.Finish(t.Context()))
	if results := r.Results(); write.Failed || !bytes.HasPrefix(all.Data, write.Data) || !results.OK() || r.notes["refused"] > 0 {
		t.Fatalf("%s at event %d: %+v, notes %v", target, event, results.Verify, r.notes)
	}
}

func TestAFailedDisksCacheGoesOnServing(t *testing.T) {
	r := boot(t, small...)
	r.do(traces.Write, 100, nil) // address 20 of disk 3
	r.must(r.Fail("disk:3"))
	r.do(traces.Read, 100, nil)
	r.do(traces.Read, 70, nil) // address 14 of disk 3
	if got := r.finishWhole(); got.Read.Hits != 1 || got.Counters["reconstructed_reads"] != 1 {
		t.Errorf("%d hits, counters %v", got.Read.Hits, got.Counters)
	}
}

func TestAMapLimitsTheRebuildToWhatTheCacheHeld(t *testing.T) {
	for form, want := range map[string][2]int64{"bitmap": {10, 11}, "slots": {10, 11}, "off": {300, 300}} {
		r := boot(t, "array.blocks=300", "cache.blocks=60", "cache.map="+form)
		r.work(200)
		r.must(r.Fail("cache:2"))
		r.settle()
		first := r.Results().Counters["rebuilt_blocks"]

		r.work(200)
		r.must(r.Fail("cache:1")) // whose map went with cache 2, and has been rebuilt elsewhere
		r.settle()
		second := r.finishWhole().Counters["rebuilt_blocks"] - first
		if min(first, second) < want[0] || max(first, second) > want[1] {
			t.Errorf("map %s: rebuilt %d blocks, then %d", form, first, second)
		}
	}
}

func TestAfterARebuildTheArraySurvivesTheNextFailure(t *testing.T) {
	for _, test := range []struct{ fault, rebuild, repair string }{
		{"disk:1", "replaced", "disk:1"}, {"node:11", "replaced", "node:11"}, {"disk:1", "spare", ""}, {"node:11", "spare", ""},
	} {
		t.Run(test.fault+" "+test.rebuild, func(t *testing.T) {
			r := boot(t, "array.blocks=100", "cache.blocks=24", "array.depth=2", "array.rebuild="+test.rebuild)
			r.work(200)
			r.must(r.Fail(test.fault))
			if test.repair != "" {
				r.work(50)
				r.must(r.Repair(test.repair))
			}
			r.work(600) // the rebuild goes on between these
			if r.notes["rebuilt"] == 0 {
				t.Fatalf("not rebuilt: %v", r.notes)
			}
			r.must(r.Fail("disk:4"))
			r.work(100)
			r.finishWhole()
		})
	}
}

func TestNodesThatWereOnlyCutOffComeBackWithTheirData(t *testing.T) {
	r := boot(t, small...)
	r.work(100)
	r.must(r.Fail("link:root-20"))
	r.must(r.Fail("link:root-24"))
	if !r.do(traces.Read, 0, nil).Failed {
		t.Fatal("a read crossed a cut cable")
	}
	r.settle()
	r.must(r.Repair("link:root-24"))
	r.settle()
	if all := r.do(traces.Read, 0, make([]byte, 120*traces.BlockSize)); all.Failed || all.Wrong {
		t.Errorf("failed %v, wrong %v", all.Failed, all.Wrong)
	}
}

func TestAFlushFailsPastWhatParityCovers(t *testing.T) {
	for _, scheme := range []string{"distributed", "dual"} {
		r := boot(t, append(small, "cache.scheme="+scheme)...)
		for i, target := range []string{"disk:0", "node:11"} {
			r.must(r.Fail(target))
			if failed := r.do(traces.Flush, 0, nil).Failed; failed != (i == 1) {
				t.Errorf("%s, %d disks down: failed is %v", scheme, i+1, failed)
			}
		}
	}
}

func TestAFlushReportsOnceThatTwoCachesWereLostTogether(t *testing.T) {
	r := boot(t, small...)
	r.work(100)
	r.must(r.Fail("cache:0"))
	r.must(r.Fail("cache:1"))
	if first, second := r.do(traces.Flush, 0, nil), r.do(traces.Flush, 0, nil); !first.Failed || second.Failed {
		t.Errorf("the first flush failed: %v; the second: %v", first.Failed, second.Failed)
	}
}

func TestASlowNodeIsNotTakenForDead(t *testing.T) {
	for _, sets := range [][]string{
		{"drive.overhead=2s"},
		{"array.timeout=1ms", "array.disks=all", "array.depth=256", "network.speed=5"},
		{"costs.search_entry=10000000", "cache.map=slots"},
	} {
		r := boot(t, slices.Concat(small, sets)...)
		r.work(300)
		if got := r.finishWhole(); r.notes["node-dead"]+r.notes["rerouted"] > 0 || got.Counters["reconstructed_reads"] > 0 {
			t.Errorf("%v: notes %v", sets, r.notes)
		}
	}
}

// Any number of faults at any moments may lose blocks, but only openly.
func TestPastWhatParityCoversNothingIsWrongAndNothingHangs(t *testing.T) {
	lossy := 0
	seeded(t, 300, func(t *rapid.T) {
		sets := append(drawConfig(t), "array.rebuild="+rapid.SampledFrom([]string{"replaced", "spare"}).Draw(t, "rebuild"))
		r := boot(t, sets...)
		var broken []string
		for range 12 {
			r.feed(30)
			_, err := r.Advance(emu.Limit{Events: rapid.Uint64Range(1, 4000).Draw(t, "events")})
			r.must(err)
			i := rapid.IntRange(0, 5).Draw(t, "index")
			target := rapid.SampledFrom([]string{
				fmt.Sprint("disk:", i), fmt.Sprint("cache:", i), fmt.Sprintf("sector:%d/%d", i, 7-i), "node:" + []string{"00", "11", "14", "10", "20", "24"}[i],
				"link:" + []string{"root-20", "root-24", "20-10", "24-34", "10-11", "10-00"}[i], "repair",
			}).Draw(t, "target")
			if target == "repair" && len(broken) > 0 {
				_ = r.Repair(broken[i%len(broken)])
			} else if r.Fail(target) == nil {
				broken = append(broken, target)
			}
		}
		r.do(traces.Read, 0, make([]byte, 40*traces.BlockSize))
		r.must(r.Finish(t.Context()))
		got := r.Results()
		if got.Verify.Wrong > 0 || len(got.Halts) > 0 {
			t.Fatalf("%v after %v: %+v %v", sets, broken, got.Verify, got.Halts)
		}
		if len(got.Verify.UnavailableBlocks) > 0 {
			lossy++
		}
	})
	if lossy == 0 {
		t.Error("no run went past what parity covers")
	}
}

func TestAFaultWithTheFirstRequestLosesNothing(t *testing.T) {
	for _, fault := range []string{"node:34@#1", "node:44@0s", "link:24-34@#1"} {
		r := boot(t, append(small, "faults="+fault)...)
		r.work(50)
		if r.finishWhole(); r.notes["rerouted"]+r.notes["node-dead"] == 0 {
			t.Errorf("%s went unnoticed: %v", fault, r.notes)
		}
	}
}
