package occamish

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheAgendaAgreesWithAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, count := range []int{3, 20, 200} {
		k := NewKernel()
		var want []*Alarm
		var rang *Alarm
		alarms := make([]*Alarm, count)
		for i := range alarms {
			alarms[i] = k.NewAlarm(func() { rang = alarms[i] })
		}
		for range 20_000 {
			a := alarms[random.IntN(count)]
			switch random.IntN(5) {
			case 0:
				if len(want) > 0 {
					if k.Advance(Limit{Events: 1}); rang != want[0] {
						t.Fatalf("%d alarms: the wrong one rang at %v", count, k.Now())
					}
					want = want[1:]
				}
			case 1:
				a.Cancel()
				want = slices.DeleteFunc(want, func(b *Alarm) bool { return a == b })
			default:
				a.Set(k.Now() + Time(random.IntN(30)))
				want = append(slices.DeleteFunc(want, func(b *Alarm) bool { return a == b }), a)
				slices.SortStableFunc(want, func(a, b *Alarm) int { return int(a.at - b.at) })
			}
			if k.Pending() != len(want) {
				t.Fatalf("%d alarms: %d pending, want %d", count, k.Pending(), len(want))
			}
		}
	}
}
