package nodes

import (
	"fmt"

	"tramway/links"
	"tramway/occamish"
	"tramway/scsi"
)

// A Node is all that a program has: its own links, memory and SCSI port.
type Node struct {
	tram     *TRAM
	watcher  Watcher
	reserved Bytes
	bus      occamish.Claim
	panel
}

// scsiCycles is the driver's work for one command. Data moves by DMA.
const scsiCycles occamish.Cycles = 250

// Unit returns the number set on the node's board.
func (n *Node) Unit() Word { return n.tram.spec.Unit }

// Link returns one of the node's links.
func (n *Node) Link(l LinkID) *links.Link { return n.tram.links[l] }

// Reserve takes memory from the node's budget, or says why what does not fit.
func (n *Node) Reserve(what string, size Bytes) error {
	if free := n.tram.spec.Memory - n.reserved; size > free {
		return fmt.Errorf("%s needs %d bytes of memory, and %d of %d are free", what, size, free, n.tram.spec.Memory)
	}
	n.reserved += size
	return nil
}

// HasDrive reports whether the node's SCSI port is fitted with a drive.
func (n *Node) HasDrive() bool { return n.tram.spec.Drive != nil }

// SCSI carries out a command, leaving the processor free until it ends.
// Processes take turns at the bus.
func (n *Node) SCSI(p *occamish.Process, cdb scsi.CDB, data []byte) scsi.Result {
	t := n.tram
	if t.spec.Drive == nil {
		return scsi.Result{Done: p.Now()}
	}
	p.Compute(scsiCycles)
	n.bus.Name = "the SCSI bus"
	n.bus.Take(p)
	start, life := p.Now(), t.driveLife
	result := t.spec.Drive.Execute(start, cdb, data)
	if n.watcher.SCSI != nil {
		n.watcher.SCSI(Command{CDB: cdb, Start: start, Result: result})
	}
	p.SleepUntil(result.Done)
	n.bus.Release(p)
	if t.driveLife != life {
		return scsi.Result{Done: result.Done}
	}
	return result
}
