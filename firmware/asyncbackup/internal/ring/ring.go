// Package ring indexes a circular log of block updates. It knows which slot
// holds what; the blocks themselves are on a disk or in memory.
package ring

// A Key names the block that an entry updates.
type Key struct {
	Volume  uint16
	Address uint32
}

// An Entry is an update and the slot that holds it.
type Entry struct {
	Key
	Slot int
}

// SlotBytes is the memory that the index takes for each slot: a key, and a
// link of the hash table that finds a block's newest entry.
const SlotBytes = 16

// A Ring is filled at its head and emptied at its tail.
type Ring struct {
	keys       []Key
	tail, used int
	newest     map[Key]int
}

// New returns an empty ring.
func New(slots int) *Ring {
	return &Ring{keys: make([]Key, slots), newest: map[Key]int{}}
}

// Used returns how many slots are taken.
func (r *Ring) Used() int { return r.used }

// Live returns how many entries have not been overwritten by a later one.
func (r *Ring) Live() int { return len(r.newest) }

// Room returns the slot that the next entry takes, and how many free slots
// follow on from it without wrapping round.
func (r *Ring) Room() (slot, n int) {
	slot = (r.tail + r.used) % len(r.keys)
	return slot, min(len(r.keys)-r.used, len(r.keys)-slot)
}

// Append records an entry in the slot that Room gives. There must be room.
func (r *Ring) Append(k Key) {
	slot, _ := r.Room()
	r.keys[slot], r.newest[k] = k, slot
	r.used++
}

// Find returns the slot of a block's newest entry.
func (r *Ring) Find(k Key) (slot int, ok bool) {
	slot, ok = r.newest[k]
	return slot, ok
}

// Oldest looks at up to limit adjacent slots at the tail. It returns how many
// it looked at, and those of their entries that nothing has overwritten.
func (r *Ring) Oldest(limit int) (n int, live []Entry) {
	n = min(limit, r.used, len(r.keys)-r.tail)
	for slot := r.tail; slot < r.tail+n; slot++ {
		if k := r.keys[slot]; r.newest[k] == slot {
			live = append(live, Entry{k, slot})
		}
	}
	return n, live
}

// Release frees the n oldest slots.
func (r *Ring) Release(n int) {
	for range n {
		if k := r.keys[r.tail]; r.newest[k] == r.tail {
			delete(r.newest, k)
		}
		r.tail = (r.tail + 1) % len(r.keys)
		r.used--
	}
}
