package controlcache

import (
	"fmt"
	"slices"

	"tramway/firmware"
	"tramway/firmware/controlcache/internal/lines"
	"tramway/firmware/internal/desk"
	"tramway/firmware/internal/pack"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/nodes"
	"tramway/occamish"
)

// maxControllers is the bits in a line's byte of sharers.
const maxControllers = 8

// A memory is the shared memory. It serves one request at a time, and a change
// is answered only when no controller still caches the old line.
type memory struct {
	*system
	node    *firmware.Node
	desk    *desk.Desk
	words   []uint32
	sharers []uint8         // by line: a bit for each controller that has fetched it
	drivers []*route.Caller // by controller
	// incoherent is set once a controller has missed an invalidation.
	incoherent    bool
	invalidations *nodes.Counter
}

func memoryNode(p *occamish.Process, n *firmware.Node) error {
	m := &memory{
		system: new(system), node: n, desk: desk.Open(n.Router, memoryPort, "requests for control information"),
		invalidations: n.Counter("control.invalidations"),
	}
	if _, err := m.UnmarshalMsg(n.Params); err != nil {
		return err
	}
	if err := n.Reserve("the control information", m.layout().bytes()); err != nil {
		return err
	}
	m.words = m.format()
	m.sharers = make([]uint8, len(m.words)/lines.Words)
	p.Compute(occamish.MoveCycles(len(m.words) * wordBytes))
	for range m.Controllers {
		m.drivers = append(m.drivers, n.Pilot.NewCaller("a driver's answer"))
	}
	n.Expose("shared", m.view)
	return n.Run(p, occamish.Proc("memory", m.serve))
}

func (m *memory) serve(p *occamish.Process) {
	var answer []byte
	for {
		k := m.desk.Next(p)
		p.Compute(m.node.Costs.SearchDirect)
		at, result := pointer(k.Block), packet.Done
		answer = answer[:0]
		switch {
		case m.incoherent:
		case !m.holds(at):
			result = packet.BadBlock
		case k.Op == opFill:
			if i := slices.Index(m.Controllers, int32(k.Source)); i >= 0 && m.Lines > 0 {
				m.sharers[lineOf(at)] |= 1 << i
			}
			answer = pack.AppendWords(answer, m.words[at-at%lines.Words:][:lines.Words]...)
		case k.Op == opStore && len(k.Payload) == wordBytes:
			m.store(p, at, pack.Word[uint32](k.Payload, 0))
		case k.Op == opAllocate && len(k.Payload) == 2*wordBytes && m.holds(pack.Word[uint32](k.Payload, 0)):
			// Of two controllers that want the same leaf, the second gets the first's.
			if cursor := pack.Word[uint32](k.Payload, 0); m.words[at] == 0 {
				m.store(p, at, m.words[cursor])
				m.store(p, cursor, m.words[cursor]+pack.Word[uint32](k.Payload, 1))
			}
			answer = pack.AppendWords(answer, m.words[at])
		default:
			result = packet.BadOp
		}
		if m.incoherent {
			result = noControl
		}
		m.desk.Answer(p, k, result, answer)
	}
}

func (m *memory) holds(at pointer) bool { return at < pointer(len(m.words)) }

// store changes a word, and has every sharer drop its line.
func (m *memory) store(p *occamish.Process, at pointer, value uint32) {
	sharers := m.sharers[lineOf(at)]
	m.words[at], m.sharers[lineOf(at)] = value, 0
	for i, driver := range m.drivers {
		if sharers&(1<<i) != 0 {
			driver.Start(p, packet.Envelope{Destination: packet.Address(m.Controllers[i]), Port: driverPort, Op: opInvalidate, Block: packet.Block(at)})
			m.invalidations.Count++
		}
	}
	for i, driver := range m.drivers {
		if sharers&(1<<i) != 0 && desk.Await(p, driver, nil).Failed() {
			m.incoherent = true
		}
	}
}

func (m *memory) view() nodes.View {
	l := m.layout()
	v := nodes.View{Columns: []string{"table", "first word", "bytes"}}
	v.Fact("coherent", "%v", !m.incoherent)
	v.Fact("leaves in use", "%d", (int64(m.words[l.cursors])-l.leaves)/leafWords)
	starts := []int64{0, l.disks, l.volumes, l.pairs, l.snapshots, l.directories, l.end}
	for t, name := range tableNames {
		v.Rows = append(v.Rows, []string{name, fmt.Sprint(starts[t]), fmt.Sprint((starts[t+1] - starts[t]) * wordBytes)})
	}
	return v
}
