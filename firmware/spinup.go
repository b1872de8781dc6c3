package firmware

import (
	"time"

	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
)

// A startingDrive is a drive that has been told to spin up, so that all do at once.
type startingDrive struct {
	node    *nodes.Node
	started bool
}

func spinUp(p *occamish.Process, n *nodes.Node) startingDrive {
	var sense [255]byte
	// Asking for sense clears the unit attention of power on.
	started := n.HasDrive() && n.SCSI(p, scsi.RequestSense(), sense[:]).OK() && n.SCSI(p, scsi.StartUnit(true), nil).OK()
	return startingDrive{n, started}
}

// identify waits until the drive is ready, and asks what it is.
func (d startingDrive) identify(p *occamish.Process) *finding {
	const poll = 100 * time.Millisecond
	n, f := d.node, new(finding)
	if !n.HasDrive() {
		return f
	}
	var data [255]byte
	for d.started {
		ready := n.SCSI(p, scsi.TestUnitReady(), nil)
		if ready.OK() {
			break
		}
		d.started = ready.Answered && scsi.ParseSense(data[:n.SCSI(p, scsi.RequestSense(), data[:]).N]).Key == scsi.NotReady
		p.Delay(poll)
	}
	if !d.started {
		f.Error = "does not answer"
		return f
	}
	identity, err := scsi.ParseInquiry(data[:n.SCSI(p, scsi.Inquiry(), data[:]).N])
	if err == nil {
		var blocks scsi.LBA
		blocks, err = scsi.ParseCapacity(data[:n.SCSI(p, scsi.ReadCapacity(), data[:]).N])
		f.Drive, f.Blocks = identity.String(), uint32(blocks)
	}
	if err != nil {
		f.Error = err.Error()
	}
	return f
}
