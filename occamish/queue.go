package occamish

import "time"

// A Queue stands for occam's buffer process: any process of one processor may
// put, without waiting, and any may get. Only one may ALT on it.
type Queue[T any] struct {
	name    string
	items   ring[T]
	getters ring[*Process]
	chooser *Process
}

// NewQueue returns an empty queue.
func NewQueue[T any](name string) *Queue[T] { return &Queue[T]{name: name} }

// Len returns how many items wait in the queue.
func (q *Queue[T]) Len() int { return q.items.len }

// Put adds v. A device, which has no process to charge, passes nil for p.
func (q *Queue[T]) Put(p *Process, v T) {
	if p != nil {
		p.Compute(CommunicateCycles + wordCycles)
		p.settle()
	}
	q.items.push(v)
	if q.getters.len > 0 {
		q.getters.pop().Wake()
	} else if q.chooser != nil {
		q.chooser.Wake()
	}
}

// Get waits for the oldest item and returns it.
func (q *Queue[T]) Get(p *Process) T {
	p.Compute(CommunicateCycles + wordCycles)
	for {
		// Another getter may run first and take what this one was woken for.
		if p.Do((*get[T])(q)); q.items.len > 0 {
			return q.items.pop()
		}
	}
}

// GetWithin is Get in an ALT with a time-out.
func (q *Queue[T]) GetWithin(p *Process, d time.Duration) (v T, ok bool) {
	if p.PriAlt(q.Guard(), After(p.Clock()+p.Ticks(d))) != 0 {
		return v, false
	}
	p.Compute(CommunicateCycles + wordCycles)
	return q.items.pop(), true
}

// Guard returns a guard that is ready when the queue holds an item.
func (q *Queue[T]) Guard() Guard { return On((*get[T])(q)) }

type get[T any] Queue[T]

func (q *get[T]) String() string   { return "input on " + q.name }
func (q *get[T]) Ready() bool      { return q.items.len > 0 }
func (q *get[T]) Watch(p *Process) { q.chooser = p }

func (q *get[T]) Begin(p *Process) bool {
	if q.items.len == 0 {
		q.getters.push(p)
	}
	return q.items.len > 0
}

// A ring is a first-in, first-out buffer that grows by doubling.
type ring[T any] struct {
	slots     []T
	head, len int
}

func (r *ring[T]) push(v T) {
	if r.len == len(r.slots) {
		grown := make([]T, max(4, 2*r.len))
		copy(grown[copy(grown, r.slots[r.head:]):], r.slots[:r.head])
		r.slots, r.head = grown, 0
	}
	r.slots[(r.head+r.len)&(len(r.slots)-1)] = v
	r.len++
}

func (r *ring[T]) pop() T {
	v := r.slots[r.head]
	r.head = (r.head + 1) & (len(r.slots) - 1)
	r.len--
	return v
}
