package occamish

import (
	"math"
	"time"
)

// Time is an instant of virtual time, in nanoseconds since power on.
type Time int64

// Never is later than every event.
const Never Time = math.MaxInt64

// Add returns the instant d after t.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns how long after u the instant t is.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// Seconds returns the time since power on, in seconds.
func (t Time) Seconds() float64 { return time.Duration(t).Seconds() }

func (t Time) String() string { return time.Duration(t).String() }

// Cycles counts processor clock cycles.
type Cycles int64
