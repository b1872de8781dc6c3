package scsi

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// BlockSize is the length of a logical block, in bytes.
const BlockSize = 512

// LBA is a logical block address, or a count of blocks on a drive.
type LBA uint32

// Zone is a band of cylinders whose tracks all hold the same number of sectors.
type Zone struct {
	Cylinders int
	Sectors   int // on each track
}

// Params describes a model of drive.
type Params struct {
	Vendor, Product, Revision string // as INQUIRY gives them: at most 8, 16 and 4 characters

	Blocks LBA // sectors beyond these are spares
	Heads  int
	Zones  []Zone // outermost first
	RPM    int

	TrackSeek  time.Duration // to the next cylinder, settling included
	FullSeek   time.Duration // from the first cylinder to the last
	HeadSwitch time.Duration // to another track of the same cylinder
	Overhead   time.Duration // of every command: selection, decoding and status
	SpinUp     time.Duration

	BusRate      int // bytes a second
	BufferBytes  int // shared equally among BufferWrites segments
	BufferWrites int // writes the buffer holds; 0 means write through
}

// GoDrive120S returns the Quantum Go Drive 120S. docs/drive.md says where each figure comes from.
func GoDrive120S() Params {
	return Params{
		Vendor: "QUANTUM", Product: "GO DRIVE 120S", Revision: "1.0",

		Blocks: 240_000,
		Heads:  4,
		Zones:  []Zone{{170, 68}, {170, 65}, {170, 61}, {170, 57}, {170, 53}, {170, 49}},
		RPM:    3600,

		TrackSeek:  5 * time.Millisecond,
		FullSeek:   27600 * time.Microsecond,
		HeadSwitch: 3 * time.Millisecond,
		Overhead:   4200 * time.Microsecond,
		SpinUp:     3 * time.Second,

		BusRate:      4_000_000,
		BufferBytes:  32 << 10,
		BufferWrites: 4,
	}
}

// The limits are the widths of the fields that report these values, or else far beyond any drive.
const (
	maxHeads        = 1<<8 - 1
	maxSectors      = 1<<16 - 1
	maxCylinders    = 1<<24 - 1
	maxRPM          = 1<<16 - 1
	maxBufferWrites = 1 << 10
	maxDelay        = time.Minute
)

// Validate reports the first thing that makes p impossible to build.
func (p Params) Validate() error {
	for _, check := range []func() error{p.checkNames, p.checkPlatters, p.checkDelays, p.checkBuffer} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (p Params) checkNames() error {
	for _, f := range []struct {
		name, text string
		width      int
	}{{"vendor", p.Vendor, 8}, {"product", p.Product, 16}, {"revision", p.Revision, 4}} {
		if len(f.text) > f.width || strings.ContainsFunc(f.text, func(r rune) bool { return r < ' ' || r > '~' }) {
			return fmt.Errorf("%s %q must be at most %d printable ASCII characters", f.name, f.text, f.width)
		}
	}
	return nil
}

func (p Params) checkPlatters() error {
	switch {
	case p.Blocks == 0:
		return errors.New("blocks must be at least 1")
	case p.Heads < 1 || p.Heads > maxHeads:
		return fmt.Errorf("heads must be from 1 to %d, not %d", maxHeads, p.Heads)
	case p.RPM < 1 || p.RPM > maxRPM:
		return fmt.Errorf("rpm must be from 1 to %d, not %d", maxRPM, p.RPM)
	}
	var cylinders int
	var sectors int64
	for i, z := range p.Zones {
		if z.Sectors < 1 || z.Sectors > maxSectors {
			return fmt.Errorf("zone %d must have from 1 to %d sectors a track, not %d", i+1, maxSectors, z.Sectors)
		}
		if left := maxCylinders - cylinders; z.Cylinders < 1 || z.Cylinders > left {
			return fmt.Errorf("zone %d must have from 1 to %d cylinders, not %d", i+1, left, z.Cylinders)
		}
		cylinders += z.Cylinders
		sectors += int64(z.Cylinders) * int64(p.Heads) * int64(z.Sectors)
	}
	if sectors < int64(p.Blocks) {
		return fmt.Errorf("the zones hold %d sectors, too few for %d blocks", sectors, p.Blocks)
	}
	return nil
}

func (p Params) checkDelays() error {
	for _, f := range []struct {
		name  string
		delay time.Duration
	}{
		{"track seek", p.TrackSeek}, {"full seek", p.FullSeek}, {"head switch", p.HeadSwitch},
		{"overhead", p.Overhead}, {"spin-up", p.SpinUp},
	} {
		if f.delay < 0 || f.delay > maxDelay {
			return fmt.Errorf("%s must be from 0s to %v, not %v", f.name, maxDelay, f.delay)
		}
	}
	if p.FullSeek < p.TrackSeek {
		return fmt.Errorf("full seek (%v) must not be shorter than track seek (%v)", p.FullSeek, p.TrackSeek)
	}
	return nil
}

func (p Params) checkBuffer() error {
	switch {
	case p.BusRate < 1:
		return fmt.Errorf("bus rate must be at least 1 byte a second, not %d", p.BusRate)
	case p.BufferWrites < 0 || p.BufferWrites > maxBufferWrites:
		return fmt.Errorf("buffer writes must be from 0 to %d, not %d", maxBufferWrites, p.BufferWrites)
	case p.BufferBytes < p.BufferWrites*BlockSize:
		return fmt.Errorf("a buffer of %d bytes cannot hold %d writes of a block each", p.BufferBytes, p.BufferWrites)
	}
	return nil
}
