package nodes

import "fmt"

// Banks is how many banks a module has. A cache takes the first, and the mirror
// of a dual cache the second.
const Banks = 2

// A Bank is memory with a power supply of its own, so that it can fail while
// the processor lives. An access to a failed bank times out on the bus.
type Bank struct {
	bytes []byte
	lost  bool
}

type bank struct {
	failed bool
	handed []*Bank
}

// Bank returns cleared memory in a bank. The first bank comes out of the node's
// memory; the second is an extra board of the same size.
func (n *Node) Bank(i int, what string, size Bytes) (*Bank, error) {
	if most := n.tram.spec.Memory; i > 0 && size > most {
		return nil, fmt.Errorf("%s needs %d bytes of memory, and its board has %d", what, size, most)
	}
	if i == 0 {
		if err := n.Reserve(what, size); err != nil {
			return nil, err
		}
	}
	supply := &n.tram.banks[i]
	if supply.failed {
		return &Bank{lost: true}, nil
	}
	b := &Bank{bytes: make([]byte, size)}
	supply.handed = append(supply.handed, b)
	return b, nil
}

// Free gives a first bank's memory back to the node's budget.
func (n *Node) Free(size Bytes) { n.reserved -= size }

// Bytes returns the bank's contents, or false once they have been lost. They
// stay lost after a repair. The slice is good until the process next takes time.
func (b *Bank) Bytes() ([]byte, bool) { return b.bytes, !b.lost }

func (b *bank) wipe() {
	for _, h := range b.handed {
		clear(h.bytes)
		*h = Bank{lost: true}
	}
	b.handed = nil
}

// FailBank cuts a bank's power, destroying what it holds.
func (t *TRAM) FailBank(i int) {
	t.banks[i].failed = true
	t.banks[i].wipe()
}

// RepairBank restores a bank's power.
func (t *TRAM) RepairBank(i int) { t.banks[i].failed = false }
