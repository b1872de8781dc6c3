package cache

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOrderAgreesWithAListWalkedFromTheFront(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, slots := range []int{1, 2, 31, 32, 64, 333} {
		o := newOrder(slots)
		var list []Slot
		for s := range Slot(slots) {
			list = slices.Insert(list, 0, s)
		}
		for range 3000 {
			i := random.IntN(slots)
			s := list[i]
			if o.place(s) != i+1 || o.last() != list[slots-1] {
				t.Fatalf("%d slots: slot %d is at %d, not %d; the last is %d, not %d", slots, s, o.place(s), i+1, o.last(), list[slots-1])
			}
			o.touch(s)
			list = slices.Insert(slices.Delete(list, i, i+1), 0, s)
		}
		if slices.Reverse(list); !slices.Equal(slices.Collect(o.fromLast), list) {
			t.Errorf("%d slots: the orders differ", slots)
		}
	}
}
