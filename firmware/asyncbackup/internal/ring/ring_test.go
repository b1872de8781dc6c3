package ring

import (
	"maps"
	"math/rand/v2"
	"testing"

	"tramway/firmware/packet"
)

func TestOverwrittenEntriesAreDropped(t *testing.T) {
	r := New(8)
	for _, b := range []packet.Block{1, 2, 1, 3, 1} {
		r.Append(b)
	}
	n, live := r.Oldest(4)
	if n != 4 || len(live) != 2 || live[0].Slot != 1 || live[1].Slot != 3 {
		t.Errorf("looked at %d slots and kept %v; want 4, and slots 1 and 3", n, live)
	}
}

func TestLogOverBackupAlwaysEqualsAPlainMap(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		slots := make([]int, 1+random.IntN(12))
		r := New(len(slots))
		want, backup := map[packet.Block]int{}, map[packet.Block]int{}
		var taken int // slots that are being applied while appends go on
		var batch []Entry
		for version := 1; version < 300 || r.Used() > 0; version++ {
			switch {
			case version < 300 && r.Used() < len(slots) && random.IntN(3) > 0:
				k := packet.Block(random.IntN(8))
				slots[r.Head()], want[k] = version, version
				r.Append(k)
			case taken == 0:
				taken, batch = r.Oldest(1 + random.IntN(5))
			default:
				for _, e := range batch {
					backup[e.Block] = slots[e.Slot]
				}
				r.Release(taken)
				taken = 0
			}
			for k, v := range want {
				got := backup[k]
				if slot, ok := r.Find(k); ok {
					got = slots[slot]
				}
				if got != v {
					t.Fatalf("seed %d: %v holds version %d, want %d", seed, k, got, v)
				}
			}
		}
		if !maps.Equal(backup, want) || len(r.newest) != 0 {
			t.Fatalf("seed %d: the emptied log left %v and %d live entries, want %v", seed, backup, len(r.newest), want)
		}
	}
}
