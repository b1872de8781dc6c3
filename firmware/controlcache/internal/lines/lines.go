// Package lines is a set-associative cache of lines of shared memory.
package lines

import "slices"

const (
	// Words is the length of a line, in 32-bit words.
	Words = 8
	// Bytes is the length of a line.
	Bytes = 4 * Words
	// TagBytes is the memory that a cache spends on a line beside its words.
	TagBytes = 4
)

// A Number is a line's place in shared memory.
type Number uint32

// A Line is the unit that is fetched, cached and invalidated.
type Line [Words]uint32

type way struct {
	number Number
	line   Line
}

// A Cache replaces the least recently used line of a set.
type Cache struct {
	ways int
	sets [][]way // most recently used first
}

// New returns an empty cache of at least that many lines, in whole sets.
func New(lines, ways int) *Cache {
	return &Cache{ways, make([][]way, max(1, (lines+ways-1)/ways))}
}

// Size returns how many lines the cache can hold.
func (c *Cache) Size() int { return len(c.sets) * c.ways }

// Held returns how many lines the cache holds.
func (c *Cache) Held() int {
	n := 0
	for _, set := range c.sets {
		n += len(set)
	}
	return n
}

// find returns a line's set and its place there, or -1. The number is hashed so
// that no table's stride favours some sets, as the sizing model assumes.
func (c *Cache) find(n Number) (*[]way, int) {
	h := uint32(n)
	h = (h ^ h>>16) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	set := &c.sets[(h^h>>16)%uint32(len(c.sets))]
	return set, slices.IndexFunc(*set, func(w way) bool { return w.number == n })
}

// Get returns a line if the cache holds it.
func (c *Cache) Get(n Number) (Line, bool) {
	set, i := c.find(n)
	if i < 0 {
		return Line{}, false
	}
	w := (*set)[i]
	copy((*set)[1:], (*set)[:i])
	(*set)[0] = w
	return w.line, true
}

// Put stores a line.
func (c *Cache) Put(n Number, line Line) {
	c.Drop(n)
	set, _ := c.find(n)
	*set = slices.Insert((*set)[:min(len(*set), c.ways-1)], 0, way{n, line})
}

// Drop forgets a line.
func (c *Cache) Drop(n Number) {
	if set, i := c.find(n); i >= 0 {
		*set = slices.Delete(*set, i, i+1)
	}
}
