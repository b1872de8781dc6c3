// Package native is the framing of Tramway's own trace files: a magic string,
// a version byte, then frames. A frame is a 32-bit length, a 32-bit CRC (both
// big-endian) and that many bytes of MessagePack.
package native

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/tinylib/msgp/msgp"
)

// Magic starts every file. Like PNG's, it does not survive a text transfer.
const Magic = "\x89TRAMTRC\r\n\x1a"

const (
	version      = 1
	prefixSize   = 8
	maxFrame     = 4 << 20
	batchEntries = 4096 // the limit in frames.go
)

// ErrCut means that the file ends before its last frame does.
var ErrCut = errors.New("the file is cut short")

// Writer writes a file.
type Writer struct {
	w      io.Writer
	batch  Batch
	buffer []byte
}

// NewWriter starts a file.
func NewWriter(w io.Writer, header Header) (*Writer, error) {
	if _, err := w.Write(append([]byte(Magic), version)); err != nil {
		return nil, err
	}
	writer := &Writer{w: w}
	return writer, writer.frame(header)
}

// Write adds an entry.
func (w *Writer) Write(e Entry) error {
	w.batch.Entries = append(w.batch.Entries, e)
	if len(w.batch.Entries) < batchEntries {
		return nil
	}
	err := w.frame(&w.batch)
	w.batch.Before += batchEntries
	w.batch.Entries = w.batch.Entries[:0]
	return err
}

// Close writes the last frame.
func (w *Writer) Close() error {
	w.batch.Last = true
	return w.frame(&w.batch)
}

func (w *Writer) frame(content msgp.Marshaler) (err error) {
	w.buffer, err = content.MarshalMsg(slices.Grow(w.buffer[:0], prefixSize)[:prefixSize])
	if err != nil {
		return err
	}
	body := w.buffer[prefixSize:]
	if len(body) > maxFrame {
		return fmt.Errorf("a frame of %d bytes is over the limit of %d", len(body), maxFrame)
	}
	binary.BigEndian.PutUint32(w.buffer, uint32(len(body)))
	binary.BigEndian.PutUint32(w.buffer[4:], crc32.ChecksumIEEE(body))
	_, err = w.w.Write(w.buffer)
	return err
}

// Reader reads a file.
type Reader struct {
	Header Header
	Offset int64 // where the latest frame starts

	r      io.Reader
	end    int64
	batch  Batch
	next   int
	buffer []byte
}

// NewReader reads a file's header.
func NewReader(r io.Reader) (*Reader, error) {
	reader := &Reader{r: r}
	start, err := reader.read(len(Magic) + 1)
	switch {
	case err != nil:
		return nil, err
	case string(start[:len(Magic)]) != Magic:
		return nil, errors.New("it does not start as a native trace does")
	case start[len(Magic)] != version:
		return nil, fmt.Errorf("it is a native trace of version %d, and this Tramway reads version %d", start[len(Magic)], version)
	}
	return reader, reader.frame(&reader.Header)
}

// Next returns the next entry, or io.EOF.
func (r *Reader) Next() (Entry, error) {
	for r.next == len(r.batch.Entries) {
		if r.batch.Last {
			r.Offset = r.end
			if _, err := io.ReadFull(r.r, r.buffer[:1]); err != nil {
				return Entry{}, err
			}
			return Entry{}, errors.New("data follows the end of the trace")
		}
		before := r.batch.Before + uint64(r.next)
		r.batch, r.next = Batch{Entries: r.batch.Entries[:0]}, 0
		if err := r.frame(&r.batch); err != nil {
			return Entry{}, err
		}
		if r.batch.Before != before {
			return Entry{}, errors.New("a frame is missing or out of place")
		}
	}
	r.next++
	return r.batch.Entries[r.next-1], nil
}

func (r *Reader) frame(content msgp.Unmarshaler) error {
	r.Offset = r.end
	prefix, err := r.read(prefixSize)
	if err != nil {
		return err
	}
	size, sum := binary.BigEndian.Uint32(prefix), binary.BigEndian.Uint32(prefix[4:])
	if size > maxFrame {
		return fmt.Errorf("the file is damaged: a frame claims %d bytes, over the limit of %d", size, maxFrame)
	}
	body, err := r.read(int(size))
	if err != nil {
		return err
	}
	if crc32.ChecksumIEEE(body) != sum {
		return errors.New("the file is damaged: a frame does not match its checksum")
	}
	if rest, err := content.UnmarshalMsg(body); err != nil || len(rest) > 0 {
		return errors.New("the file is damaged: a frame is not the MessagePack expected")
	}
	return nil
}

func (r *Reader) read(n int) ([]byte, error) {
	r.buffer = slices.Grow(r.buffer[:0], n)[:n]
	_, err := io.ReadFull(r.r, r.buffer)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = ErrCut
	}
	r.end += int64(n)
	return r.buffer, err
}
