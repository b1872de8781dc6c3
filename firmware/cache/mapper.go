package cache

import (
	"encoding/binary"

	"tramway/firmware"
	"tramway/firmware/internal/pack"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/nodes"
	"tramway/occamish"
)

// A mapper keeps a neighbour's map of this node's cache up to date (section
// 3.4.2). If an update goes unanswered the map is given up, and the node's
// replies say so until the array controller finds it a keeper again.
type mapper struct {
	node    *firmware.Node
	answers *route.Mailbox
	keeping Keeping
	valid   bool
	tag     packet.Tag
	pending bool
	payload []byte
}

func newMapper(n *firmware.Node) *mapper {
	return &mapper{node: n, answers: n.NewMailbox("the keeper's answer")}
}

// announce tells the keeper that a slot is about to be given to block.
func (m *mapper) announce(p *occamish.Process, s *Store, slot Slot, block packet.Block) {
	if m.valid {
		victim, _ := s.Entry(slot)
		m.payload = pack.AppendWords(m.payload[:0], m.keeping.Generation, int32(slot), int32(victim))
		m.send(p, packet.MapSlot, block)
	}
}

func (m *mapper) send(p *occamish.Process, op packet.Op, block packet.Block) {
	m.tag++
	m.pending = true
	m.node.Send(p, packet.Envelope{
		Destination: packet.Address(m.keeping.Keeper), Route: m.keeping.Route, Port: keeperPort, ReplyPort: m.answers.Port(),
		Tag: m.tag, Op: op, Block: block, Payload: m.payload,
	})
}

// await waits for the keeper to confirm what was last sent.
func (m *mapper) await(p *occamish.Process) {
	for m.pending {
		k := m.answers.ReceiveWithin(p, m.node.Timeout/2+mapAllowance)
		if k == nil {
			m.pending, m.valid = false, false
			return
		}
		if k.Tag == m.tag {
			m.pending, m.valid = false, m.valid && !k.Result.Failed()
		}
		k.Free()
	}
}

// remap sends the whole map to a new keeper.
func (m *mapper) remap(p *occamish.Process, s *Store, params Params, keeping []byte) packet.Result {
	m.keeping = Keeping{}
	if _, err := m.keeping.UnmarshalMsg(keeping); err != nil || s == nil {
		m.valid = false
		return packet.NoMap
	}
	whole := cacheMap{bitmap: params.Bitmap, bytes: make([]byte, params.MapBytes())}
	for slot := range s.Slots() {
		if key, _ := s.Entry(slot); key != empty {
			whole.enter(slot, packet.Block(key))
		}
	}
	p.Compute(m.node.Costs.SearchEntry * occamish.Cycles(s.Slots()))
	form := int32(0)
	if params.Bitmap {
		form = 1
	}
	m.valid = true
	for at := 0; at < len(whole.bytes) && m.valid; at += mapPart {
		m.payload = pack.AppendWords(m.payload[:0], m.keeping.Generation, int32(len(whole.bytes)), form)
		m.payload = append(m.payload, whole.bytes[at:min(at+mapPart, len(whole.bytes))]...)
		m.send(p, packet.MapPart, packet.Block(at))
		m.await(p)
	}
	if !m.valid {
		return packet.NoMap
	}
	return packet.Done
}

// MapBytes returns the size of the map of a cache with these parameters.
func (p *Params) MapBytes() nodes.Bytes {
	switch {
	case !p.Mapped || p.Slots == 0:
		return 0
	case p.Bitmap:
		return nodes.Bytes(p.Blocks+7) / 8
	}
	return 4 * nodes.Bytes(p.Slots)
}

// A cacheMap is a bit for each block of the disk, or a word for each slot: its block plus one.
type cacheMap struct {
	bitmap bool
	bytes  []byte
}

// enter reports false if the entry lies outside the map.
func (m cacheMap) enter(slot Slot, block packet.Block) bool {
	switch {
	case m.bitmap && block >= 0 && int(block/8) < len(m.bytes):
		m.bytes[block/8] |= 1 << (block % 8)
	case !m.bitmap && slot >= 0 && int(slot) < len(m.bytes)/4:
		binary.LittleEndian.PutUint32(m.bytes[4*slot:], uint32(block+1))
	default:
		return false
	}
	return true
}

func (m cacheMap) remove(block packet.Block) {
	if m.bitmap && block >= 0 && int(block/8) < len(m.bytes) {
		m.bytes[block/8] &^= 1 << (block % 8)
	}
}

func (m cacheMap) blocks() (all []packet.Block) {
	for i := 0; m.bitmap && i < 8*len(m.bytes); i++ {
		if m.bytes[i/8]>>(i%8)&1 != 0 {
			all = append(all, packet.Block(i))
		}
	}
	for i := 0; !m.bitmap && i < len(m.bytes)/4; i++ {
		if w := pack.Word[int32](m.bytes, i); w > 0 {
			all = append(all, packet.Block(w-1))
		}
	}
	return all
}
