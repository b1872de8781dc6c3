// Package disk drives a node's SCSI disk, and offers it to other nodes.
package disk

import (
	"tramway/firmware/packet"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
)

// A Drive is a node's own drive. After any failure but a bad sector it is left
// alone until [Drive.Start], since what answers next may be a blank replacement.
type Drive struct {
	node   *nodes.Node
	failed bool
	sense  [255]byte
	turn   occamish.Claim // sense lasts only until the next command, whichever process sends it
}

// Open returns the drive of a node. Boot has spun it up.
func Open(n *nodes.Node) *Drive { return &Drive{node: n, turn: occamish.Claim{Name: "the drive"}} }

// Failed reports whether the drive has been given up on.
func (d *Drive) Failed() bool { return d.failed }

// Start spins up a drive that is new, or was given up on.
func (d *Drive) Start(p *occamish.Process) packet.Result {
	d.failed = false
	d.node.SCSI(p, scsi.RequestSense(), d.sense[:]) // clears a unit attention
	return d.Do(p, scsi.StartUnit(false), nil)
}

// Read fills data, which is whole blocks.
func (d *Drive) Read(p *occamish.Process, at packet.Block, data []byte) packet.Result {
	return d.Do(p, scsi.Read10(scsi.LBA(at), uint16(len(data)/scsi.BlockSize)), data)
}

// Write writes data, which is whole blocks, perhaps only to the drive's buffer.
func (d *Drive) Write(p *occamish.Process, at packet.Block, data []byte) packet.Result {
	return d.Do(p, scsi.Write10(scsi.LBA(at), uint16(len(data)/scsi.BlockSize)), data)
}

// Sync waits until the drive's buffer is on the platter.
func (d *Drive) Sync(p *occamish.Process) packet.Result { return d.Do(p, scsi.SynchronizeCache(), nil) }

// Do carries out any command. The result is Done, BadSector, BadBlock or DiskFailed.
func (d *Drive) Do(p *occamish.Process, cdb scsi.CDB, data []byte) packet.Result {
	d.turn.Take(p)
	defer d.turn.Release(p)
	if d.failed {
		return packet.DiskFailed
	}
	result := d.node.SCSI(p, cdb, data)
	if result.OK() {
		return packet.Done
	}
	why := "it does not answer"
	if result.Answered {
		sense := scsi.ParseSense(d.sense[:d.node.SCSI(p, scsi.RequestSense(), d.sense[:]).N])
		switch sense.Key {
		case scsi.MediumError:
			return packet.BadSector
		case scsi.IllegalRequest:
			return packet.BadBlock
		}
		why = sense.String()
	}
	d.failed = true
	d.node.Note("drive-failed", "giving the drive up at %v: %s", cdb, why)
	return packet.DiskFailed
}
