package occamish_test

import (
	"fmt"
	"time"

	"tramway/occamish"
)

// Two processes meet on a channel and share one processor, so the consumer sees
// 4 only when the producer next waits. Times include the T805's own instructions.
func Example() {
	k := occamish.NewKernel()
	defer k.Close()
	k.NewProcessor("t805", 25).Start("main", func(p *occamish.Process) {
		squares := occamish.NewChan[int]("squares", 1)
		p.Par(
			occamish.Proc("producer", func(p *occamish.Process) {
				for i := 1; i <= 3; i++ {
					p.Compute(2500)
					squares.Out(p, i*i)
				}
			}),
			occamish.Proc("consumer", func(p *occamish.Process) {
				for range 3 {
					fmt.Println(squares.In(p), "at", p.Now())
				}
			}),
		)
	})
	fmt.Println(k.Run())
	// Output:
	// 1 at 102.64µs
	// 4 at 305.16µs
	// 9 at 306µs
	// <nil>
}

func ExampleProcess_Alt() {
	k := occamish.NewKernel()
	defer k.Close()
	k.NewProcessor("t805", 25).Start("main", func(p *occamish.Process) {
		silent := occamish.NewChan[string]("silent", 1)
		switch p.Alt(silent.Guard(), occamish.After(p.Clock()+p.Ticks(time.Second))) {
		case 0:
			fmt.Println(silent.In(p))
		case 1:
			fmt.Printf("gave up after %.3f s\n", p.Now().Seconds())
		}
	})
	fmt.Println(k.Run())
	// Output:
	// gave up after 1.000 s
	// <nil>
}

func ExampleDeadlock() {
	k := occamish.NewKernel()
	defer k.Close()
	k.NewProcessor("t805", 25).Start("main", func(p *occamish.Process) {
		left, right := occamish.NewChan[int]("left", 1), occamish.NewChan[int]("right", 1)
		p.Par(
			occamish.Proc("ping", func(p *occamish.Process) { right.Out(p, left.In(p)) }),
			occamish.Proc("pong", func(p *occamish.Process) { left.Out(p, right.In(p)) }),
		)
	})
	fmt.Println(k.Run())
	// Output:
	// deadlock at 2.64µs
	//   t805: ping waits for input on left
	//   t805: pong waits for input on right
}

// These are the seeds and values that the real occam library gives.
func ExampleSeed_Ran() {
	seed := occamish.Seed(1)
	for range 3 {
		value := seed.Ran()
		fmt.Printf("%d %.8f\n", int32(seed), value)
	}
	// Output:
	// 1664526 0.00038755
	// 391234231 0.09109132
	// -962933428 0.77579957
}
