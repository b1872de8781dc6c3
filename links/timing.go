package links

import "time"

// Speed is a link's signalling rate in Mbit/s. A T805 offers 5, 10 and 20.
type Speed int

// timing is what one byte costs between two links.
type timing struct {
	flight time.Duration // from its start bit until the receiver holds it
	oneWay time.Duration // from one byte to the next
	duplex time.Duration // the same while the other direction is busy
}

const (
	dataBits = 11
	ackBits  = 2

	// The link engines' own delays, fitted to the data sheet's rates.
	ackLatency    = 375 * time.Nanosecond
	duplexLatency = 160 * time.Nanosecond
)

func timingOf(speed Speed, switches int) timing {
	bit := time.Microsecond / time.Duration(speed)
	crossing := time.Duration(switches) * bit * 7 / 4

	// A T805 acknowledges a byte as soon as it has seen the two start bits, so
	// the next byte waits for whichever is longer: this one, or that round trip.
	oneWay := max(dataBits*bit, 2*bit+crossing+ackLatency+ackBits*bit+crossing)

	// With both directions busy, an acknowledge follows a data byte and a gap
	// of a bit down the same wire, and must cross before the next byte starts.
	duplex := (dataBits+1+ackBits)*bit + duplexLatency + crossing
	return timing{flight: min(dataBits*bit+crossing, oneWay), oneWay: oneWay, duplex: max(duplex, oneWay)}
}
