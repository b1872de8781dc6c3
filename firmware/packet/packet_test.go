package packet_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/google/gopacket"

	"tramway/firmware/packet"
)

var block = bytes.Repeat([]byte{0xab}, packet.BlockSize)

func unhex(text string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return b
}

// The bytes are written out by hand from the layouts in docs/packets.md.
var golden = []struct {
	layer   gopacket.SerializableLayer
	bytes   []byte
	payload []byte
}{
	{
		&packet.Delivery{Destination: 7, Op: packet.ParityWrite, Block: 0x1234, Data: block},
		slices.Concat(unhex("07000000 03000000 34120000"), block), block,
	},
	{
		&packet.Reply{Source: 7, Data: block, Result: packet.DiskFailed, Times: packet.Times{Search: 2, DiskRead: 22, DiskWrite: 4, ParityWait: 8}},
		slices.Concat(unhex("07000000"), block, unhex("fdffffff 02000000 16000000 04000000 08000000")), block,
	},
	{
		&packet.Envelope{
			Source: 1, Destination: 2, Port: 3, ReplyPort: 64, Tag: 5, Op: packet.Ping, Block: 6, Result: packet.Done,
			Route: packet.Route{1, 2}, Taken: 1, Payload: []byte("hi"), PadTo: 58,
		},
		unhex("ffffffff 3a000000 01000000 02000000 03000000 40000000 05000000 10000000 06000000 03000000 02000000 02000000 01000000 0102 6869 0000"),
		[]byte("hi"),
	},
}

func serialize(t *testing.T, layer gopacket.SerializableLayer) []byte {
	t.Helper()
	buffer := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{}, layer); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestLayersMatchTheirLayouts(t *testing.T) {
	for _, g := range golden {
		kind := g.layer.LayerType()
		if got := serialize(t, g.layer); !bytes.Equal(got, g.bytes) {
			t.Errorf("%v:\n got %x\nwant %x", kind, got, g.bytes)
		}
		decoded := gopacket.NewPacket(g.bytes, kind, gopacket.Default)
		again, ok := decoded.Layer(kind).(gopacket.SerializableLayer)
		if !ok || !bytes.Equal(serialize(t, again), g.bytes) || !bytes.Equal(decoded.ApplicationLayer().Payload(), g.payload) {
			t.Errorf("%v decodes as %v", kind, decoded)
		}
		if cut := gopacket.NewPacket(g.bytes[:len(g.bytes)-1], kind, gopacket.Default); !cut.Metadata().Truncated {
			t.Errorf("a cut %v decodes as %v", kind, cut)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, g := range golden {
		f.Add(g.bytes)
		f.Add(g.bytes[:packet.HeaderSize])
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var k packet.Any
		if k.Decode(b) == nil && (len(k.Route)+len(k.Payload) > len(b) || k.Taken > len(k.Route)) {
			t.Errorf("%+v", k)
		}
	})
}
