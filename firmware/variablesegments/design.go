// Package variablesegments is the controller cache of Hitachi's Hybrid RAID, whose segments are exactly as long as
// the accesses that they hold. It can also run with the fixed segments that the paper compares them with.
// docs/designs/variable-segments.md gives the options.
//
// Comments cite the sections of Arakawa and others, "Development of Hybrid RAID for PC Servers (3)".
package variablesegments

import (
	"slices"

	"tramway/firmware"
	"tramway/firmware/disk"
	"tramway/firmware/internal/parity"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
)

// Design returns the firmware that configs call "variable-segments".
func Design() *firmware.Design {
	return &firmware.Design{
		Name: "variable-segments", Plan: plan,
		Programs: map[string]firmware.Program{"controller": rootNode, "disk": disk.Server},
	}
}

func rootNode(p *occamish.Process, n *firmware.Node) error {
	var k params
	if _, err := k.UnmarshalMsg(n.Params); err != nil {
		return err
	}
	if err := n.Reserve("the cache and its buffers", k.rootBytes()); err != nil {
		return err
	}
	array := parity.New(n, newRemote(n, k.Nodes), len(k.Nodes))
	c := newController(array, k, n.Costs.Xor)
	n.Expose("cache", c.view)
	return parity.Run(p, n, array, c, k.Depth, slices.Repeat([]occamish.Branch{occamish.Proc("destager", c.destager)}, destagers)...)
}

// rootBytes is the cache, and a unit each of new data, old data and parity for every process that works on one.
func (k *params) rootBytes() nodes.Bytes {
	return nodes.Bytes(cacheBytes(k.Cache) + (k.Depth+destagers)*3*k.Unit*scsi.BlockSize)
}
