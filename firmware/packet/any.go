package packet

import (
	"fmt"
	"maps"

	"github.com/google/gopacket"
)

// A Kind is one of the three layouts.
type Kind uint8

// The kinds of packet.
const (
	KindDelivery Kind = iota + 1
	KindReply
	KindEnvelope
)

func (k Kind) String() string { return [...]string{"unknown", "delivery", "reply", "envelope"}[k] }

// Any is a packet of any kind, with its fields named as an envelope's are. A
// delivery comes from the root and a reply goes to it; fields that the kind
// lacks are zero.
type Any struct {
	Kind Kind
	Envelope
	Times Times
}

// Decode tells a packet's kind from its marker and length, and reads it without copying.
func (a *Any) Decode(b []byte) error {
	*a = Any{}
	switch {
	case IsEnvelope(b):
		a.Kind = KindEnvelope
		return a.DecodeFromBytes(b, gopacket.NilDecodeFeedback)
	case len(b) == DeliverySize:
		var d Delivery
		err := d.DecodeFromBytes(b, gopacket.NilDecodeFeedback)
		a.Kind, a.Destination, a.Op, a.Block, a.Payload = KindDelivery, d.Destination, d.Op, d.Block, d.Data
		return err
	case len(b) == ReplySize:
		var r Reply
		err := r.DecodeFromBytes(b, gopacket.NilDecodeFeedback)
		a.Kind, a.Source, a.Result, a.Payload, a.Times = KindReply, r.Source, r.Result, r.Data, r.Times
		return err
	}
	return fmt.Errorf("%d bytes are neither a delivery (%d), a reply (%d) nor an envelope", len(b), DeliverySize, ReplySize)
}

// FirstWord returns a delivery's destination or a reply's source, which is all
// that a path node looks at.
func FirstWord(b []byte) Address { return Address(word(b, 0)) }

// OpNames returns the name of each operation that this package defines.
func OpNames() map[Op]string { return maps.Clone(opNames) }

// ResultNames returns the name of each result.
func ResultNames() map[Result]string { return maps.Clone(resultNames) }
