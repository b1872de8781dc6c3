package virtualstriping

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"tramway/firmware"
	"tramway/firmware/disk"
	"tramway/firmware/packet"
	"tramway/firmware/route"
	"tramway/occamish"
	"tramway/scsi"
)

// seniority keeps a far request from starving: it counts as nearer by its wait divided by this.
const seniority = 10

// server is a disk's node: it schedules its queue and floats its writes (section 2.4).
// Writes go through to the platter, since the drive's buffer would move the arm behind the node's back.
type server struct {
	*firmware.Node
	drive   *disk.Drive
	floater *floater // nil if the drive was dead at boot
	inOrder bool

	queue   []request
	repeats route.Repeats
	block   [scsi.BlockSize]byte
}

type request struct {
	*route.Packet
	arrived occamish.Time
}

func diskNode(p *occamish.Process, n *firmware.Node) error {
	var k params
	if _, err := k.UnmarshalMsg(n.Params); err != nil {
		return err
	}
	if err := n.Reserve("the block map and the queue", k.diskBytes()); err != nil {
		return err
	}
	s := &server{Node: n, drive: disk.Open(n.Node), inOrder: k.InOrder}
	do := func(p *occamish.Process, cdb scsi.CDB, data []byte) bool { return !s.drive.Do(p, cdb, data).Failed() }
	if a, ok := survey(p, do, k.Blocks); ok {
		s.floater = newFloater(a, k.Addresses, k.Blocks)
		n.Expose("queue", s.view)
	}
	requests := n.Listen(diskPort, "disk requests")
	return n.Run(p, occamish.Proc("disk", func(p *occamish.Process) {
		for {
			for len(s.queue) == 0 || requests.Len() > 0 {
				s.admit(p, requests.Receive(p))
			}
			s.serve(p)
		}
	}))
}

// admit queues a read or a write, and answers anything else.
func (s *server) admit(p *occamish.Process, k *route.Packet) {
	result, seen := s.repeats.Seen(k)
	var answer []byte
	switch {
	case s.floater == nil:
		result = packet.DiskFailed
	case k.Op == packet.DiskSync:
		result = s.drive.Sync(p)
	case k.Op != queuedRead && (k.Op != queuedWrite || len(k.Payload) != scsi.BlockSize):
		result = packet.BadOp
	case k.Block < 0 || int(k.Block) >= len(s.floater.lbas):
		result = packet.BadBlock
	case seen && k.Op == queuedWrite:
		answer = s.whereIs(k.Block)
	default:
		s.enqueue(request{k, p.Now()})
		return
	}
	s.Answer(p, k, result, answer)
	k.Free()
}

// enqueue lets a request that was sent again stand in for the first copy, whose way back may be cut.
func (s *server) enqueue(r request) {
	for i, old := range s.queue {
		if old.Source == r.Source && old.ReplyPort == r.ReplyPort && old.Tag == r.Tag {
			old.Free()
			s.queue[i].Packet = r.Packet
			return
		}
	}
	s.queue = append(s.queue, r)
}

// serve carries out one request of the queue.
func (s *server) serve(p *occamish.Process) {
	i, lba := s.choose(p)
	k := s.queue[i].Packet
	s.queue = slices.Delete(s.queue, i, i+1)

	cdb, data := scsi.Read10(lba, 1), s.block[:]
	if k.Op == queuedWrite {
		cdb, data = scsi.Write10(lba, 1).WithFUA(), k.Payload
	}
	result := s.drive.Do(p, cdb, data)
	s.floater.arm.passed(lba, p.Now())
	switch {
	case result.Failed():
		data = nil
	case k.Op == queuedWrite:
		s.floater.move(scsi.LBA(k.Block), lba)
		data = s.whereIs(k.Block)
	}
	if _, seen := s.repeats.Seen(k); !seen {
		s.repeats.Record(k, result)
	}
	s.Answer(p, k, result, data)
	k.Free()
}

// choose picks the request whose block the head can reach first, and that block.
func (s *server) choose(p *occamish.Process) (best int, lba scsi.LBA) {
	f, queue := s.floater, s.queue
	if s.inOrder {
		queue = queue[:1]
	}
	floating := func(r request) bool { return f.floats && r.Op == queuedWrite }

	// The platter turns while the node thinks, so what can be paid for beforehand is.
	p.Compute(s.Costs.SearchEntry * occamish.Cycles(len(queue)))
	var free scsi.LBA
	if slices.ContainsFunc(queue, floating) {
		p.Compute(s.Costs.SearchEntry * occamish.Cycles(len(f.free[f.arm.cylinder])))
		var further int
		free, further = f.nearest(p.Now())
		p.Compute(s.Costs.SearchEntry * occamish.Cycles(further))
	}
	now, soonest := p.Now(), time.Duration(math.MaxInt64)
	for i, r := range queue {
		at := f.lbas[r.Block]
		if floating(r) {
			at = free
		}
		if d := f.arm.reach(at, now) - now.Sub(r.arrived)/seniority; d < soonest {
			best, lba, soonest = i, at, d
		}
	}
	return best, lba
}

func (s *server) whereIs(address packet.Block) []byte {
	return binary.LittleEndian.AppendUint32(nil, uint32(s.floater.lbas[address]))
}
