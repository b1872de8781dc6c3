package variablesegments

import (
	"crypto/subtle"

	"tramway/scsi"
)

// sector numbers the sectors of all the disks, one disk after another.
type sector int64

// cache keeps copies of data, and changes that have yet to be made to parity. It finds both by sector.
// Data is replaced least recently used first. Changes stay until they are dropped.
type cache struct {
	memory
	fixed int // the length of every segment, or 0 to make each as long as its access

	bytes []byte
	valid []bool // by sector of memory: a fixed segment may have gaps
	held  int    // how many are valid
	table map[sector]*segment

	clean, dirty queue
	steps        int // table and list operations that have not been paid for
}

// cacheBytes is what a cache takes of a node's memory: each sector, its entry in the look-up table,
// and a segment's descriptor in case all are one sector long.
func cacheBytes(sectors int) int { return sectors * (scsi.BlockSize + 12 + 32) }

func newCache(sectors, fixed int) *cache {
	return &cache{
		memory: newMemory(sectors),
		fixed:  fixed,
		bytes:  make([]byte, sectors*scsi.BlockSize),
		valid:  make([]bool, sectors),
		table:  make(map[sector]*segment, sectors),
	}
}

// find returns a sector's contents and its segment, or nil.
func (c *cache) find(at sector) ([]byte, *segment) {
	c.steps++
	return c.peek(at)
}

// peek is find for observers, who pay nothing.
func (c *cache) peek(at sector) ([]byte, *segment) {
	if s := c.table[at]; s != nil {
		if i := s.offset + int(at-s.first); c.valid[i] {
			return sectorOf(c.bytes, i), s
		}
	}
	return nil, nil
}

// get copies out the cached sectors of a run. All the others are in the span from lo up to hi, which is empty on a hit.
func (c *cache) get(first sector, into []byte) (lo, hi int) {
	for i := range sectors(into) {
		if data, s := c.find(first + sector(i)); s != nil {
			copy(sectorOf(into, i), data)
			c.touch(s)
			continue
		}
		if hi == 0 {
			lo = i
		}
		hi = i + 1
	}
	return lo, hi
}

// put stores a run of data, as far as there is room. It returns how many sectors of memory that newly took,
// and how many of the run's sectors are in them.
func (c *cache) put(first sector, data []byte) (taken, filled int) {
	n := sectors(data)
	for i := 0; i < n; i++ {
		at := first + sector(i)
		s := c.table[at]
		if s == nil {
			if s = c.allocate(at, n-i, &c.clean); s == nil {
				continue
			}
			taken += s.length
			filled += min(n-i, int(s.first-at)+s.length)
		}
		copy(c.fill(s, at), sectorOf(data, i))
		c.touch(s)
	}
	return taken, filled
}

// change adds to the changes that are pending on a run of parity, while they take no more than limit sectors.
// It returns how many of the run's sectors it had room for, and how many of those had changes already.
func (c *cache) change(first sector, change []byte, limit int) (stored, merged int) {
	n := sectors(change)
	for i := range n {
		at := first + sector(i)
		s := c.table[at]
		if s == nil {
			if _, length := c.extent(at, n-i); c.dirty.sectors+length > limit {
				return i, merged
			}
			if s = c.allocate(at, n-i, &c.dirty); s == nil {
				return i, merged
			}
		}
		if pending, _ := c.find(at); pending != nil {
			subtle.XORBytes(pending, pending, sectorOf(change, i))
			merged++
		} else {
			copy(c.fill(s, at), sectorOf(change, i))
		}
	}
	return n, merged
}

// withdraw moves whatever is pending on a run of parity into change, and returns how many sectors that was.
func (c *cache) withdraw(first sector, change []byte) (merged int) {
	for i := range sectors(change) {
		if pending, _ := c.find(first + sector(i)); pending != nil {
			subtle.XORBytes(sectorOf(change, i), sectorOf(change, i), pending)
			clear(pending)
			merged++
		}
	}
	return merged
}

// extent says which sectors a new segment is for, if n are wanted from at onwards.
func (c *cache) extent(at sector, n int) (first sector, length int) {
	if c.fixed > 0 {
		return at - at%sector(c.fixed), c.fixed
	}
	for length < n && c.table[at+sector(length)] == nil {
		length++
	}
	return at, length
}

// allocate replaces data until a segment fits. It returns nil if pending changes leave no gap that long.
func (c *cache) allocate(at sector, n int, q *queue) *segment {
	first, length := c.extent(at, n)
	if length > len(c.valid)-c.dirty.sectors {
		return nil
	}
	s := c.take(length)
	for ; s == nil; s = c.take(length) {
		if c.clean.oldest == nil {
			return nil
		}
		c.drop(c.clean.oldest)
	}
	s.first, s.dirty = first, q == &c.dirty
	for i := range sector(length) {
		c.table[first+i] = s
	}
	q.push(s)
	c.steps += 1 + length
	return s
}

// fill makes a sector of a segment valid, and returns its memory.
func (c *cache) fill(s *segment, at sector) []byte {
	i := s.offset + int(at-s.first)
	if !c.valid[i] {
		c.valid[i] = true
		c.held++
	}
	c.steps++
	return sectorOf(c.bytes, i)
}

func (c *cache) touch(s *segment) {
	c.clean.remove(s)
	c.clean.push(s)
}

// drop frees a segment.
func (c *cache) drop(s *segment) {
	for i := range s.length {
		delete(c.table, s.first+sector(i))
		if c.valid[s.offset+i] {
			c.valid[s.offset+i] = false
			c.held--
		}
	}
	if s.dirty {
		c.dirty.remove(s)
	} else {
		c.clean.remove(s)
	}
	c.steps += 1 + s.length
	c.give(s)
}

// forget frees every segment that touches a run.
func (c *cache) forget(first sector, n int) {
	for i := range sector(n) {
		if s := c.table[first+i]; s != nil {
			c.drop(s)
		}
	}
}

// A run is the contents of consecutive sectors.
type run struct {
	first sector
	data  []byte
}

// pending returns copies of the valid runs among n sectors.
func (c *cache) pending(first sector, n int) (runs []run) {
	open := false
	for at := first; at < first+sector(n); at++ {
		data, _ := c.find(at)
		if data != nil && !open {
			runs = append(runs, run{first: at})
		}
		if open = data != nil; open {
			last := &runs[len(runs)-1]
			last.data = append(last.data, data...)
		}
	}
	return runs
}

func sectors(data []byte) int { return len(data) / scsi.BlockSize }

func sectorOf(data []byte, i int) []byte { return data[i*scsi.BlockSize:][:scsi.BlockSize] }
