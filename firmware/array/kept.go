package array

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"tramway/firmware/internal/pack"
	"tramway/firmware/packet"
	"tramway/traces"
)

// snapshot returns what must be kept with the drives, just after a flush.
func (a *array) snapshot() []byte {
	k := kept{Version: keptVersion}
	for _, m := range a.members {
		stale := m.stale
		if m.diskFailed || m.unflushed { // its cache was not written out
			stale.fill()
		}
		if stale.count == 0 {
			stale.bits = nil
		}
		k.Nodes, k.Stale = append(k.Nodes, int32(m.node)), append(k.Stale, stale.bits)
	}
	if a.dual != nil {
		for _, b := range slices.Sorted(maps.Keys(a.dual.lost)) {
			k.Lost = append(k.Lost, int64(b))
		}
	}
	return pack.Bytes(&k)
}

// reopen takes up what an earlier snapshot kept, if there is one.
func (a *array) reopen(snapshot []byte) error {
	if a.kept = snapshot; len(snapshot) == 0 {
		return nil
	}
	var k kept
	_, err := k.UnmarshalMsg(snapshot)
	switch {
	case err != nil:
		return fmt.Errorf("the array's stored state is damaged: %w", err)
	case k.Version != keptVersion:
		return fmt.Errorf("the array's stored state has version %d, and this Tramway reads %d", k.Version, keptVersion)
	case len(k.Nodes) != len(a.members) || len(k.Stale) != len(a.members):
		return fmt.Errorf("the array's stored state is for %d disks, not %d", len(k.Nodes), len(a.members))
	case len(k.Lost) > 0 && a.dual == nil:
		return errors.New(`the stored array has lost blocks that only cache.scheme = "dual" keeps track of`)
	}
	for i, m := range a.members {
		if n := len(k.Stale[i]); n != 0 && n != (a.Blocks+7)/8 {
			return errors.New("the array's stored state is for another array.blocks")
		}
		if k.Nodes[i] != a.Nodes[i] {
			spare := slices.Index(a.Spares, k.Nodes[i])
			if spare < 0 {
				return fmt.Errorf(`disk %d of the stored array has moved to a spare; set array.rebuild = "spare"`, i)
			}
			m.node, m.enveloped, a.Spares = packet.Address(k.Nodes[i]), true, slices.Delete(a.Spares, spare, spare+1)
		}
		if m.stale.load(k.Stale[i]); m.stale.count > 0 {
			a.rebuilding.call()
		}
	}
	a.lostStripes = a.uncovered()
	for _, b := range k.Lost {
		a.dual.lost[traces.Block(b)] = true
	}
	return nil
}
