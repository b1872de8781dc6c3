// Package emu is the whole machine: it builds a network from a config, boots it,
// gives it requests, breaks its parts, and reports what happened.
//
// A Machine belongs to one goroutine at a time. Any number can run at once.
package emu

import (
	"tramway/firmware"
	"tramway/links"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/topology"
)

// A Machine is a transputer network, and the host that is wired to its root.
type Machine struct {
	cfg     *topology.Config
	options Options
	design  *firmware.Design
	plan    *firmware.Plan

	kernel   *occamish.Kernel
	trams    []*nodes.TRAM                  // by node
	switches []*links.C004                  // likewise
	cables   map[topology.Port]*links.Cable // by either end
	booter   *firmware.Booter
	root     *firmware.Host

	phase phase
	found *Map
	stop  Stop // why the machine paused itself
	err   error

	starting starting
	host     host
	faults   faults
	stats    stats
	probes   []*Probe
	watch    watchdog
}

// Options are what a machine needs beyond its config. The zero value suits most uses.
type Options struct {
	// Design is the firmware to run. If nil, it is the built-in one that the config names.
	Design *firmware.Design
	// Media supplies a node's platters, and is asked again for a replacement
	// drive's, which are then erased. If nil, drives are kept in memory.
	Media func(topology.NodeID) scsi.Media
	// Stored says that the media hold an earlier run's data, and what goes with them.
	Stored *Stored
}

// New builds a machine and powers it on. No time passes until it is run. Close it when done.
func New(cfg *topology.Config, options Options) (*Machine, error) {
	design, plan, err := planFor(cfg, options.Design)
	if err != nil {
		return nil, err
	}
	m := &Machine{cfg: cfg, options: options, design: design, plan: plan, kernel: occamish.NewKernel()}
	m.host.init(m)
	m.starting.m = m
	m.root = firmware.NewHost(&m.host, options.Stored.firmware())

	if err := m.buildNodes(firmware.Library(design, m.root)); err != nil {
		m.Close()
		return nil, err
	}
	toRoot, toSwitches := m.plugIn()
	m.booter = firmware.NewBooter(cfg, plan, toRoot, toSwitches)

	for _, t := range m.trams {
		t.Reset()
	}
	m.kernel.NewProcessor("host", hostClock).Start("boot", m.boot)
	m.faults.init(m)
	m.rewire()
	return m, nil
}

// Close stops the machine, and leaves no goroutine behind.
func (m *Machine) Close() { m.kernel.Close() }

// Config returns the config that the machine was built from.
func (m *Machine) Config() *topology.Config { return m.cfg }

// Design returns the firmware that it runs.
func (m *Machine) Design() *firmware.Design { return m.design }

// Storage describes the block device that it offers, or is nil if its firmware stores nothing.
func (m *Machine) Storage() *firmware.Storage { return m.plan.Storage }

// Node returns one of its modules, to look at.
func (m *Machine) Node(id topology.NodeID) *nodes.TRAM { return m.trams[id] }

// DiskNode returns the node that has a disk of the array now, which a rebuild onto a spare changes.
func (m *Machine) DiskNode(index int) topology.NodeID { return m.root.NodeOf(m.cfg, index) }

// Now returns the virtual time.
func (m *Machine) Now() occamish.Time { return m.kernel.Now() }

// Events returns how many events have happened.
func (m *Machine) Events() uint64 { return m.kernel.Events() }
