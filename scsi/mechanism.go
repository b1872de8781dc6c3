package scsi

import (
	"math"
	"time"

	"tramway/occamish"
)

// mechanism is the platters and the actuator: where blocks lie, and how long it takes to reach them.
type mechanism struct {
	zones      []zone
	heads      uint32
	cylinders  int
	revolution time.Duration

	headSwitch, trackSeek time.Duration
	seekFactor            float64 // nanoseconds for each square root of a cylinder

	index occamish.Time // when the spindle reached speed, with its index mark under the heads
}

type zone struct {
	first, end int64 // blocks
	cylinder   int   // the outermost
	sectors    uint32
	// A track's first block is this many sectors further round than that of the track before,
	// so that a long transfer does not lose a revolution each time it changes track.
	trackSkew, cylinderSkew uint32
}

type track struct{ cylinder, head int }

// arm is where the heads are once the work given to them is done, and when that is.
type arm struct {
	track
	free occamish.Time
}

// place is where a block lies.
type place struct {
	track
	slot    uint32 // sectors from the index mark
	left    uint32 // blocks from this one to the end of the track
	sectors uint32 // on the track
}

func newMechanism(p *Params) mechanism {
	m := mechanism{
		zones:      make([]zone, len(p.Zones)),
		heads:      uint32(p.Heads),
		revolution: time.Minute / time.Duration(p.RPM),
		headSwitch: p.HeadSwitch,
		trackSeek:  p.TrackSeek,
	}
	var first int64
	for i, z := range p.Zones {
		sectors := time.Duration(z.Sectors)
		skew := func(d time.Duration) uint32 { return uint32((d*sectors + m.revolution - 1) / m.revolution % sectors) }
		end := first + int64(z.Cylinders)*int64(p.Heads)*int64(z.Sectors)
		m.zones[i] = zone{first, end, m.cylinders, uint32(z.Sectors), skew(p.HeadSwitch), skew(p.TrackSeek)}
		first = end
		m.cylinders += z.Cylinders
	}
	m.seekFactor = float64(p.FullSeek-p.TrackSeek) / math.Sqrt(float64(max(m.cylinders-2, 1)))
	return m
}

// locate finds a block. Blocks fill a track, then a cylinder, from the outside in.
func (m *mechanism) locate(lba LBA) place {
	i := 0
	for int64(lba) >= m.zones[i].end {
		i++
	}
	z := &m.zones[i]
	offset := uint32(int64(lba) - z.first)
	tracks, sector := offset/z.sectors, offset%z.sectors
	cylinder, head := tracks/m.heads, tracks%m.heads
	// A skew is less than a track, so the sum is less than the block's offset and cannot overflow.
	skew := (tracks-cylinder)*z.trackSkew + cylinder*z.cylinderSkew
	return place{
		track:   track{z.cylinder + int(cylinder), int(head)},
		slot:    (skew + sector) % z.sectors,
		left:    z.sectors - sector,
		sectors: z.sectors,
	}
}

// cylinderEnd returns the last sector of the cylinder that holds lba.
func (m *mechanism) cylinderEnd(lba LBA) int64 {
	p := m.locate(lba)
	return int64(lba) + int64(p.left) + int64(int(m.heads)-1-p.head)*int64(p.sectors) - 1
}

// seek moves the arm to a track. An arm that speeds up for half the way and brakes for the rest takes a time that
// grows with the square root of the distance.
func (m *mechanism) seek(a *arm, to track) time.Duration {
	var d time.Duration
	if distance := max(to.cylinder-a.cylinder, a.cylinder-to.cylinder); distance > 0 {
		// A root and a product round alike on every processor; a floating-point sum might be fused, and not.
		d = m.trackSeek + time.Duration(m.seekFactor*math.Sqrt(float64(distance-1)))
	} else if to.head != a.head {
		d = m.headSwitch
	}
	*a = arm{to, a.free.Add(d)}
	return d
}

// angle returns how long ago the index mark passed the heads.
func (m *mechanism) angle(at occamish.Time) time.Duration { return at.Sub(m.index) % m.revolution }

// sweep passes the heads over a run of blocks, starting when the arm is free, and adds the time to t.
func (m *mechanism) sweep(a *arm, lba LBA, blocks LBA, t *Timing) {
	for blocks > 0 {
		p := m.locate(lba)
		run := min(uint32(blocks), p.left)
		t.Seek += m.seek(a, p.track)

		begin := m.revolution * time.Duration(p.slot) / time.Duration(p.sectors)
		end := m.revolution * time.Duration(p.slot+run) / time.Duration(p.sectors)
		wait := begin - m.angle(a.free)
		if wait < 0 {
			wait += m.revolution
		}
		t.Rotation += wait
		t.Transfer += end - begin
		a.free = a.free.Add(wait + end - begin)

		lba, blocks = lba+LBA(run), blocks-LBA(run)
	}
}
