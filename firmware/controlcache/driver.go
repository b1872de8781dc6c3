package controlcache

import (
	"fmt"

	"tramway/firmware"
	"tramway/firmware/controlcache/internal/lines"
	"tramway/firmware/internal/desk"
	"tramway/firmware/internal/pack"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/nodes"
	"tramway/occamish"
)

// A driver is a controller's only way to shared memory: the paper's figure 2.
// The functions above it do not know whether it caches.
type driver struct {
	node   *firmware.Node
	memory packet.Address
	// Capacity-dependent information has a partition of its own, so that it cannot
	// push the rest out. Without partitioning the two are one; without caching, nil.
	configuration, capacity *lines.Cache
	invalidations           int
	// lost is set once shared memory has failed. Every word then reads as 0, so
	// functions check it before they touch a disk.
	lost         bool
	hits, misses [tables]*nodes.Counter
}

func newDriver(n *firmware.Node, s *system) (*driver, error) {
	d := &driver{node: n, memory: packet.Address(s.Memory)}
	for t, name := range tableNames {
		d.hits[t], d.misses[t] = n.Counter("control.hits."+name), n.Counter("control.misses."+name)
	}
	n.Expose("control-cache", d.view)
	if s.Lines == 0 {
		return d, nil
	}
	d.configuration = lines.New(s.Lines, s.Ways)
	d.capacity = d.configuration
	if s.CapacityLines > 0 {
		d.capacity = lines.New(s.CapacityLines, s.Ways)
	}
	return d, n.Reserve("the control cache", nodes.Bytes(s.Lines+s.CapacityLines)*(lines.Bytes+lines.TagBytes))
}

// snoop returns the process that drops lines when the memory node says so.
func (d *driver) snoop() occamish.Branch {
	requests := desk.Open(d.node.Router, driverPort, "invalidations")
	return occamish.Proc("snoop", func(p *occamish.Process) {
		for {
			k := requests.Next(p)
			p.Compute(d.node.Costs.SearchDirect)
			if line := lineOf(pointer(k.Block)); d.configuration != nil {
				d.configuration.Drop(line)
				d.capacity.Drop(line)
			}
			d.invalidations++
			requests.Answer(p, k, packet.Done, nil)
		}
	})
}

// A port is one process's use of the driver.
type port struct {
	*driver
	p       *occamish.Process
	caller  *route.Caller
	request []byte
	answer  [lines.Bytes]byte
}

func (d *driver) open(p *occamish.Process) *port {
	return &port{driver: d, p: p, caller: d.node.Pilot.NewCaller("shared memory's answer")}
}

// load reads one field of a record.
func (sm *port) load(record pointer, f field) uint32 {
	if sm.lost {
		return 0
	}
	at, cache := record+f.offset, sm.configuration
	if f.table == treeTable {
		cache = sm.capacity
	}
	if cache != nil {
		sm.p.Compute(sm.node.Costs.SearchDirect)
		if line, ok := cache.Get(lineOf(at)); ok {
			sm.hits[f.table].Count++
			return line[at%lines.Words]
		}
	}
	sm.misses[f.table].Count++
	before := sm.invalidations
	if !sm.ask(opFill, at) {
		return 0
	}
	var line lines.Line
	for i := range line {
		line[i] = pack.Word[uint32](sm.answer[:], i)
	}
	// An invalidation may have overtaken the answer, and have been for this line.
	if cache != nil && sm.invalidations == before {
		cache.Put(lineOf(at), line)
	}
	return line[at%lines.Words]
}

// store writes one field of a record through to shared memory.
func (sm *port) store(record pointer, f field, value uint32) { sm.ask(opStore, record+f.offset, value) }

// allocate returns a tree's entry. If that is 0, it first takes the cursor's
// value, and the cursor moves on by step.
func (sm *port) allocate(entry, cursor pointer, step uint32) uint32 {
	if !sm.ask(opAllocate, entry, cursor, step) {
		return 0
	}
	return pack.Word[uint32](sm.answer[:], 0)
}

func (sm *port) ask(op packet.Op, at pointer, words ...uint32) bool {
	sm.request = pack.AppendWords(sm.request[:0], words...)
	request := packet.Envelope{Destination: sm.memory, Port: memoryPort, Op: op, Block: packet.Block(at), Payload: sm.request}
	if !sm.lost && desk.Ask(sm.p, sm.caller, request, sm.answer[:]).Failed() {
		sm.lost = true
	}
	return !sm.lost
}

func (d *driver) view() nodes.View {
	v := nodes.View{Columns: []string{"table", "hits", "misses"}}
	if c := d.configuration; c != nil {
		v.Fact("lines", "%d of %d", c.Held(), c.Size())
	}
	if c := d.capacity; c != d.configuration {
		v.Fact("lines of trees", "%d of %d", c.Held(), c.Size())
	}
	for t, name := range tableNames {
		v.Rows = append(v.Rows, []string{name, fmt.Sprint(d.hits[t].Count), fmt.Sprint(d.misses[t].Count)})
	}
	return v
}
