package virtualstriping

import (
	"time"

	"tramway/occamish"
	"tramway/scsi"
)

// commander gives the drive a command, and returns once it is over. It reports whether the status was GOOD.
type commander func(p *occamish.Process, cdb scsi.CDB, data []byte) bool

// slack is how early the head must be expected at a sector, for the sector to count as caught.
// It covers the bus, and the processor's being busy when the command is due.
const slack = 600 * time.Microsecond

// arm is a node's idea of its drive's mechanics, within the outermost zone. All of it is learnt from the drive.
type arm struct {
	scsi.Geometry
	revolution time.Duration
	// Times for a whole SEEK command: to the same track, to another head, and by distance in cylinders.
	overhead, headSwitch time.Duration
	seeks                []time.Duration

	cylinder, head int
	index          occamish.Time // an instant at which the index mark passed the heads
}

// survey asks the drive for its geometry, and times seeks of every length within the first blocks.
// It reports false if the drive has failed.
func survey(p *occamish.Process, do commander, blocks int) (*arm, bool) {
	data := make([]byte, scsi.BlockSize)
	if !do(p, scsi.ModeSense(scsi.AllPages), data[:255]) {
		return nil, false
	}
	geometry, err := scsi.ParseGeometry(data)
	if err != nil {
		return nil, false
	}
	a := &arm{Geometry: geometry, revolution: time.Minute / time.Duration(geometry.RPM)}
	ok := true
	seek := func(cylinder, head int) time.Duration {
		start := p.Now()
		ok = ok && do(p, scsi.Seek10(scsi.LBA((cylinder*a.Heads+head)*a.Sectors)), nil)
		return p.Now().Sub(start)
	}
	seek(0, 0)
	a.overhead, a.headSwitch = seek(0, 0), seek(0, a.Heads-1)

	// Going to and fro between ends that close in takes each distance once.
	a.seeks = make([]time.Duration, a.cylinderOf(scsi.LBA(blocks-1))+1)
	for cylinder, step := 0, len(a.seeks)-1; step != 0; {
		cylinder += step
		if step > 0 {
			a.seeks[step], step = seek(cylinder, 0), 1-step
		} else {
			a.seeks[-step], step = seek(cylinder, 0), -1-step
		}
	}
	if !ok {
		return nil, false
	}
	// Even a sector that cannot be read is waited for.
	do(p, scsi.Read10(0, 1), data)
	a.passed(0, p.Now())
	return a, true
}

func (a *arm) cylinderOf(lba scsi.LBA) int { return int(lba) / (a.Sectors * a.Heads) }

// locate returns a block's track, and how long after the index mark it reaches the head.
func (a *arm) locate(lba scsi.LBA) (cylinder, head int, angle time.Duration) {
	track := int(lba) / a.Sectors
	cylinder, head = track/a.Heads, track%a.Heads
	slot := ((track-cylinder)*a.TrackSkew + cylinder*a.CylinderSkew + int(lba)) % a.Sectors
	return cylinder, head, a.revolution * time.Duration(slot) / time.Duration(a.Sectors)
}

// passed notes that a command ended, at now, with that block.
func (a *arm) passed(lba scsi.LBA, now occamish.Time) {
	var angle time.Duration
	a.cylinder, a.head, angle = a.locate(lba)
	a.index = now.Add(-angle - a.revolution/time.Duration(a.Sectors))
}

// reach predicts how long a command given at now would take to get to a block.
func (a *arm) reach(lba scsi.LBA, now occamish.Time) time.Duration {
	cylinder, head, angle := a.locate(lba)
	ready := a.overhead
	if cylinder != a.cylinder {
		ready = a.seeks[max(cylinder-a.cylinder, a.cylinder-cylinder)]
	} else if head != a.head {
		ready = a.headSwitch
	}
	ready += slack
	return ready + (angle+a.revolution-now.Add(ready).Sub(a.index)%a.revolution)%a.revolution
}
