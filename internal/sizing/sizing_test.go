package sizing

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestHitRateAgreesWithLinesThrownIntoSets(t *testing.T) {
	const lines = 120_000
	random := rand.New(rand.NewPCG(1, 2))
	for _, ways := range []int{1, 2, 4, 8} {
		for _, ratio := range []float64{0.5, 1, 2, 3} {
			sets := make([]int, int(lines*ratio)/ways)
			held := 0
			for range lines {
				if s := random.IntN(len(sets)); sets[s] < ways {
					sets[s]++
					held++
				}
			}
			if got, want := HitRate(ways, ratio), float64(held)/lines; math.Abs(got-want) > 0.005 {
				t.Errorf("%d ways, %v times: model %.4f, thrown %.4f", ways, ratio, got, want)
			}
		}
	}
}

func TestMultipleIsTheLeastThatReachesTheTarget(t *testing.T) {
	for _, c := range []struct {
		ways   int
		target float64
		want   int
	}{{4, 0.80, 1}, {4, 0.81, 2}, {4, 0.95, 2}, {4, 0.97, 3}, {1, 0.95, 10}} {
		if got := Multiple(c.ways, c.target); got != c.want {
			t.Errorf("Multiple(%d, %v) = %d, want %d", c.ways, c.target, got, c.want)
		}
	}
}

func TestInformationSumsOverResources(t *testing.T) {
	if got := Information(Use{1, 1}, Use{2, 100}, Use{3, 0}); got != 201 {
		t.Errorf("got %d lines, want 201", got)
	}
}
