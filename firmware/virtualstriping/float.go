package virtualstriping

import (
	"math"
	"slices"
	"time"

	"tramway/occamish"
	"tramway/scsi"
)

// floater maps the addresses that a node offers onto its drive, and sends each write to the nearest free block
// (section 2.4). With as many addresses as blocks nothing is free, and writes stay in place.
type floater struct {
	arm    *arm
	lbas   []scsi.LBA   // by address
	free   [][]scsi.LBA // by cylinder
	floats bool
}

// newFloater spreads the addresses, and so the free blocks, evenly over the drive's first blocks.
func newFloater(a *arm, addresses, blocks int) *floater {
	f := &floater{a, make([]scsi.LBA, 0, addresses), make([][]scsi.LBA, len(a.seeks)), blocks > addresses}
	for lba := range scsi.LBA(blocks) {
		if lba == firstHome(scsi.LBA(len(f.lbas)), addresses, blocks) {
			f.lbas = append(f.lbas, lba)
		} else {
			f.release(lba)
		}
	}
	return f
}

// firstHome is where an address lies until it is written.
func firstHome(address scsi.LBA, addresses, blocks int) scsi.LBA {
	return scsi.LBA(int64(address) * int64(blocks) / int64(addresses))
}

// nearest returns the free block that a command given at now would reach first,
// and how many it weighed beyond the arm's cylinder.
func (f *floater) nearest(now occamish.Time) (best scsi.LBA, weighed int) {
	soonest := time.Duration(math.MaxInt64)
	weigh := func(cylinder int) {
		if cylinder < 0 || cylinder >= len(f.free) {
			return
		}
		weighed += len(f.free[cylinder])
		for _, lba := range f.free[cylinder] {
			if d := f.arm.reach(lba, now); d < soonest {
				best, soonest = lba, d
			}
		}
	}
	weigh(f.arm.cylinder)
	weighed = 0
	for distance := 1; distance < len(f.free) && f.arm.seeks[distance]+slack < soonest; distance++ {
		weigh(f.arm.cylinder - distance)
		weigh(f.arm.cylinder + distance)
	}
	return best, weighed
}

// move records that an address has been written, in place or to a free block.
func (f *floater) move(address, to scsi.LBA) {
	if to == f.lbas[address] {
		return
	}
	list := &f.free[f.arm.cylinderOf(to)]
	i := slices.Index(*list, to)
	*list = slices.Delete(*list, i, i+1)
	f.release(f.lbas[address])
	f.lbas[address] = to
}

func (f *floater) release(lba scsi.LBA) {
	cylinder := f.arm.cylinderOf(lba)
	f.free[cylinder] = append(f.free[cylinder], lba)
}
