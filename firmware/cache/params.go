package cache

//go:generate go tool msgp -io=false -tests=false
//msgp:limit arrays:131072 maps:64
//msgp:tuple Params Keeping

// Params is what a cache node is told, at boot or when it is adopted.
type Params struct {
	Member       bool // false for a spare, which stands by
	Blocks       int  // used on its disk
	Slots        int  // 0 for no cache
	Direct       bool
	Warm         bool
	DestageAhead int
	Mapped       bool // a neighbour keeps a map of the cache
	Bitmap       bool // as a bit for each block, not an address for each slot
}

// Keeping is the payload of a remap: who is to keep a cache's map from now on.
type Keeping struct {
	Keeper     int32
	Route      []byte
	Generation int32 // tells this map from earlier ones
}
