package traces

import (
	"fmt"
	"io"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"time"
)

// Skew is how a workload spreads its requests over a disk's addresses.
type Skew uint8

const (
	// Cubic cuts the addresses into 200 zones and draws zone z, counted from
	// 1, with weight z³, as the thesis does.
	Cubic Skew = iota
	// Uniform makes every address equally likely.
	Uniform
)

// String returns "cubic" or "uniform".
func (s Skew) String() string {
	switch s {
	case Cubic:
		return "cubic"
	case Uniform:
		return "uniform"
	}
	return fmt.Sprintf("skew %d", uint8(s))
}

// MarshalText returns the skew's name.
func (s Skew) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText takes a skew's name, in any letter case.
func (s *Skew) UnmarshalText(text []byte) error {
	for _, known := range []Skew{Cubic, Uniform} {
		if strings.EqualFold(strings.TrimSpace(string(text)), known.String()) {
			*s = known
			return nil
		}
	}
	return fmt.Errorf("unknown skew %q: use cubic or uniform", text)
}

// Workload describes a stream of random requests.
type Workload struct {
	Requests      int
	Seed          uint32
	ReadShare     float64 // from 0 to 1
	Skew          Skew
	RequestBlocks int     // the size of each request; 0 means 1
	Rate          float64 // Poisson arrivals per second; 0 leaves every At zero
}

// Thesis returns the workload of the thesis's section 4.4.
func Thesis() Workload {
	return Workload{Requests: 50_000, Seed: 1, ReadShare: 0.5, Skew: Cubic}
}

const (
	zones   = 200
	maxRate = 1e9 // one arrival a tick
	// maxSeconds is ten years, which leaves a time.Duration room for bad luck.
	maxSeconds = 10 * 365 * 24 * 3600
)

// validate reports the first field that is out of range.
func (w Workload) validate() error {
	switch {
	case w.Requests < 0:
		return fmt.Errorf("the number of requests is %d: it cannot be negative", w.Requests)
	case math.IsNaN(w.ReadShare) || w.ReadShare < 0 || w.ReadShare > 1:
		return fmt.Errorf("the read share is %v: it must be from 0 to 1", w.ReadShare)
	case w.Skew > Uniform:
		return fmt.Errorf("unknown %v: use cubic or uniform", w.Skew)
	case w.RequestBlocks < 0 || w.RequestBlocks > maxRequestBlocks:
		return fmt.Errorf("the request size is %d blocks: it must be from 1 to %d", w.RequestBlocks, maxRequestBlocks)
	case math.IsNaN(w.Rate) || w.Rate < 0 || w.Rate > maxRate:
		return fmt.Errorf("the arrival rate is %v a second: it must be from 0 to %.0f", w.Rate, maxRate)
	case w.Rate > 0 && float64(w.Requests)/w.Rate > maxSeconds:
		return fmt.Errorf("%d requests at %v a second would take over ten years", w.Requests, w.Rate)
	}
	return nil
}

// Generate returns the workload for an array with that many logical disks.
// A request's block is address*dataDisks + disk, rounded down to a multiple of
// the request size. The same arguments give the same requests on any machine.
func (w Workload) Generate(dataDisks int, blocksPerDisk Block) (Source, error) {
	if err := w.validate(); err != nil {
		return nil, err
	}
	if dataDisks < 1 || dataDisks > math.MaxInt32 || blocksPerDisk < 1 || blocksPerDisk > maxBlock/Block(dataDisks) {
		return nil, fmt.Errorf("cannot generate requests for %d data disks of %d blocks", dataDisks, blocksPerDisk)
	}
	g := &generator{
		left:      w.Requests,
		seed:      ran(w.Seed),
		reads:     uint64(w.ReadShare * (1 << 32)),
		disks:     uint64(dataDisks),
		addresses: uint64(blocksPerDisk),
		size:      Block(max(w.RequestBlocks, 1)),
		capacity:  blocksPerDisk * Block(dataDisks),
	}
	if g.size > g.capacity {
		return nil, fmt.Errorf("a request of %d blocks does not fit an array of %d", g.size, g.capacity)
	}
	if w.Rate > 0 {
		g.meanGap = float64(time.Second) / w.Rate
		g.arrivals = rand.NewPCG(uint64(w.Seed), 0)
	}
	g.weighZones(w.Skew)
	return g, nil
}

// ran is the seed of occam's RAN.
type ran uint32

// next returns RAN's value as a fraction of 2³². RAN itself rounds that to a
// REAL32, which now and then gives 1.0. Callers scale the fraction and never
// take a remainder, because the low bits have short periods.
func (s *ran) next() uint64 {
	*s = *s*1664525 + 1
	return uint64(*s)
}

const guideBits = 10

type generator struct {
	left             int
	seed             ran
	reads            uint64 // a draw below this is a read
	disks, addresses uint64
	size, capacity   Block

	zoneEnd [zones]uint64         // a draw picks the first zone whose end is above it
	guide   [1 << guideBits]uint8 // where to start looking, by the draw's top bits

	arrivals *rand.PCG // a stream of its own, so that the rate moves no address
	meanGap  float64   // ns
	at       time.Duration
}

func (g *generator) weighZones(skew Skew) {
	var total uint64
	for z := range uint64(zones) {
		if skew == Cubic {
			total += (z + 1) * (z + 1) * (z + 1)
		} else {
			total++
		}
		g.zoneEnd[z] = total
	}
	for z := range g.zoneEnd {
		g.zoneEnd[z] = g.zoneEnd[z] << 32 / total
	}
	var z uint8
	for i := range g.guide {
		for g.zoneEnd[z] <= uint64(i)<<(32-guideBits) {
			z++
		}
		g.guide[i] = z
	}
}

func (g *generator) Next() (Request, error) {
	if g.left == 0 {
		return Request{}, io.EOF
	}
	g.left--
	r := Request{Op: Write, Blocks: int(g.size), At: g.at}
	if g.seed.next() < g.reads {
		r.Op = Read
	}
	disk := g.seed.next() * g.disks >> 32
	r.Block = Block(g.address()*g.disks + disk)
	if g.size > 1 {
		r.Block -= r.Block % g.size
		if r.Block+g.size > g.capacity {
			r.Block -= g.size
		}
	}
	if g.arrivals != nil {
		g.at += time.Duration(math.Round(exponential(g.arrivals) * g.meanGap))
	}
	return r, nil
}

// address draws a zone, then a point within it, and scales that to the disk.
// Zones therefore need not hold a whole number of blocks.
func (g *generator) address() uint64 {
	draw := g.seed.next()
	zone := uint64(g.guide[draw>>(32-guideBits)])
	for g.zoneEnd[zone] <= draw {
		zone++
	}
	hi, lo := bits.Mul64(zone<<32|g.seed.next(), g.addresses)
	return (hi<<32 | lo>>32) / zones
}

// exponential draws with mean 1 by von Neumann's method. It only compares
// integers, where math.Log may differ in its last bit between processors.
func exponential(source *rand.PCG) float64 {
	for whole := uint64(0); ; whole++ {
		first := source.Uint64()
		odd := true // the length of the falling run that starts at first
		for last, next := first, source.Uint64(); next < last; last, next = next, source.Uint64() {
			odd = !odd
		}
		if odd {
			return float64(whole<<32|first>>32) / (1 << 32)
		}
	}
}
