package traces

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func drain(s Source) ([]Request, error) {
	var all []Request
	for {
		r, err := s.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		}
		if err != nil {
			return all, err
		}
		all = append(all, r)
	}
}

func generate(t testing.TB, w Workload, disks int, blocks Block) []Request {
	t.Helper()
	s, err := w.Generate(disks, blocks)
	if err != nil {
		t.Fatal(err)
	}
	all, err := drain(s)
	if err != nil || len(all) != w.Requests {
		t.Fatalf("got %d of %d requests: %v", len(all), w.Requests, err)
	}
	return all
}

// wantShare allows four standard deviations of a binomial count.
func wantShare(t *testing.T, what string, all []Request, want float64, is func(Request) bool) {
	t.Helper()
	count, n := 0.0, float64(len(all))
	for _, r := range all {
		if is(r) {
			count++
		}
	}
	if math.Abs(count/n-want) > 4*math.Sqrt(want*(1-want)/n) {
		t.Errorf("%s: share %.4f, want %.4f", what, count/n, want)
	}
}

func TestRanStepsAsOccamsDoes(t *testing.T) {
	seed := ran(1)
	for _, want := range []int32{1664526, 391234231, -962933428} {
		if got := int32(seed.next()); got != want {
			t.Errorf("seed %d, want %d", got, want)
		}
	}
}

func TestThesisWorkloadHasTheThesisDistribution(t *testing.T) {
	all := generate(t, Thesis(), 5, 40_000)
	for disk := range Block(5) {
		wantShare(t, "reads of one disk", all, 0.1, func(r Request) bool { return r.Op == Read && r.Block%5 == disk })
	}
	for _, z := range []float64{50, 100, 150, 199, 200} {
		wantShare(t, "first zones", all, math.Pow(z*(z+1)/(200*201), 2), func(r Request) bool { return r.Block/5 < Block(z)*200 })
	}
	wantShare(t, "odd addresses", all, 0.5, func(r Request) bool { return r.Block/5%2 == 1 })
	wantShare(t, "start of a zone", all, 0.25, func(r Request) bool { return r.Block/5%200 < 50 })
}

func TestSmallDisksKeepTheirSkew(t *testing.T) {
	w := Workload{Requests: 20_000, Seed: 7}
	wantShare(t, "cubic", generate(t, w, 1, 2), math.Pow(100*101.0/(200*201), 2), func(r Request) bool { return r.Block == 0 })
	w.Skew = Uniform
	wantShare(t, "uniform", generate(t, w, 1, 7), 1.0/7, func(r Request) bool { return r.Block == 6 })
}

func TestRequestsAreAlignedAndInsideTheArray(t *testing.T) {
	for _, blocks := range []Block{3, 199, 201, 40_000, 1 << 50} {
		for _, size := range []int{1, 7, 8, 15} {
			for _, r := range generate(t, Workload{Requests: 2000, ReadShare: 1, RequestBlocks: size}, 5, blocks) {
				if r.Op != Read || r.Blocks != size || r.Block < 0 || r.Block%Block(size) != 0 || r.Block+Block(size) > 5*blocks {
					t.Fatalf("disks of %d blocks, size %d: %+v", blocks, size, r)
				}
			}
		}
	}
}

func TestArrivalsArePoissonAndMoveNoAddress(t *testing.T) {
	w := Thesis()
	w.Rate = 100
	timed := generate(t, w, 5, 40_000)
	for i := len(timed) - 1; i > 0; i-- {
		timed[i].At -= timed[i-1].At
	}
	for _, ms := range []time.Duration{0, 2, 10, 35} {
		wantShare(t, "long gaps", timed, math.Exp(-float64(ms)/10), func(r Request) bool { return r.At >= ms*time.Millisecond })
	}
	if !slices.EqualFunc(timed, generate(t, Thesis(), 5, 40_000), func(a, b Request) bool { a.At = 0; return a == b }) {
		t.Error("the rate changed the requests")
	}
}

func TestBadWorkloadIsRefused(t *testing.T) {
	for want, w := range map[string]Workload{
		"negative":     {Requests: -1},
		"read share":   {ReadShare: math.NaN()},
		"skew":         {Skew: 9},
		"request size": {RequestBlocks: -1},
		"arrival rate": {Rate: math.Inf(1)},
		"ten years":    {Requests: 1, Rate: 1e-12},
		"does not fit": {RequestBlocks: 51},
	} {
		if _, err := w.Generate(5, 10); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", w, err, want)
		}
	}
}

func TestSkewReadsItsOwnName(t *testing.T) {
	var s Skew
	if err := s.UnmarshalText([]byte("Uniform")); err != nil || s != Uniform {
		t.Errorf("got %v, %v", s, err)
	}
	if err := s.UnmarshalText([]byte("zipf")); err == nil {
		t.Error("an unknown skew was accepted")
	}
}

func TestLimitStopsASource(t *testing.T) {
	for limit, want := range map[int]int{0: 0, 1: 1, 5: 2} {
		if got, _ := drain(Limit(Of(Request{}, Request{}), limit)); len(got) != want {
			t.Errorf("limit %d gave %d requests, want %d", limit, len(got), want)
		}
	}
}

func BenchmarkGenerate(b *testing.B) {
	w := Thesis()
	w.Requests = math.MaxInt32
	s, err := w.Generate(5, 40_000)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		_, _ = s.Next()
	}
}
