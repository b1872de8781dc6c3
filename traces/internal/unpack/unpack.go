// Package unpack takes off compression and tar, recognised from content and
// nested in any order, without seeking.
package unpack

import (
	"archive/tar"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	bufferSize    = 32 << 10
	maxLayers     = 8 // a compressed file can be made to hold itself
	maxZstdWindow = 512 << 20
	tarBlock      = 512
)

// Stream is the plain content of a file or of one member of an archive.
type Stream struct {
	*bufio.Reader
	Name   string // for messages: "file" or "file(member)"
	Member string // the path in the archive; empty if there is none
}

// Walker yields the streams in a file.
type Walker struct {
	// Wanted, if set, picks the members to open.
	Wanted func(member string) bool

	first    *Stream
	archives []archive // outermost first
}

type archive struct {
	Stream
	members *tar.Reader
	layers  int
}

// New returns a walker of r, which messages call name.
func New(name string, r io.Reader) *Walker {
	return &Walker{first: &Stream{Reader: buffer(r, ""), Name: name}}
}

// Next returns the next stream, which ends the one before, or io.EOF. With
// any other error the stream's Name says where it arose.
func (w *Walker) Next() (Stream, error) {
	for {
		s, layers, err := w.nextPacked()
		if err != nil {
			return s, err
		}
		for ; ; layers++ {
			if layers > maxLayers {
				return s, fmt.Errorf("it is packed more than %d layers deep", maxLayers)
			}
			inner, err := decompress(s.Reader)
			if err != nil {
				return s, err
			}
			if inner == nil {
				break
			}
			s.Reader = inner
		}
		if head, _ := s.Peek(tarBlock); !isTar(head) {
			return s, nil
		}
		w.archives = append(w.archives, archive{s, tar.NewReader(s), layers + 1})
	}
}

func (w *Walker) nextPacked() (s Stream, layers int, err error) {
	if w.first != nil {
		s, w.first = *w.first, nil
		return s, 0, nil
	}
	for len(w.archives) > 0 {
		a := w.archives[len(w.archives)-1]
		header, err := a.members.Next()
		switch {
		case errors.Is(err, io.EOF):
			// The compression's checksum lies beyond the end of the archive.
			if _, err := io.Copy(io.Discard, a.Reader); err != nil {
				return a.Stream, 0, err
			}
			w.archives = w.archives[:len(w.archives)-1]
		case err != nil && !errors.Is(err, tar.ErrInsecurePath): // nothing is extracted
			return a.Stream, 0, damaged("tar", err)
		case header.Typeflag != tar.TypeReg && header.Typeflag != tar.TypeGNUSparse:
		case w.Wanted == nil || w.Wanted(header.Name):
			name := strconv.Quote(header.Name)
			return Stream{buffer(a.members, "tar"), a.Name + "(" + name[1:len(name)-1] + ")", header.Name}, a.layers, nil
		}
	}
	return s, 0, io.EOF
}

// foreign are the packings that are recognised only to say what to do.
var foreign = []struct{ magic, name, command string }{
	{"\xfd7zXZ\x00", "xz", "xz -dc"},
	{"PK\x03\x04", "zip", "unzip -p"},
	{"7z\xbc\xaf\x27\x1c", "7z", "7z x -so"},
	{"\x04\x22\x4d\x18", "lz4", "lz4 -dc"},
	{"\x1f\x9d\x90", "compress", "gzip -dc"},
}

// decompress takes off one layer. It returns nil if there is none.
func decompress(r *bufio.Reader) (*bufio.Reader, error) {
	peeked, err := r.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head := string(peeked)
	switch {
	case strings.HasPrefix(head, "\x1f\x8b\x08"):
		z, err := gzip.NewReader(r)
		if err != nil {
			return nil, damaged("gzip", err)
		}
		return buffer(z, "gzip"), nil
	case strings.HasPrefix(head, "\x28\xb5\x2f\xfd"), len(head) > 3 && head[0]&0xf0 == 0x50 && head[1:4] == "\x2a\x4d\x18":
		// The second is a skippable frame, which pzstd starts with. One
		// decoder runs no goroutine, so there is nothing to close.
		z, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return nil, damaged("zstd", err)
		}
		return buffer(z, "zstd"), nil
	case len(head) == 10 && head[:3] == "BZh" && (head[4:] == "1AY&SY" || head[4:] == "\x17rE8P\x90"):
		return buffer(bzip2.NewReader(r), "bzip2"), nil
	}
	for _, f := range foreign {
		if strings.HasPrefix(head, f.magic) {
			return nil, fmt.Errorf("it is packed with %s, and only gzip, zstd, bzip2 and tar are read: pipe it in from `%s`, with - for the file name", f.name, f.command)
		}
	}
	return nil, nil
}

// isTar goes by the header's checksum, since the oldest tars have no magic.
func isTar(head []byte) bool {
	if len(head) < tarBlock {
		return false
	}
	const from, to = 148, 156
	want, err := strconv.ParseUint(string(bytes.Trim(head[from:to], " \x00")), 8, 32)
	var sum uint64
	for i, b := range head {
		if i >= from && i < to {
			b = ' '
		}
		sum += uint64(b)
	}
	return err == nil && sum == want
}

func buffer(r io.Reader, packing string) *bufio.Reader {
	return bufio.NewReaderSize(&layer{r: r, packing: packing}, bufferSize)
}

// layer names the packing in errors, and repeats an error that Peek swallowed.
type layer struct {
	r       io.Reader
	packing string
	err     error
}

func (l *layer) Read(p []byte) (n int, err error) {
	if l.err == nil {
		n, l.err = l.r.Read(p)
		if l.err != nil && l.packing != "" && !errors.Is(l.err, io.EOF) {
			l.err = damaged(l.packing, l.err)
		}
	}
	return n, l.err
}

// damageError wraps nothing, so that no caller takes it for a clean end.
type damageError string

func (e damageError) Error() string { return string(e) }

func damaged(packing string, err error) error {
	if outer, ok := errors.AsType[damageError](err); ok {
		return outer
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return damageError("the " + packing + " data is cut short")
	}
	return damageError(fmt.Sprintf("the %s data is damaged (%v)", packing, err))
}
