package packet

import "github.com/google/gopacket"

// DeliverySize is a delivery's length on the wire.
const DeliverySize = 12 + BlockSize

// A Delivery goes from the array controller to a cache node.
type Delivery struct {
	Destination Address
	Op          Op
	Block       Block
	Data        []byte // sent as zeros if nil; when decoded, part of the wire bytes

	contents []byte
}

// DecodeFromBytes reads a delivery without copying its data.
func (d *Delivery) DecodeFromBytes(b []byte, feedback gopacket.DecodeFeedback) error {
	if len(b) != DeliverySize {
		return truncated("a delivery", len(b), DeliverySize, feedback)
	}
	d.Destination, d.Op, d.Block = Address(word(b, 0)), Op(word(b, 4)), Block(word(b, 8))
	d.Data, d.contents = b[12:], b[:12]
	return nil
}

// SerializeTo writes the delivery, data included.
func (d *Delivery) SerializeTo(buffer gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	b, err := buffer.PrependBytes(DeliverySize)
	if err != nil {
		return err
	}
	putWord(b, 0, int32(d.Destination))
	putWord(b, 4, int32(d.Op))
	putWord(b, 8, int32(d.Block))
	putPadded(b[12:], d.Data)
	return nil
}

// LayerType returns LayerTypeDelivery.
func (*Delivery) LayerType() gopacket.LayerType { return LayerTypeDelivery }

// CanDecode returns LayerTypeDelivery.
func (*Delivery) CanDecode() gopacket.LayerClass { return LayerTypeDelivery }

// NextLayerType says that the data is a plain payload.
func (*Delivery) NextLayerType() gopacket.LayerType { return gopacket.LayerTypePayload }

// LayerContents returns the decoded header.
func (d *Delivery) LayerContents() []byte { return d.contents }

// LayerPayload returns the data.
func (d *Delivery) LayerPayload() []byte { return d.Data }
