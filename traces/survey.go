package traces

import (
	"errors"
	"io"
	"maps"
	"math/bits"
)

// Profile describes the sizes and the spread of a source's requests.
type Profile struct {
	Smallest, Largest int // blocks in a request
	// Sizes[i] counts the requests of up to 2^i blocks that no earlier entry counts.
	Sizes []int64
	// Footprint is the number of distinct blocks touched, over all devices.
	// Beyond 262,144 pieces of 32 KiB it comes from a sample, and Estimated is set.
	Footprint int64
	Estimated bool
}

// Survey reads s to its end, in bounded memory.
func Survey(s Source) (Profile, error) {
	var p Profile
	touched := footprint{pieces: map[uint64]uint64{}}
	for {
		r, err := s.Next()
		if errors.Is(err, io.EOF) {
			p.Footprint, p.Estimated = touched.blocks(), touched.level > 0
			return p, nil
		} else if err != nil {
			return Profile{}, err
		}
		if r.Blocks < 1 {
			continue
		}
		if p.Smallest == 0 || r.Blocks < p.Smallest {
			p.Smallest = r.Blocks
		}
		p.Largest = max(p.Largest, r.Blocks)
		class := bits.Len(uint(r.Blocks - 1))
		for len(p.Sizes) <= class {
			p.Sizes = append(p.Sizes, 0)
		}
		p.Sizes[class]++
		touched.add(r)
	}
}

const (
	pieceBlocks = 64
	maxPieces   = 1 << 18
)

// footprint keeps a bit for each block of the pieces whose hash starts with
// level zeros. Whenever there are too many, the level rises and half go.
type footprint struct {
	pieces map[uint64]uint64 // by hash
	level  int
}

func (f *footprint) add(r Request) {
	device := scramble(uint64(r.Device) + 1)
	for block, end := uint64(r.Block), uint64(r.Block)+uint64(r.Blocks); block < end; {
		first := block % pieceBlocks
		count := min(pieceBlocks-first, end-block)
		if hash := scramble(device + block/pieceBlocks); bits.LeadingZeros64(hash) >= f.level {
			f.pieces[hash] |= (1<<count - 1) << first
			if len(f.pieces) > maxPieces {
				f.level++
				maps.DeleteFunc(f.pieces, func(hash, _ uint64) bool { return bits.LeadingZeros64(hash) < f.level })
			}
		}
		block += count
	}
}

func (f *footprint) blocks() int64 {
	var total int64
	for _, mask := range f.pieces {
		total += int64(bits.OnesCount64(mask))
	}
	return total << f.level
}

// scramble is SplitMix64's finaliser, which maps no two values to one.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
