package occamish_test

import (
	"testing"
	"time"

	"tramway/occamish"
)

func TestReadiedSaysWhoWokeAProcess(t *testing.T) {
	k := occamish.NewKernel()
	defer k.Close()
	k.Trace(func(*occamish.Process, occamish.Change) {})
	c := k.NewProcessor("cpu", 25)
	queue := occamish.NewQueue[int]("queue")
	var claim occamish.Claim
	var giver *occamish.Process
	var put occamish.Time
	var got []occamish.Wakeup

	c.Start("taker", func(p *occamish.Process) {
		queue.Get(p)
		got = append(got, p.Readied())
		claim.Take(p)
		got = append(got, p.Readied())
		p.Delay(time.Millisecond)
		got = append(got, p.Readied())
	})
	c.Start("giver", func(p *occamish.Process) {
		giver = p
		claim.Take(p)
		queue.Put(p, 1)
		put = p.Now()
		p.Delay(time.Millisecond)
		claim.Release(p)
		p.Compute(1e6) // still running when the taker's timer ends
	})
	if err := k.Run(); err != nil {
		t.Fatal(err)
	}
	if got[0] != (occamish.Wakeup{At: put, By: giver}) || got[1].By != giver || !got[1].Claim || got[2].By != nil || got[2].Claim {
		t.Errorf("got %+v", got)
	}
}
