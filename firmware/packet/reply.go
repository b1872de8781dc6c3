package packet

import "github.com/google/gopacket"

// ReplySize is a reply's length on the wire.
const ReplySize = resultAt + 4 + 16

const resultAt = 4 + BlockSize

// Milliseconds is a time as a node reports it.
type Milliseconds int32

// Times is what a cache node measured on its own clock during an operation.
type Times struct{ Search, DiskRead, DiskWrite, ParityWait Milliseconds }

// A Reply goes from a cache node to the array controller.
type Reply struct {
	Source Address
	Data   []byte // sent as zeros if nil; when decoded, part of the wire bytes
	Result Result
	Times  Times

	contents []byte
}

// DecodeFromBytes reads a reply without copying its data.
func (r *Reply) DecodeFromBytes(b []byte, feedback gopacket.DecodeFeedback) error {
	if len(b) != ReplySize {
		return truncated("a reply", len(b), ReplySize, feedback)
	}
	r.Source, r.Data, r.Result = Address(word(b, 0)), b[4:resultAt], Result(word(b, resultAt))
	ms := func(i int) Milliseconds { return Milliseconds(word(b, resultAt+4+4*i)) }
	r.Times, r.contents = Times{ms(0), ms(1), ms(2), ms(3)}, b
	return nil
}

// SerializeTo writes the reply, data included.
func (r *Reply) SerializeTo(buffer gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	b, err := buffer.PrependBytes(ReplySize)
	if err != nil {
		return err
	}
	putWord(b, 0, int32(r.Source))
	putPadded(b[4:resultAt], r.Data)
	putWord(b, resultAt, int32(r.Result))
	putWord(b, resultAt+4, int32(r.Times.Search))
	putWord(b, resultAt+8, int32(r.Times.DiskRead))
	putWord(b, resultAt+12, int32(r.Times.DiskWrite))
	putWord(b, resultAt+16, int32(r.Times.ParityWait))
	return nil
}

// LayerType returns LayerTypeReply.
func (*Reply) LayerType() gopacket.LayerType { return LayerTypeReply }

// CanDecode returns LayerTypeReply.
func (*Reply) CanDecode() gopacket.LayerClass { return LayerTypeReply }

// NextLayerType says that the data is a plain payload.
func (*Reply) NextLayerType() gopacket.LayerType { return gopacket.LayerTypePayload }

// LayerContents returns the whole decoded reply, whose fields lie on both sides of its data.
func (r *Reply) LayerContents() []byte { return r.contents }

// LayerPayload returns the data.
func (r *Reply) LayerPayload() []byte { return r.Data }
