package paritytest

import (
	"crypto/subtle"
	"slices"
	"time"

	"tramway/firmware/packet"
	"tramway/nodes"
	"tramway/occamish"
	"tramway/scsi"
	"tramway/topology"
)

// machine is the rig as its array sees it.
type machine Rig

func (r *machine) Xor(p *occamish.Process, dst, src []byte) {
	p.Compute(occamish.Cycles(subtle.XORBytes(dst, dst, src)))
}

func (r *machine) Counter(name string) *nodes.Counter {
	r.counters[name] = new(nodes.Counter)
	return r.counters[name]
}

func (r *machine) Note(_, format string, args ...any) { r.t.Logf(format, args...) }

func (r *machine) Locate(n int, at scsi.LBA) (topology.NodeID, scsi.LBA) {
	return topology.NodeID(n), at
}

func (r *machine) Sync(p *occamish.Process, n int) packet.Result { return r.access(p, n, 0, nil, nil) }

func (r *machine) Read(p *occamish.Process, n int, at scsi.LBA, into []byte) packet.Result {
	return r.access(p, n, at, into, func(d *disk, at scsi.LBA, block []byte) bool {
		stored := d.blocks[at]
		copy(block, stored[:])
		return !d.spoilt[at]
	})
}

func (r *machine) Write(p *occamish.Process, n int, at scsi.LBA, data []byte) packet.Result {
	return r.access(p, n, at, data, func(d *disk, at scsi.LBA, block []byte) bool {
		d.blocks[at] = Block(block)
		delete(d.spoilt, at)
		return true
	})
}

// access takes effect at a random moment, and is answered at another.
func (r *machine) access(p *occamish.Process, n int, at scsi.LBA, data []byte, do func(*disk, scsi.LBA, []byte) bool) packet.Result {
	pause := func() { p.Delay(time.Duration(r.Random.ExpFloat64() * float64(5*time.Millisecond))) }
	pause()
	d := &r.disks[n]
	ok := !d.dead
	for block := range slices.Chunk(data, scsi.BlockSize) {
		ok = ok && do(d, at, block)
		at++
	}
	pause()
	switch {
	case d.dead:
		return packet.DiskFailed
	case !ok:
		return packet.BadSector
	}
	return packet.Done
}
