// Package virtualstriping is Mogi and Kitsuregawa's virtual striping: newly written blocks make a new stripe, so that
// parity needs nothing old, and a collector frees stripes by changing which blocks belong to them.
// It also has the two arrays that the paper compares it with. docs/designs/virtual-striping.md gives the options.
//
// Comments cite the sections of "Stripe management scheme of RAID5 disk arrays with Virtual Striping".
package virtualstriping

import (
	"slices"

	"tramway/firmware"
	"tramway/firmware/internal/parity"
	"tramway/firmware/packet"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
)

// Design returns the firmware that configs call "virtual-striping".
func Design() *firmware.Design {
	return &firmware.Design{
		Name: "virtual-striping", Plan: plan,
		Programs: map[string]firmware.Program{"controller": rootNode, "disk": diskNode},
		Ops:      map[packet.Op]string{queuedRead: "queued-read", queuedWrite: "queued-write"},
	}
}

func rootNode(p *occamish.Process, n *firmware.Node) error {
	var k params
	if _, err := k.UnmarshalMsg(n.Params); err != nil {
		return err
	}
	if err := n.Reserve("the tables and buffers", k.rootBytes()); err != nil {
		return err
	}
	disks := len(k.Nodes)
	array := parity.New(n, newRemote(n, &k), disks)
	if k.Collectors == 0 {
		return parity.Run(p, n, array, newRAID5(array, disks), k.Depth)
	}
	t := newTable(disks, k.Addresses, k.Rows)
	t.age(k.Age, k.Collectors)
	c := newController(array, t, k.Collectors)
	n.Expose("stripes", c.view)
	collectors := slices.Repeat([]occamish.Branch{occamish.Proc("collector", c.collector)}, k.Collectors)
	return parity.Run(p, n, array, c, k.Depth, collectors...)
}

// rootBytes allows each operation a whole stripe, in case it has to rebuild, and each collector one for every trade.
func (k *params) rootBytes() nodes.Bytes {
	disks := len(k.Nodes)
	size := (k.Depth + k.Collectors*disks) * disks * scsi.BlockSize
	if k.Collectors > 0 {
		size += tableBytes(disks, k.Addresses, k.Rows)
	}
	return nodes.Bytes(size)
}

// diskBytes is a word for each block, free or not, and a queue with room for all that the root can ask at once.
func (k *params) diskBytes() nodes.Bytes {
	return nodes.Bytes(4*k.Blocks + (k.Depth+k.Collectors*len(k.Nodes))*(packet.HeaderSize+scsi.BlockSize))
}
