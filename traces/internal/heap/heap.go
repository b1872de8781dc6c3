// Package heap is a typed min-heap. container/heap allocates for every push.
package heap

// Heap keeps its least item first. Set Less before use.
type Heap[T any] struct {
	Less  func(a, b *T) bool
	items []T
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return len(h.items) }

// First returns the least item, which stays in the heap.
func (h *Heap[T]) First() *T { return &h.items[0] }

// Push adds an item.
func (h *Heap[T]) Push(item T) {
	h.items = append(h.items, item)
	for i := len(h.items) - 1; i > 0 && h.swapIfLess(i, (i-1)/2); {
		i = (i - 1) / 2
	}
}

// Pop removes the least item.
func (h *Heap[T]) Pop() T {
	first, last := h.items[0], len(h.items)-1
	h.items[0] = h.items[last]
	h.items = h.items[:last]
	for parent, child := 0, 1; child < last; parent, child = child, 2*child+1 {
		if child+1 < last && h.Less(&h.items[child+1], &h.items[child]) {
			child++
		}
		if !h.swapIfLess(child, parent) {
			break
		}
	}
	return first
}

func (h *Heap[T]) swapIfLess(child, parent int) bool {
	less := h.Less(&h.items[child], &h.items[parent])
	if less {
		h.items[child], h.items[parent] = h.items[parent], h.items[child]
	}
	return less
}
