package variablesegments

import (
	"math/rand/v2"
	"slices"
	"testing"

	"tramway/scsi"
)

// checkMemory checks that the segments tile the memory, that no two free ones touch, and that all free ones are listed.
func checkMemory(t *testing.T, m *memory) {
	t.Helper()
	offset, used, free := 0, 0, 0
	for s := m.bottom; s != nil; s = s.above {
		if s.offset != offset || s.length < 1 || s.above != nil && (s.above.below != s || s.free && s.above.free) {
			t.Fatalf("at %d: segment %+v", offset, *s)
		}
		if offset += s.length; !s.free {
			used += s.length
		} else if free++; !slices.Contains(m.unused, s) {
			t.Fatalf("the free segment at %d is not listed", s.offset)
		}
	}
	if used != m.used || free != len(m.unused) {
		t.Fatalf("%d sectors used and %d segments free; the tables say %d and %d", used, free, m.used, len(m.unused))
	}
}

func TestTheSmallestGapThatFitsIsTaken(t *testing.T) {
	const size = 200
	random := rand.New(rand.NewPCG(1, 0))
	m := newMemory(size)
	var taken []*segment
	var inUse [size]bool
	for range 5000 {
		if i := random.IntN(2*len(taken) + 1); i < len(taken) && len(taken) > 10 {
			s := taken[i]
			clear(inUse[s.offset:][:s.length])
			taken = slices.Delete(taken, i, i+1)
			m.give(s)
			continue
		}
		length := 1 + random.IntN(16)
		best, bestLength := -1, size+1
		for start, end := 0, 0; start < size; start = end + 1 {
			for end = start; end < size && !inUse[end]; {
				end++
			}
			if n := end - start; n >= length && n < bestLength {
				best, bestLength = start, n
			}
		}
		s := m.take(length)
		if (s == nil) != (best < 0) || s != nil && (s.offset != best || s.length != length) {
			t.Fatalf("take(%d) = %+v, want offset %d", length, s, best)
		}
		if s != nil {
			taken = append(taken, s)
			copy(inUse[s.offset:], slices.Repeat([]bool{true}, length))
		}
		checkMemory(t, &m)
	}
	for _, s := range taken {
		m.give(s)
	}
	if m.bottom.length != size {
		t.Errorf("the memory merged back to %d sectors", m.bottom.length)
	}
}

func TestAnAccessTakesWholeFixedSegmentsOrJustItsLength(t *testing.T) {
	for _, c := range []struct{ fixed, start, taken int }{
		{0, 3, 8}, {4, 0, 8}, {4, 2, 12}, {8, 2, 16}, {16, 8, 16}, {16, 10, 32},
	} {
		taken, filled := newCache(64, c.fixed).put(sector(c.start), make([]byte, 8*scsi.BlockSize))
		if taken != c.taken || filled != 8 {
			t.Errorf("%+v: took %d sectors and filled %d", c, taken, filled)
		}
	}
}

func TestTheLeastRecentlyUsedDataIsReplaced(t *testing.T) {
	c := newCache(8, 0)
	four := make([]byte, 4*scsi.BlockSize)
	c.put(0, four)
	c.put(10, four)
	c.get(1, four[:scsi.BlockSize])
	c.put(20, four)
	for first, want := range map[sector][2]int{0: {0, 0}, 10: {0, 4}, 20: {0, 0}, 2: {2, 4}, 19: {0, 1}} {
		if lo, hi := c.get(first, four); [2]int{lo, hi} != want {
			t.Errorf("from %d, sectors %d to %d are missing; want %v", first, lo, hi, want)
		}
	}
}
