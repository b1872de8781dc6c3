// Package pack turns parameters and messages into the bytes that cross a wire.
package pack

import (
	"encoding/binary"

	"github.com/tinylib/msgp/msgp"
)

// Bytes returns the MessagePack form of a struct of plain fields.
func Bytes(m msgp.Marshaler) []byte {
	b, _ := m.MarshalMsg(nil) // appending plain fields cannot fail
	return b
}

// AppendWords appends little-endian words to a payload.
func AppendWords[W ~int32 | ~uint32](b []byte, words ...W) []byte {
	for _, w := range words {
		b = binary.LittleEndian.AppendUint32(b, uint32(w))
	}
	return b
}

// Word returns a payload's word number i.
func Word[W ~int32 | ~uint32](b []byte, i int) W { return W(binary.LittleEndian.Uint32(b[4*i:])) }
