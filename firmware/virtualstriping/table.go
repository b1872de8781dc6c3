package virtualstriping

import (
	"tramway/firmware/internal/parity"
	"tramway/scsi"
)

// stripeID numbers a virtual stripe.
type stripeID int32

// place is a block of one disk, by the address that the disk's node offers.
type place struct {
	disk int
	at   scsi.LBA
}

// content is what a place holds: a host block, and so live data, or one of the values below.
type content int32

const (
	deadBlock content = -1 - iota // overwritten elsewhere, but still part of its stripe's parity
	freeBlock                     // may be written
	parityBlock
)

// lost is the home of a host block that could be neither read nor rebuilt.
const lost = -1

// table is the paper's two tables (figures 2 and 3), and the map from host blocks to places.
type table struct {
	disks, stripes int

	// The virtual stripe table.
	members []scsi.LBA // a row for each stripe, a column for each disk
	dead    []int32    // how many of a stripe's blocks are dead
	byDead  [][]stripeID
	rank    []int32 // a stripe's index in its byDead list, or -1 while it has no parity on disk

	// The block table, a row for each address.
	holds    []content
	stripeOf []stripeID

	homes []int32 // by host block: its index in the block table, or lost
}

// tableBytes is what a table takes of a node's memory, at a word for each entry.
func tableBytes(disks, stripes, rows int) int {
	return 4 * (3*disks*stripes + 3*stripes + rows*(disks-1))
}

// newTable describes blank disks. Host blocks fill the first rows as in RAID 5, and the other stripes are all dead.
func newTable(disks, stripes, rows int) *table {
	t := &table{
		disks:    disks,
		stripes:  stripes,
		members:  make([]scsi.LBA, disks*stripes),
		dead:     make([]int32, stripes),
		byDead:   make([][]stripeID, disks),
		rank:     make([]int32, stripes),
		holds:    make([]content, disks*stripes),
		stripeOf: make([]stripeID, disks*stripes),
		homes:    make([]int32, rows*(disks-1)),
	}
	for s := range stripeID(stripes) {
		for disk := range disks {
			i := int(s)*disks + disk
			t.members[i], t.stripeOf[i], t.holds[i] = scsi.LBA(s), s, parityBlock
		}
		for slot := range disks - 1 {
			i := t.index(t.slot(s, slot))
			if block := int(s)*(disks-1) + slot; block < len(t.homes) {
				t.holds[i], t.homes[block] = content(block), int32(i)
			} else {
				t.holds[i] = deadBlock
			}
		}
		t.seal(s)
	}
	return t
}

func (t *table) index(at place) int { return int(at.at)*t.disks + at.disk }

// parityDisk is computed from the stripe's number, as in section 2.1.
func (t *table) parityDisk(s stripeID) int { return int(s) % t.disks }

func (t *table) member(s stripeID, disk int) place {
	return place{disk, t.members[int(s)*t.disks+disk]}
}

// slot returns a stripe's n'th data block.
func (t *table) slot(s stripeID, n int) place { return t.member(s, (t.parityDisk(s)+1+n)%t.disks) }

// stripe returns a row of the table, which stays as it is while the stripe is locked.
func (t *table) stripe(s stripeID) parity.Stripe {
	return parity.Stripe{Number: int(s), Parity: t.parityDisk(s), At: t.members[int(s)*t.disks:][:t.disks]}
}

// home returns where a host block is, and in which stripe, unless it is lost.
func (t *table) home(block content) (place, stripeID, bool) {
	i := int(t.homes[block])
	if i == lost {
		return place{}, 0, false
	}
	return place{i % t.disks, scsi.LBA(i / t.disks)}, t.stripeOf[i], true
}

// settle makes a place the home of a host block, whose former home dies.
func (t *table) settle(block content, at place) {
	t.lose(block)
	i := t.index(at)
	t.set(i, block)
	t.homes[block] = int32(i)
}

// lose leaves a host block with no home.
func (t *table) lose(block content) {
	if old := t.homes[block]; old != lost {
		t.set(int(old), deadBlock)
		t.homes[block] = lost
	}
}

func (t *table) set(i int, c content) {
	s := t.stripeOf[i]
	if t.holds[i] == deadBlock {
		t.count(s, -1)
	}
	if t.holds[i] = c; c == deadBlock {
		t.count(s, 1)
	}
}

func (t *table) count(s stripeID, more int32) {
	if !t.sealed(s) {
		t.dead[s] += more
		return
	}
	t.unlist(s)
	t.dead[s] += more
	t.list(s)
}

func (t *table) sealed(s stripeID) bool { return t.rank[s] >= 0 }

// seal records that a stripe's parity is on disk. Blocks that no host block came to live in are dead.
func (t *table) seal(s stripeID) {
	t.dead[s] = 0
	for disk := range t.disks {
		if c := &t.holds[t.index(t.member(s, disk))]; *c == freeBlock || *c == deadBlock {
			*c = deadBlock
			t.dead[s]++
		}
	}
	t.list(s)
}

func (t *table) list(s stripeID) {
	list := &t.byDead[t.dead[s]]
	t.rank[s] = int32(len(*list))
	*list = append(*list, s)
}

func (t *table) unlist(s stripeID) {
	list := t.byDead[t.dead[s]]
	last := list[len(list)-1]
	list[t.rank[s]], t.rank[last] = last, t.rank[s]
	t.byDead[t.dead[s]], t.rank[s] = list[:len(list)-1], -1
}
