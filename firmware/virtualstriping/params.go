package virtualstriping

//go:generate go tool msgp -unexported -io=false -tests=false
//msgp:limit arrays:65536 maps:64
//msgp:tuple params

// params is what every node is told at boot.
type params struct {
	Nodes []int32 // by array index
	Depth int

	Rows      int // the host's blocks, for each data disk
	Addresses int // that each disk's node offers
	Blocks    int // of each drive, over which they float
	InOrder   bool

	Collectors int // 0 for RAID 5
	Age        int // writes
}
