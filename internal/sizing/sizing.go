// Package sizing is Kudo and Shimozono's model of how much local memory a
// controller needs to cache control information at a given hit rate.
package sizing

import "math"

// A Use is one table that a function's main path reads.
type Use struct {
	Lines     int // read for each resource
	Resources int // the most that the function handles
}

// Information returns how many lines are worth caching: the paper's figure 3.
func Information(uses ...Use) int {
	total := 0
	for _, u := range uses {
		total += u.Lines * u.Resources
	}
	return total
}

// HitRate returns the share of random accesses that hit a set-associative cache
// whose memory is ratio times the information: the paper's figure 4. The lines
// that fall in one set are Poisson distributed, and the set holds ways of them.
func HitRate(ways int, ratio float64) float64 {
	mean := float64(ways) / ratio
	held := float64(ways)
	p := math.Exp(-mean)
	for n := range ways {
		held -= float64(ways-n) * p
		p *= mean / float64(n+1)
	}
	return held / mean
}

// Multiple returns the least whole multiple of the information that reaches
// the target hit rate, which must be below 1.
func Multiple(ways int, target float64) int {
	m := 1
	for HitRate(ways, float64(m)) < target {
		m++
	}
	return m
}
