package text

import (
	"math/big"
	"regexp"
	"testing"
)

var plain = regexp.MustCompile(`^\d{0,25}\.?\d{0,25}([eE][-+]?\d{1,2})?$`)

// FuzzScaled compares with exact arithmetic.
func FuzzScaled(f *testing.F) {
	for _, seed := range []string{"0", ".5", "7.", "1456135200.013118000", "0.29999999999999999", "5e-10", "4e-11", "18446744073.709551616", "1.234,5", "."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		var n Numbers
		n.SetMark('.')
		_, _ = new(Numbers).Whole([]byte(s))
		got, err := n.Scaled([]byte(s), 9)
		if !plain.MatchString(s) {
			return
		}
		exact, ok := new(big.Rat).SetString(s)
		if !ok {
			if err == nil {
				t.Fatalf("%q was read as %d", s, got)
			}
			return
		}
		exact.Mul(exact, big.NewRat(1e9, 1)).Add(exact, big.NewRat(1, 2))
		want := new(big.Int).Quo(exact.Num(), exact.Denom())
		if want.IsUint64() != (err == nil) || err == nil && got != want.Uint64() {
			t.Fatalf("%q: got %d, %v; want %v", s, got, err, want)
		}
	})
}
