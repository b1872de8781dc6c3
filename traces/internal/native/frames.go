package native

//go:generate go tool msgp -file $GOFILE -io=false -tests=false
//msgp:limit arrays:4096 maps:64
//msgp:tuple Entry

// Header is the first frame: what made the trace.
type Header struct {
	Config string `msg:"config"`
	Seed   uint32 `msg:"seed"`
	Timing string `msg:"timing"`
}

// Batch is every later frame.
type Batch struct {
	Before  uint64  `msg:"before"` // entries in earlier frames, so a lost frame is noticed
	Last    bool    `msg:"last"`   // so a cut between frames is noticed
	Entries []Entry `msg:"entries"`
}

// Entry is one request.
type Entry struct {
	Op     uint8 // 0 read, 1 write, 2 flush
	Block  uint64
	Blocks uint32
	Gap    uint64 // ns since the entry before
	Device uint32
}
