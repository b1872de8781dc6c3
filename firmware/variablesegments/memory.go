package variablesegments

import (
	"cmp"
	"slices"
)

// A segment is a stretch of the cache's memory, counted in sectors.
type segment struct {
	offset, length int
	below, above   *segment // its neighbours in memory
	free           bool

	// The rest has meaning while the segment is in use.
	first        sector // the disk sector that its first is for
	dirty        bool   // it holds changes to parity, not data
	older, newer *segment
}

// memory hands out segments of exactly the length asked for (section 4).
type memory struct {
	bottom *segment
	unused []*segment // the free segments, by length and then offset
	used   int        // sectors
}

func newMemory(sectors int) memory {
	all := &segment{length: sectors, free: true}
	return memory{bottom: all, unused: []*segment{all}}
}

// take cuts a segment from the smallest free one that is long enough. It returns nil if none is.
func (m *memory) take(length int) *segment {
	i := m.search(&segment{length: length})
	if i == len(m.unused) {
		return nil
	}
	s := m.unused[i]
	m.unlist(s)
	if s.length > length {
		rest := &segment{offset: s.offset + length, length: s.length - length, below: s, above: s.above}
		if s.above != nil {
			s.above.below = rest
		}
		s.length, s.above = length, rest
		m.list(rest)
	}
	m.used += length
	return s
}

// give takes a segment back, and merges it with any free neighbour.
func (m *memory) give(s *segment) {
	m.used -= s.length
	if above := s.above; above != nil && above.free {
		m.unlist(above)
		s.absorb()
	}
	if below := s.below; below != nil && below.free {
		m.unlist(below)
		s = below
		s.absorb()
	}
	m.list(s)
}

// absorb joins the segment above to s.
func (s *segment) absorb() {
	s.length += s.above.length
	if s.above = s.above.above; s.above != nil {
		s.above.below = s
	}
}

func (m *memory) list(s *segment) {
	s.free = true
	m.unused = slices.Insert(m.unused, m.search(s), s)
}

func (m *memory) unlist(s *segment) {
	s.free = false
	i := m.search(s)
	m.unused = slices.Delete(m.unused, i, i+1)
}

func (m *memory) search(s *segment) int {
	i, _ := slices.BinarySearchFunc(m.unused, s, func(a, b *segment) int {
		return cmp.Or(a.length-b.length, a.offset-b.offset)
	})
	return i
}

// queue orders segments in use by age.
type queue struct {
	oldest, newest *segment
	sectors        int
}

func (q *queue) push(s *segment) {
	if s.older, s.newer = q.newest, nil; q.newest != nil {
		q.newest.newer = s
	} else {
		q.oldest = s
	}
	q.newest = s
	q.sectors += s.length
}

func (q *queue) remove(s *segment) {
	if s.older != nil {
		s.older.newer = s.newer
	} else {
		q.oldest = s.newer
	}
	if s.newer != nil {
		s.newer.older = s.older
	} else {
		q.newest = s.older
	}
	q.sectors -= s.length
}
