package variablesegments

import (
	"tramway/firmware"
	"tramway/firmware/disk"
	"tramway/firmware/internal/parity"
	"tramway/firmware/packet"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/topology"
)

// remote reaches the plain disk servers.
type remote struct {
	nodes   []int32
	clients parity.Pool[*disk.Client]
}

func newRemote(n *firmware.Node, nodes []int32) *remote {
	return &remote{nodes, parity.Pool[*disk.Client]{New: func() *disk.Client { return disk.NewClient(n) }}}
}

func (r *remote) Read(p *occamish.Process, index int, at scsi.LBA, into []byte) packet.Result {
	c := r.clients.Take()
	c.StartRead(p, packet.Address(r.nodes[index]), packet.Block(at), into)
	return r.wait(p, c)
}

func (r *remote) Write(p *occamish.Process, index int, at scsi.LBA, data []byte) packet.Result {
	c := r.clients.Take()
	c.StartWrite(p, packet.Address(r.nodes[index]), packet.Block(at), data)
	return r.wait(p, c)
}

func (r *remote) Sync(p *occamish.Process, index int) packet.Result {
	c := r.clients.Take()
	c.StartSync(p, packet.Address(r.nodes[index]))
	return r.wait(p, c)
}

func (r *remote) wait(p *occamish.Process, c *disk.Client) packet.Result {
	defer r.clients.Give(c)
	return c.Wait(p)
}

func (r *remote) Locate(index int, at scsi.LBA) (topology.NodeID, scsi.LBA) {
	return topology.NodeID(r.nodes[index]), at
}
