package traces

import (
	"reflect"
	"testing"
)

func TestSurveyCountsEachBlockOnce(t *testing.T) {
	got, err := Survey(Of(
		Request{Block: 60, Blocks: 200}, Request{Block: 250, Blocks: 16}, Request{Op: Flush},
		Request{Block: 60, Blocks: 1, Device: 1}, Request{Block: 0, Blocks: 9},
	))
	must(t, err)
	if want := (Profile{1, 200, []int64{1, 0, 0, 0, 2, 0, 0, 0, 1}, 206 + 1 + 9, false}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestHugeFootprintIsEstimatedWithinOnePercent(t *testing.T) {
	var requests []Request
	for i := range Block(60) {
		requests = append(requests, Request{Block: i << 30, Blocks: 1 << 21}, Request{Block: i<<30 + 5, Blocks: 1 << 20})
	}
	got, err := Survey(Of(requests...))
	must(t, err)
	if ratio := float64(got.Footprint) / (60 << 21); !got.Estimated || ratio < 0.99 || ratio > 1.01 {
		t.Errorf("%+v is %.4f of the truth", got, ratio)
	}
}
