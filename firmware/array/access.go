package array

import (
	"time"

	"tramway/firmware"
	"tramway/firmware/packet"
	"tramway/occamish"
)

// read is one packet each way, unless the block has to be reconstructed.
func (l *lane) read(p *occamish.Process, op *firmware.Operation) {
	data, _, address := l.locate(op.Block)
	result := l.readFrom(p, data, address, op.Data)
	if result.Failed() {
		stripe := l.stripe(address)
		stripe.Take(p)
		if l.xorStripe(p, address, nil, data, nil) {
			result = packet.Miss
			copy(op.Data, l.sum[:])
			l.reconstructed.Count++
		} else {
			result = l.readFrom(p, data, address, op.Data) // it may have been rebuilt meanwhile
		}
		stripe.Release(p)
	}
	op.DataHit, op.Failed = result == packet.Hit, result.Failed()
}

func (l *lane) readFrom(p *occamish.Process, m *member, address packet.Block, into []byte) packet.Result {
	for {
		result := packet.NoAnswer
		if l.claim(p, m); m.trusted(address) {
			a := l.call(p, m, packet.DataRead, address, nil)
			result = a.result
			copy(into, a.data)
		}
		if l.release(p, m); result != packet.CacheLost {
			return result
		}
	}
}

func (l *lane) write(p *occamish.Process, op *firmware.Operation) {
	data, parity, address := l.locate(op.Block)
	stripe := l.stripe(address)
	stripe.Take(p)

	first, second := data, parity
	if first.index > second.index {
		first, second = second, first
	}
	l.claim(p, first)
	l.claim(p, second)
	var dataStored, parityStored bool
	if data.trusted(address) && parity.trusted(address) {
		dataStored, parityStored = l.readModifyWrite(p, op, data, parity, address)
	}
	l.release(p, second)
	l.release(p, first)

	if !dataStored || !parityStored {
		op.Failed = !l.writeDegraded(p, op, dataStored, parityStored)
	}
	stripe.Release(p)
}

// readModifyWrite is the seven packets of section 3.2.
func (l *lane) readModifyWrite(p *occamish.Process, op *firmware.Operation, data, parity *member, address packet.Block) (dataStored, parityStored bool) {
	l.send(p, data, packet.DataWrite, address, op.Data)
	clear(l.oldParity[:]) // the first parity-write has nothing to carry yet
	l.send(p, parity, packet.ParityWrite, address, l.oldParity[:])
	copy(l.sum[:], op.Data)

	var oldData, oldParity, dataFailed, dataSilent, paritySent bool
	for len(l.open) > 0 {
		switch a := l.await(p, 0); {
		case a.result == packet.NoAnswer && a.from == data:
			dataFailed, dataSilent = !oldData, true
		case a.result.Failed():
			l.markStale(a.from, address)
			dataFailed = dataFailed || a.from == data && !oldData
		case a.from == data && !oldData:
			oldData, op.DataHit = true, a.result == packet.Hit
			l.node.Xor(p, l.sum[:], a.data)
		case a.from == data:
			dataStored = true
		case !oldParity:
			oldParity, op.ParityHit = true, a.result == packet.Hit
			copy(l.oldParity[:], a.data)
			l.node.Xor(p, l.sum[:], a.data)
		default:
			parityStored, op.ParityWait = oldData, time.Duration(a.times.ParityWait)*time.Millisecond
		}
		if oldParity && !paritySent && (oldData || dataFailed) {
			paritySent = true
			if dataFailed { // the parity node is waiting, so it gets its own back
				l.sum = l.oldParity
			}
			l.send(p, parity, packet.ParityWrite, address, l.sum[:])
		}
	}
	if dataSilent {
		l.doubt(data, address)
	}
	return dataStored, parityStored
}

// flush sends end to every member, and notes what must be kept with the drives.
// It reports false if two have no disk, or if blocks have been lost since the last flush.
func (l *lane) flush(p *occamish.Process) bool {
	var missing int
	for again := true; again; again = l.recovered {
		l.recovered = false
		for _, m := range l.members {
			if l.claim(p, m); !m.dead {
				l.send(p, m, packet.End, 0, nil)
			}
		}
		for len(l.open) > 0 {
			l.await(p, l.FlushWait)
		}
		l.kept, missing = l.snapshot(), 0
		for _, m := range l.members {
			if !m.working() {
				missing++
			}
			l.release(p, m)
		}
	}
	before := l.lostStripes
	l.lostStripes = l.uncovered()
	return missing <= 1 && l.lostStripes <= before
}
