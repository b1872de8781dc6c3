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
	pages []*page           // as far as the last in use
	slab  [][BlockSize]byte // not yet handed out
	count int
}

const pageBlocks = 128

type page [pageBlocks]*[BlockSize]byte

func (s *Sparse) block(lba LBA) *[BlockSize]byte {
	if i := int(lba / pageBlocks); i < len(s.pages) && s.pages[i] != nil {
		return s.pages[i][lba%pageBlocks]
	}
	return nil
}

// Slabs grow with the contents, so that a thousand nearly blank drives stay small.
const minSlab, maxSlab = 4, 256

// NewSparse returns blank media.
func NewSparse() *Sparse { return &Sparse{} }

// ReadBlock copies a block out.
func (s *Sparse) ReadBlock(lba LBA, block []byte) error {
	if stored := s.block(lba); stored != nil {
		copy(block, stored[:])
	} else {
		clear(block)
	}
	return nil
}

// WriteBlock copies a block in.
func (s *Sparse) WriteBlock(lba LBA, block []byte) error {
	stored := s.block(lba)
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
	i := int(lba / pageBlocks)
	if i >= len(s.pages) {
		s.pages = append(s.pages, make([]*page, i+1-len(s.pages))...)
	}
	if s.pages[i] == nil {
		s.pages[i] = new(page)
	}
	if len(s.slab) == 0 {
		s.slab = make([][BlockSize]byte, min(max(s.count/4, minSlab), maxSlab))
	}
	stored := &s.slab[0]
	s.slab = s.slab[1:]
	s.pages[i][lba%pageBlocks] = stored
	s.count++
	return stored
}

// Sync has nothing to do.
func (s *Sparse) Sync() error { return nil }

// Erase gives all the memory back.
func (s *Sparse) Erase() error {
	*s = Sparse{}
	return nil
}
