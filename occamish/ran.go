package occamish

// A Seed is the state of occam's random number generator.
type Seed uint32

// Ran is occam's RAN: it steps the seed and returns a value from 0 to 1. Rounding
// to 32 bits makes 1 itself possible.
func (s *Seed) Ran() float32 {
	*s = *s*1664525 + 1
	return float32(*s>>1) / (1 << 31)
}
