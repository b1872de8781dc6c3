package emu_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"tramway/emu"
	"tramway/traces"
)

// tree has no cable to spare: its three disks hang on one hub.
var tree = []string{
	`network.node=[{name="root"},{name="hub"},{name="d0",drive=true},{name="d1",drive=true},{name="d2",drive=true}]`,
	`network.cable=[{a="root:1",b="hub:0"},{a="hub:1",b="d0:0"},{a="hub:2",b="d1:0"},{a="hub:3",b="d2:0"}]`,
	"array.blocks=12", "cache.blocks=12",
}

// play carries out steps such as "fail disk:0" and "repair disk:0", and lets the machine settle after each.
func (r *rig) play(steps ...string) {
	r.t.Helper()
	for _, step := range steps {
		if verb, target, _ := strings.Cut(step, " "); verb == "fail" {
			r.must(r.Fail(target))
		} else {
			r.must(r.Repair(target))
		}
		r.settle()
	}
}

// readAll reads the whole array, none of which may be lost or wrong.
func (r *rig) readAll() []byte {
	r.t.Helper()
	all := r.do(traces.Read, 0, make([]byte, r.Storage().Capacity()*traces.BlockSize))
	if all.Failed || all.Wrong {
		r.t.Fatalf("%+v; notes: %v", r.Results().Verify, r.notes)
	}
	return all.Data
}

func TestARepairMadeOutOfReachIsTakenUpLater(t *testing.T) {
	for _, part := range []string{"disk:0", "node:d0", "cache:0"} {
		for _, obstacle := range []string{"link:hub-d0", "node:hub"} {
			t.Run(part+" behind "+obstacle, func(t *testing.T) {
				r := boot(t, tree...)
				r.work(50)
				r.play("fail "+part, "fail "+obstacle, "repair "+part, "repair "+obstacle, "fail disk:1")
				r.readAll()
				r.do(traces.Write, 1, nil)
				if stripe, _ := r.Stripe(1); stripe[0].Where == "stale" {
					t.Errorf("disk 0 is still stale")
				}
			})
		}
	}
}

func TestANodeThatWasCutOffAtBootIsLoadedOnceItCanBeReached(t *testing.T) {
	r := boot(t, append(tree, "faults=link:hub-d0@boot")...)
	r.work(50)
	r.play("repair link:hub-d0", "fail disk:1")
	r.readAll()
}

func TestANodeWhoseReloadWentUnconfirmedIsNotTrusted(t *testing.T) {
	r := boot(t, tree...)
	r.work(50)
	r.must(r.Fail("node:d0")) // with dirty blocks in its cache
	r.must(r.Repair("node:d0"))
	_, err := r.Advance(emu.Limit{Until: r.Now().Add(200 * time.Millisecond)}) // it is loaded, and not yet pinged
	r.must(err)
	r.play("fail link:root-hub", "repair link:root-hub")
	r.readAll()
}

func TestWritesThatFailBehindACutCableDestroyNothing(t *testing.T) {
	for _, scheme := range []string{"none", "distributed", "dual"} {
		t.Run(scheme, func(t *testing.T) {
			r := boot(t, append(tree, "cache.scheme="+scheme)...)
			r.do(traces.Write, 0, bytes.Repeat(filled(1), 24))
			r.must(r.Fail("link:root-hub"))
			if !r.do(traces.Write, 0, bytes.Repeat(filled(2), 24)).Failed {
				t.Fatal("a write crossed a cut cable")
			}
			r.play("repair link:root-hub")
			r.readAll()
			if r.do(traces.Flush, 0, nil).Failed {
				t.Error("the flush failed")
			}
		})
	}
}

func TestAFlushReportsTheLossOfBothHalvesOnce(t *testing.T) {
	r := boot(t, append(small, "cache.scheme=dual")...)
	r.do(traces.Write, 100, nil)
	r.must(errors.Join(r.Fail("mirror:0"), r.Fail("mirror:1")))
	if first, second := r.do(traces.Flush, 0, nil), r.do(traces.Flush, 0, nil); !first.Failed || second.Failed {
		t.Errorf("failed: %v, then %v", first.Failed, second.Failed)
	}
	if !r.do(traces.Read, 100, nil).Failed {
		t.Error("an older version was read")
	}
}

func TestRepairingADiskThatASpareHasReplacedSaysSo(t *testing.T) {
	r := boot(t, append(small, "array.rebuild=spare")...)
	r.play("fail disk:1")
	if err := r.Repair("disk:1"); err == nil || !strings.Contains(err.Error(), "spare") {
		t.Errorf("got %v", err)
	}
}
