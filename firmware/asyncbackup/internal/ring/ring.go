// Package ring indexes a circular log of block updates. It knows which slot
// holds what; the blocks themselves are on a disk or in memory.
package ring

import "tramway/firmware/packet"

// An Entry is an update and the slot that holds it.
type Entry struct {
	Block packet.Block
	Slot  int
}

// SlotBytes is the memory that the index takes for each slot: a block number, and a
// link of the hash table that finds a block's newest entry.
const SlotBytes = 8

// A Ring is filled at its head and emptied at its tail.
type Ring struct {
	blocks     []packet.Block
	tail, used int
	newest     map[packet.Block]int
}

// New returns an empty ring.
func New(slots int) *Ring {
	return &Ring{blocks: make([]packet.Block, slots), newest: map[packet.Block]int{}}
}

// Used returns how many slots are taken.
func (r *Ring) Used() int { return r.used }

// Head returns the slot that the next entry takes.
func (r *Ring) Head() int { return (r.tail + r.used) % len(r.blocks) }

// Append records an entry at the head. The ring must not be full.
func (r *Ring) Append(b packet.Block) {
	slot := r.Head()
	r.blocks[slot], r.newest[b] = b, slot
	r.used++
}

// Find returns the slot of a block's newest entry.
func (r *Ring) Find(b packet.Block) (slot int, ok bool) {
	slot, ok = r.newest[b]
	return slot, ok
}

// Oldest looks at up to limit adjacent slots at the tail. It returns how many
// it looked at, and those of their entries that nothing has overwritten.
func (r *Ring) Oldest(limit int) (n int, live []Entry) {
	n = min(limit, r.used, len(r.blocks)-r.tail)
	return n, r.live(n)
}

// Entries returns all that nothing has overwritten, oldest first.
func (r *Ring) Entries() []Entry { return r.live(r.used) }

func (r *Ring) live(slots int) []Entry {
	var live []Entry
	for i := range slots {
		slot := (r.tail + i) % len(r.blocks)
		if b := r.blocks[slot]; r.newest[b] == slot {
			live = append(live, Entry{b, slot})
		}
	}
	return live
}

// Release frees the n oldest slots.
func (r *Ring) Release(n int) {
	for range n {
		if b := r.blocks[r.tail]; r.newest[b] == r.tail {
			delete(r.newest, b)
		}
		r.tail = (r.tail + 1) % len(r.blocks)
		r.used--
	}
}
