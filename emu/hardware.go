package emu

import (
	"tramway/links"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/topology"
)

// The host only boots the network, so nothing measured depends on these.
const (
	hostClock     occamish.Megahertz = 25
	hostLinkSpeed links.Speed        = 20
	configSpeed   links.Speed        = 10
)

func (m *Machine) buildNodes(library nodes.Library) error {
	net := &m.cfg.Network
	speeds := make([][nodes.Links]links.Speed, len(net.Nodes))
	for i := range speeds {
		speeds[i] = [nodes.Links]links.Speed{hostLinkSpeed, hostLinkSpeed, hostLinkSpeed, hostLinkSpeed}
	}
	for _, c := range net.Plugged() {
		speeds[c.A.Node][c.A.Link], speeds[c.B.Node][c.B.Link] = links.Speed(c.Speed), links.Speed(c.Speed)
	}
	params := driveParams(m.cfg.Drive)
	for i, node := range net.Nodes {
		spec := nodes.Spec{
			Name: node.Name, Unit: nodes.Word(i), Speeds: speeds[i], Library: library,
			Clock: occamish.Megahertz(m.cfg.Processor.MHz), Memory: nodes.Bytes(m.cfg.Processor.Memory),
		}
		if node.Drive {
			var err error
			if spec.Drive, err = scsi.NewDrive(params, m.media(topology.NodeID(i))); err != nil {
				return m.cfg.Errorf("drive.blocks", "%v", err)
			}
		}
		m.trams = append(m.trams, nodes.New(m.kernel, spec))
	}
	return nil
}

func (m *Machine) media(id topology.NodeID) scsi.Media {
	if m.options.Media == nil {
		return scsi.NewSparse()
	}
	return m.options.Media(id)
}

// plugIn plugs in every cable, and returns the host's links to the root and to each board's C004.
func (m *Machine) plugIn() (toRoot *links.Link, toSwitches []*links.Link) {
	net := &m.cfg.Network
	toSwitches = make([]*links.Link, len(net.Nodes))
	switches := make([]*links.C004, len(net.Nodes))
	socket := func(p topology.Port, switched bool) *links.Port {
		pins := m.link(p).Port()
		if !switched {
			return pins
		}
		if switches[p.Node] == nil {
			name := net.Nodes[p.Node].Name + ":C004"
			switches[p.Node], toSwitches[p.Node] = links.NewC004(m.kernel, name, configSpeed), links.New(m.kernel, "host-"+name, configSpeed)
			links.Connect(toSwitches[p.Node].Port(), switches[p.Node].Config())
		}
		links.Connect(pins, switches[p.Node].Port(links.SwitchPort(topology.LinkPort(p.Link))))
		return switches[p.Node].Port(links.SwitchPort(topology.EdgePort(p.Link)))
	}
	m.cables, m.switches = map[topology.Port]*links.Cable{}, switches
	for _, c := range net.Plugged() {
		cable := links.Connect(socket(c.A, c.Switches > 0), socket(c.B, c.Switches > 1))
		m.cables[c.A], m.cables[c.B] = cable, cable
	}
	toRoot = links.New(m.kernel, "host", hostLinkSpeed)
	links.Connect(toRoot.Port(), m.link(topology.Port{Link: net.HostLink}).Port())
	return toRoot, toSwitches
}

func (m *Machine) link(p topology.Port) *links.Link {
	return m.trams[p.Node].Link(nodes.LinkID(p.Link))
}

// Switch returns the C004 on a node's board, or nil if no cable passes through it.
func (m *Machine) Switch(id topology.NodeID) *links.C004 { return m.switches[id] }

// Cable returns the cable that is plugged into a port, or nil.
func (m *Machine) Cable(p topology.Port) *links.Cable { return m.cables[p] }

func driveParams(d topology.Drive) scsi.Params {
	zones := make([]scsi.Zone, len(d.Zones))
	for i, z := range d.Zones {
		zones[i] = scsi.Zone(z)
	}
	return scsi.Params{
		Vendor: d.Vendor, Product: d.Product, Revision: d.Revision, Blocks: scsi.LBA(d.Blocks), Heads: d.Heads, Zones: zones, RPM: d.RPM,
		TrackSeek: d.TrackSeek, FullSeek: d.FullSeek, HeadSwitch: d.HeadSwitch, Overhead: d.Overhead, SpinUp: d.SpinUp,
		BusRate: d.BusRate, BufferBytes: d.BufferBytes, BufferWrites: d.BufferWrites,
	}
}
