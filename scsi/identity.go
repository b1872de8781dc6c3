package scsi

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

const (
	inquiryLength  = 36
	capacityLength = 8
	noSuchUnit     = 0x7F // peripheral qualifier 3, device type 1Fh
)

// Identity is what a drive says of itself in answer to INQUIRY.
type Identity struct {
	Vendor, Product, Revision string
	Version                   int // of the SCSI standard
}

func (id Identity) String() string { return id.Vendor + " " + id.Product + " " + id.Revision }

// ParseInquiry reads the answer to INQUIRY.
func ParseInquiry(data []byte) (Identity, error) {
	if len(data) < inquiryLength {
		return Identity{}, fmt.Errorf("INQUIRY data has %d bytes, not %d", len(data), inquiryLength)
	}
	if data[0] != 0 {
		return Identity{}, fmt.Errorf("INQUIRY found device type %02Xh, not a disk", data[0])
	}
	text := func(b []byte) string { return strings.TrimRight(string(b), " ") }
	return Identity{
		Vendor: text(data[8:16]), Product: text(data[16:32]), Revision: text(data[32:36]),
		Version: int(data[2] & 7),
	}, nil
}

func (d *Drive) inquiry(c *command) Sense {
	if c.cdb.at(1)&bitEVPD != 0 || c.cdb.at(2) != 0 {
		return senseBadField
	}
	// SCSI-2, answering in the SCSI-2 format, with no optional features.
	b := [inquiryLength]byte{2: 2, 3: 2, 4: inquiryLength - 5}
	if c.cdb.at(1)&bitsLUN != 0 {
		b[0] = noSuchUnit
	}
	for i := 8; i < len(b); i++ {
		b[i] = ' '
	}
	copy(b[8:], d.params.Vendor)
	copy(b[16:], d.params.Product)
	copy(b[32:], d.params.Revision)
	return d.reply(c, b[:], int(c.cdb.at(4)))
}

// ParseCapacity reads the answer to READ CAPACITY and returns a number of blocks: the last address plus one.
func ParseCapacity(data []byte) (LBA, error) {
	if len(data) < capacityLength {
		return 0, fmt.Errorf("READ CAPACITY data has %d bytes, not %d", len(data), capacityLength)
	}
	last, size := binary.BigEndian.Uint32(data), binary.BigEndian.Uint32(data[4:])
	if size != BlockSize {
		return 0, fmt.Errorf("the drive has blocks of %d bytes, not %d", size, BlockSize)
	}
	if last == math.MaxUint32 {
		return 0, fmt.Errorf("the drive has more than %d blocks", last)
	}
	return LBA(last) + 1, nil
}

func (d *Drive) readCapacity(c *command) Sense {
	last := d.params.Blocks - 1
	if c.cdb.at(8)&bitPMI != 0 {
		last = LBA(min(int64(last), d.mechanism.cylinderEnd(c.lba)))
	} else if c.lba != 0 {
		return senseBadField
	}
	var b [capacityLength]byte
	binary.BigEndian.PutUint32(b[:], uint32(last))
	binary.BigEndian.PutUint32(b[4:], BlockSize)
	return d.reply(c, b[:], len(b))
}
