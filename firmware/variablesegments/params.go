package variablesegments

//go:generate go tool msgp -unexported -io=false -tests=false
//msgp:limit arrays:65536 maps:64
//msgp:tuple params

// params is what the controller is told at boot. Lengths are in sectors.
type params struct {
	Nodes []int32 // by array index
	Depth int

	Blocks int // of each disk: a whole number of units
	Unit   int

	Cache   int
	Fixed   int // every segment's length, or 0 for variable ones
	Pending int // the most that changes to parity may take
}
