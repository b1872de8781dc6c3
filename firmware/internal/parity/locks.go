package parity

import "tramway/occamish"

// Locks lets a controller's processes take turns at stripes or blocks, first come, first served.
// Make one with make or a literal.
type Locks[K comparable] map[K][]*occamish.Queue[struct{}]

// Take waits until the key is p's. If it is not held, no other process runs in between.
func (l Locks[K]) Take(p *occamish.Process, key K) {
	waiting, held := l[key]
	if !held {
		l[key] = nil
		return
	}
	turn := occamish.NewQueue[struct{}]("a locked stripe")
	l[key] = append(waiting, turn)
	turn.Get(p)
}

// Release passes the key to the process that has waited longest.
func (l Locks[K]) Release(p *occamish.Process, key K) {
	waiting := l[key]
	if len(waiting) == 0 {
		delete(l, key)
		return
	}
	l[key] = waiting[1:]
	waiting[0].Put(p, struct{}{})
}

// Held reports whether any process has the key.
func (l Locks[K]) Held(key K) bool {
	_, held := l[key]
	return held
}
