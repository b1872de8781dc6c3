package packet

import (
	"errors"
	"fmt"

	"github.com/google/gopacket"
)

// The limits of an envelope, in bytes.
const (
	HeaderSize  = 52
	MaxEnvelope = 1 << 20
)

// Where each word of the header lies. The first is a marker, which no address equals.
const (
	lengthAt = 4 * (iota + 1)
	sourceAt
	destinationAt
	portAt
	replyPortAt
	tagAt
	opAt
	blockAt
	envelopeResultAt
	payloadLengthAt
	hopsAt
	takenAt

	marker = -1
)

// A Port names a mailbox within a node.
type Port int32

// A Tag pairs an answer with its request.
type Tag uint32

// A Route lists the link to leave by at each node on the way.
type Route []byte

// An Envelope goes from any node to any other. Its header is followed by its
// route, its payload and any padding.
type Envelope struct {
	Source, Destination Address
	Port, ReplyPort     Port
	Tag                 Tag
	Op                  Op
	Block               Block
	Result              Result
	// Route is empty for the fixed routes. Each node on the way overwrites the
	// step that led to it with the link it came in by, so a route that has
	// arrived leads back when reversed.
	Route   Route
	Taken   int    // how many of the route's steps lie behind
	Payload []byte // when decoded, part of the wire bytes
	PadTo   int    // the least length to send

	contents []byte
}

// IsEnvelope reports whether b starts as an envelope does.
func IsEnvelope(b []byte) bool { return len(b) >= 4 && word(b, 0) == marker }

// EnvelopeLength returns the length that an envelope's header gives.
func EnvelopeLength(header []byte) int { return int(word(header, lengthAt)) }

// DecodeFromBytes reads an envelope without copying its route or payload.
func (e *Envelope) DecodeFromBytes(b []byte, feedback gopacket.DecodeFeedback) error {
	switch {
	case len(b) < HeaderSize:
		return truncated("an envelope's header", len(b), HeaderSize, feedback)
	case !IsEnvelope(b):
		return errors.New("an envelope starts with the word -1")
	case EnvelopeLength(b) != len(b):
		return truncated("the envelope", len(b), EnvelopeLength(b), feedback)
	}
	hops, taken, payload := int(word(b, hopsAt)), int(word(b, takenAt)), int(word(b, payloadLengthAt))
	if room := len(b) - HeaderSize; taken < 0 || taken > hops || hops > room || payload < 0 || payload > room-hops {
		return fmt.Errorf("step %d of a route of %d, and a payload of %d, do not fit in %d bytes", taken, hops, payload, len(b))
	}
	e.Source, e.Destination = Address(word(b, sourceAt)), Address(word(b, destinationAt))
	e.Port, e.ReplyPort, e.Tag = Port(word(b, portAt)), Port(word(b, replyPortAt)), Tag(word(b, tagAt))
	e.Op, e.Block, e.Result = Op(word(b, opAt)), Block(word(b, blockAt)), Result(word(b, envelopeResultAt))
	e.contents, e.Taken, e.PadTo = b[:HeaderSize+hops], taken, len(b)
	e.Route, e.Payload = e.contents[HeaderSize:], b[HeaderSize+hops:][:payload]
	return nil
}

// SerializeTo writes the envelope, payload included.
func (e *Envelope) SerializeTo(buffer gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	length := max(HeaderSize+len(e.Route)+len(e.Payload), e.PadTo)
	if length > MaxEnvelope {
		return fmt.Errorf("an envelope takes at most %d bytes, not %d", MaxEnvelope, length)
	}
	b, err := buffer.PrependBytes(length)
	if err != nil {
		return err
	}
	for i, w := range [...]int32{
		marker, int32(length), int32(e.Source), int32(e.Destination), int32(e.Port), int32(e.ReplyPort), int32(e.Tag),
		int32(e.Op), int32(e.Block), int32(e.Result), int32(len(e.Payload)), int32(len(e.Route)), int32(e.Taken),
	} {
		putWord(b, 4*i, w)
	}
	putPadded(b[HeaderSize+copy(b[HeaderSize:], e.Route):], e.Payload)
	return nil
}

// Step counts one more step of a decoded envelope's route as taken, in its wire
// bytes too, and notes the link that the step arrived by.
func (e *Envelope) Step(in byte) {
	e.Route[e.Taken] = in
	e.Taken++
	putWord(e.contents, takenAt, int32(e.Taken))
}

// LayerType returns LayerTypeEnvelope.
func (*Envelope) LayerType() gopacket.LayerType { return LayerTypeEnvelope }

// CanDecode returns LayerTypeEnvelope.
func (*Envelope) CanDecode() gopacket.LayerClass { return LayerTypeEnvelope }

// NextLayerType says that the payload is plain bytes.
func (*Envelope) NextLayerType() gopacket.LayerType { return gopacket.LayerTypePayload }

// LayerContents returns the decoded header and route.
func (e *Envelope) LayerContents() []byte { return e.contents }

// LayerPayload returns the payload.
func (e *Envelope) LayerPayload() []byte { return e.Payload }
