package emu

import (
	"encoding/binary"
	"hash/crc32"
	"slices"

	"tramway/traces"
)

// A ledger remembers a checksum of what each block should hold.
type ledger struct {
	pages []*page // as far as the last in use
	used  bool    // blocks not written in this run may hold anything
	// earlier holds what else a block may hold, since a write that fails may or may not have happened.
	earlier map[traces.Block][]uint32
}

const pageBlocks = 512

type page [pageBlocks]entry

type entry struct{ version, sum uint32 } // version 0 was never written

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	blankSum   = crc32.Checksum(make([]byte, traces.BlockSize), castagnoli)
)

func (l *ledger) entry(b traces.Block) entry {
	if i := int(b / pageBlocks); i < len(l.pages) && l.pages[i] != nil && l.pages[i][b%pageBlocks].version > 0 {
		return l.pages[i][b%pageBlocks]
	}
	return entry{sum: blankSum}
}

// compose fills data with the next version of each block from first on.
func (l *ledger) compose(first traces.Block, data []byte) {
	for b := first; len(data) > 0; b, data = b+1, data[traces.BlockSize:] {
		block, version := (*[traces.BlockSize]byte)(data), uint64(l.entry(b).version+1)
		binary.LittleEndian.PutUint64(block[:], uint64(b))
		binary.LittleEndian.PutUint64(block[8:], version)
		// An odd step, so that no two words are equal and no two blocks are alike.
		step := (uint64(b)<<24^version)*0x9e3779b97f4a7c15 | 1
		for at, word := 16, step; at < len(block); at, word = at+8, word+step {
			binary.LittleEndian.PutUint64(block[at:], word)
		}
	}
}

func (l *ledger) enter(b traces.Block, data []byte, failed bool) {
	old := l.entry(b)
	switch {
	case failed && !l.knows(b):
		return
	case failed:
		if l.earlier == nil {
			l.earlier = map[traces.Block][]uint32{}
		}
		l.earlier[b] = append(l.earlier[b], old.sum)
	case len(l.earlier) > 0:
		delete(l.earlier, b)
	}
	i := int(b / pageBlocks)
	if i >= len(l.pages) {
		l.pages = append(l.pages, make([]*page, i+1-len(l.pages))...)
	}
	if l.pages[i] == nil {
		l.pages[i] = new(page)
	}
	l.pages[i][b%pageBlocks] = entry{max(old.version+1, 1), crc32.Checksum(data, castagnoli)}
}

func (l *ledger) knows(b traces.Block) bool { return !l.used || l.entry(b).version > 0 }

func (l *ledger) agrees(b traces.Block, data []byte) bool {
	sum := crc32.Checksum(data, castagnoli)
	return sum == l.entry(b).sum || slices.Contains(l.earlier[b], sum)
}

// written yields the blocks written in this run, in order.
func (l *ledger) written(yield func(traces.Block) bool) {
	for i, p := range l.pages {
		for j := 0; p != nil && j < len(p); j++ {
			if p[j].version > 0 && !yield(traces.Block(i)*pageBlocks+traces.Block(j)) {
				return
			}
		}
	}
}
