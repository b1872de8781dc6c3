package virtualstriping

import (
	"encoding/binary"

	"tramway/firmware"
	"tramway/firmware/internal/parity"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/topology"
)

// A disk's node takes these, for one block each, and packet.DiskSync.
const (
	queuedRead  = packet.FirstOwnOp + iota
	queuedWrite // answered with the LBA that the block went to
)

const diskPort packet.Port = 2

// remote is the root's end of the disk nodes' queues.
type remote struct {
	nodes   []int32
	callers parity.Pool[*route.Caller]
	lbas    [][]scsi.LBA // by disk and address; only observers look at them
}

func newRemote(n *firmware.Node, k *params) *remote {
	r := &remote{nodes: k.Nodes}
	r.callers.New = func() *route.Caller { return n.Pilot.NewCaller("a disk's answer") }
	for range k.Nodes {
		lbas := make([]scsi.LBA, k.Addresses)
		for address := range lbas {
			lbas[address] = firstHome(scsi.LBA(address), k.Addresses, k.Blocks)
		}
		r.lbas = append(r.lbas, lbas)
	}
	return r
}

func (r *remote) Read(p *occamish.Process, disk int, at scsi.LBA, into []byte) packet.Result {
	return r.call(p, disk, packet.Envelope{Op: queuedRead, Block: packet.Block(at)}, into)
}

func (r *remote) Write(p *occamish.Process, disk int, at scsi.LBA, data []byte) packet.Result {
	var lba [4]byte
	result := r.call(p, disk, packet.Envelope{Op: queuedWrite, Block: packet.Block(at), Payload: data}, lba[:])
	if !result.Failed() {
		r.lbas[disk][at] = scsi.LBA(binary.LittleEndian.Uint32(lba[:]))
	}
	return result
}

func (r *remote) Sync(p *occamish.Process, disk int) packet.Result {
	return r.call(p, disk, packet.Envelope{Op: packet.DiskSync}, nil)
}

func (r *remote) Locate(disk int, at scsi.LBA) (topology.NodeID, scsi.LBA) {
	return topology.NodeID(r.nodes[disk]), r.lbas[disk][at]
}

func (r *remote) call(p *occamish.Process, disk int, e packet.Envelope, into []byte) packet.Result {
	e.Destination, e.Port = packet.Address(r.nodes[disk]), diskPort
	caller := r.callers.Take()
	answer := caller.Call(p, e)
	r.callers.Give(caller)
	if answer == nil {
		return packet.NoAnswer
	}
	defer answer.Free()
	copy(into, answer.Payload)
	return answer.Result
}
