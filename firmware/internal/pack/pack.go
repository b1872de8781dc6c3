// Package pack turns parameters and messages into the bytes that cross a wire.
package pack

import "github.com/tinylib/msgp/msgp"

// Bytes returns the MessagePack form of a struct of plain fields.
func Bytes(m msgp.Marshaler) []byte {
	b, _ := m.MarshalMsg(nil) // appending plain fields cannot fail
	return b
}
