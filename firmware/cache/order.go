package cache

import "math/bits"

// An order is the LRU list. The T805 walks a linked list and is charged for each
// entry passed; to spare the host that walk, each use gets a stamp, and an
// entry's place is the count of newer stamps that are still live.
type order struct {
	live         []uint64 // a bit for each stamp
	slotAt       []Slot   // by stamp
	stampOf      []int32  // by slot
	oldest, next int32
}

func newOrder(slots int) *order {
	words := slots/32 + 1 // twice the stamps needed, so that renumbering is rare
	o := &order{live: make([]uint64, words), slotAt: make([]Slot, 64*words), stampOf: make([]int32, slots)}
	for s := range Slot(slots) {
		o.stamp(s)
	}
	return o
}

func (o *order) stamp(s Slot) {
	o.live[o.next>>6] |= 1 << (o.next & 63)
	o.slotAt[o.next], o.stampOf[s] = s, o.next
	o.next++
}

func (o *order) isLive(stamp int32) bool { return o.live[stamp>>6]>>(stamp&63)&1 != 0 }

// touch moves s to the front.
func (o *order) touch(s Slot) {
	if int(o.next) == len(o.slotAt) {
		o.renumber()
	}
	old := o.stampOf[s]
	o.live[old>>6] &^= 1 << (old & 63)
	o.stamp(s)
	for !o.isLive(o.oldest) {
		o.oldest++
	}
}

func (o *order) renumber() {
	first, end := o.oldest, o.next
	o.oldest, o.next = 0, 0
	for stamp := first; stamp < end; stamp++ {
		if o.isLive(stamp) {
			o.live[stamp>>6] &^= 1 << (stamp & 63)
			o.stamp(o.slotAt[stamp])
		}
	}
}

// place returns where s is in the list, counting from 1 at the front.
func (o *order) place(s Slot) int {
	stamp := o.stampOf[s]
	n := bits.OnesCount64(o.live[stamp>>6] >> (stamp & 63))
	for _, word := range o.live[stamp>>6+1 : (o.next+63)>>6] {
		n += bits.OnesCount64(word)
	}
	return n
}

// last returns the least recently used slot.
func (o *order) last() Slot { return o.slotAt[o.oldest] }

// fromLast yields the slots from the least recently used to the most.
func (o *order) fromLast(yield func(Slot) bool) {
	for stamp := o.oldest; stamp < o.next; stamp++ {
		if o.isLive(stamp) && !yield(o.slotAt[stamp]) {
			return
		}
	}
}
