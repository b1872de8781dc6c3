package asyncbackup

import (
	"fmt"
	"slices"

	"tramway/firmware"
	"tramway/firmware/disk"
	"tramway/firmware/internal/desk"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/occamish"
)

// diskNode is the program of every disk. A data disk is a primary and a backup
// and, unless there are log disks, a keeper too.
func diskNode(p *occamish.Process, n *firmware.Node) error {
	c := new(cluster)
	if _, err := c.UnmarshalMsg(n.Params); err != nil {
		return err
	}
	drive := disk.Open(n.Node)
	processes := []occamish.Branch{disk.Serve(n, drive)}
	if i := slices.Index(c.Nodes, int32(n.Address)); i < c.Volumes {
		if err := n.Reserve("the primary's buffers", c.primaryBytes()); err != nil {
			return err
		}
		y := &primary{
			cluster: c, node: n, drive: drive, keeper: c.keeperOf(volume(i)),
			desk: desk.Open(n.Router, primaryPort, "reads and updates"),
		}
		for w := range c.workers() {
			processes = append(processes, occamish.Proc(fmt.Sprint("primary", w), y.serve))
		}
	}
	if slices.Contains(c.keepers(), int32(n.Address)) {
		k, err := newKeeper(n, c, drive)
		if err != nil {
			return err
		}
		processes = append(processes, occamish.Proc("keeper", k.run))
	}
	return n.Run(p, processes...)
}

// A primary serves one volume.
type primary struct {
	*cluster
	node    *firmware.Node
	drive   *disk.Drive
	desk    *desk.Desk
	keeper  packet.Address
	logLost bool
}

func (y *primary) serve(p *occamish.Process) {
	log := y.node.Pilot.NewCaller("the keeper's answer")
	block := make([]byte, packet.BlockSize)
	for {
		k := y.desk.Next(p)
		p.Compute(y.node.Costs.Request)
		_, address := y.locate(k.Block)
		switch {
		case k.Block < 0 || int(address) >= y.Blocks:
			y.desk.Answer(p, k, packet.BadBlock, nil)
		case k.Op == opRead:
			y.desk.Answer(p, k, y.drive.Read(p, address, block), block)
		case k.Op == opUpdate && len(k.Payload) == packet.BlockSize:
			y.desk.Answer(p, k, y.update(p, log, k, address), nil)
		default:
			y.desk.Answer(p, k, packet.BadOp, nil)
		}
	}
}

// update is the write-ahead protocol of the paper's section 3.
func (y *primary) update(p *occamish.Process, log *route.Caller, k *route.Packet, address packet.Block) packet.Result {
	entry := packet.Envelope{Destination: y.keeper, Port: keeperPort, Op: opAppend, Block: k.Block, Payload: k.Payload}
	logged := !y.logLost && desk.Ask(p, log, entry, nil) == packet.Done
	if !logged {
		y.logLost = true
	}
	result := y.drive.Write(p, address, k.Payload)
	if result == packet.Done && !logged {
		return unlogged
	}
	return result
}
