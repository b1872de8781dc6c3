package lines

import (
	"math"
	"math/rand/v2"
	"testing"

	"tramway/internal/sizing"
)

func TestTheLeastRecentlyUsedLineGoes(t *testing.T) {
	c := New(2, 2)
	c.Put(1, Line{})
	c.Put(2, Line{})
	c.Get(1)
	c.Put(3, Line{})
	for n, want := range map[Number]bool{1: true, 2: false, 3: true} {
		if _, held := c.Get(n); held != want {
			t.Errorf("line %d held: %v, want %v", n, held, want)
		}
	}
}

func TestAHitAlwaysEqualsAPlainMap(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		c, want, hits := New(1+random.IntN(16), 1+random.IntN(4)), map[Number]Line{}, 0
		for range 1000 {
			switch n := Number(random.IntN(24)); random.IntN(4) {
			case 0:
				want[n] = Line{random.Uint32()}
				c.Put(n, want[n])
			case 1:
				delete(want, n)
				c.Drop(n)
			default:
				if got, hit := c.Get(n); hit {
					hits++
					if line, ok := want[n]; !ok || got != line {
						t.Fatalf("seed %d: line %d is %v, want %v", seed, n, got, line)
					}
				}
			}
		}
		if hits == 0 || c.Held() > c.Size() {
			t.Fatalf("seed %d: %d hits, and %d lines held in %d", seed, hits, c.Held(), c.Size())
		}
	}
}

func TestAnyStrideFillsTheSetsAsTheModelAssumes(t *testing.T) {
	const information = 20_000
	for _, stride := range []Number{1, 2, 8, 1024} {
		c := New(information, 4)
		for n := range Number(information) {
			c.Put(n*stride, Line{})
		}
		if got, want := float64(c.Held())/information, sizing.HitRate(4, 1); math.Abs(got-want) > 0.01 {
			t.Errorf("stride %d: %.3f of the lines are held, want %.3f", stride, got, want)
		}
	}
}
