package scsi

// Media is what a drive's platters store. A block never written reads as zeros.
// The drive passes only addresses within its capacity, and slices of exactly BlockSize bytes.
type Media interface {
	ReadBlock(lba LBA, block []byte) error
	WriteBlock(lba LBA, block []byte) error
	// Sync makes all that was written outlast the host process.
	Sync() error
	// Erase makes every block read as zeros, for FORMAT UNIT.
	Erase() error
}

// Sparse is Media in host memory, which it takes only for blocks that have held something other than zeros.
// Its methods never fail.
type Sparse struct {
	blocks map[LBA]*[BlockSize]byte
	slab   [][BlockSize]byte // not yet handed out
}

// Slabs grow with the contents, so that a thousand nearly blank drives stay small.
const minSlab, maxSlab = 4, 256

// NewSparse returns blank media.
func NewSparse() *Sparse { return &Sparse{} }

// ReadBlock copies a block out.
func (s *Sparse) ReadBlock(lba LBA, block []byte) error {
	if stored := s.blocks[lba]; stored != nil {
		copy(block, stored[:])
	} else {
		clear(block)
	}
	return nil
}

// WriteBlock copies a block in.
func (s *Sparse) WriteBlock(lba LBA, block []byte) error {
	stored := s.blocks[lba]
	if stored == nil {
		if *(*[BlockSize]byte)(block) == [BlockSize]byte{} {
			return nil
		}
		stored = s.add(lba)
	}
	copy(stored[:], block)
	return nil
}

func (s *Sparse) add(lba LBA) *[BlockSize]byte {
	if s.blocks == nil {
		s.blocks = make(map[LBA]*[BlockSize]byte)
	}
	if len(s.slab) == 0 {
		s.slab = make([][BlockSize]byte, min(max(len(s.blocks)/4, minSlab), maxSlab))
	}
	stored := &s.slab[0]
	s.slab = s.slab[1:]
	s.blocks[lba] = stored
	return stored
}

// Sync has nothing to do.
func (s *Sparse) Sync() error { return nil }

// Erase gives all the memory back.
func (s *Sparse) Erase() error {
	*s = Sparse{}
	return nil
}
