package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"tramway/traces/internal/native"
	"tramway/traces/internal/text"
)

const (
	probeBytes = 4096
	probeLines = 2000 // blkparse may open with a line for every CPU
	probeRows  = 64
	titleLines = 100 // the most above any other format's first line
)

// Errors for a stream that holds no trace, which in an archive is no fault.
var (
	ErrEmpty   = errors.New("the file is empty")
	ErrUnknown = errors.New("this is no known trace format")
)

// Open recognises a stream's format and returns its name and decoder. The
// records of blktrace and blkparse still have to pass through [OneEvent].
func (s *Session) Open(file string, r *bufio.Reader) (name string, d Decoder, err error) {
	at := Position{File: file}
	head, short := r.Peek(probeBytes)
	if short != nil && !errors.Is(short, io.EOF) {
		return "", nil, &Error{Position: at, Cause: short}
	} else if len(head) == 0 {
		return "", nil, &Error{Position: at, Cause: ErrEmpty}
	}
	name = binaryFormat(head)
	if s.Format != "" && s.Format != name && (name == Native || name == Blktrace) {
		return "", nil, &Error{at, fmt.Errorf("this is %s, not %s", name, s.Format), "--format " + name}
	}
	if s.Format != "" {
		name = s.Format
	}
	switch name {
	case Native:
		d, err = s.openNative(at, r)
	case Blktrace:
		d = &blktraceDecoder{binaryFile: binaryFile{s, r, at}}
	case vscsi:
		d = newVscsi(binaryFile{s, r, at}, head)
	default:
		if text.IsBinary(head) {
			return "", nil, &Error{at, fmt.Errorf("%w: it is binary, but not native, blktrace or vscsi", ErrUnknown), ""}
		}
		return s.openText(file, text.NewLines(r))
	}
	if s.Unit != (Unit{}) {
		s.Note("--time-unit does not apply to %s, whose unit is fixed", name)
	}
	return name, d, err
}

func binaryFormat(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte(native.Magic[:4])):
		return Native
	case blktraceOrder(head) != nil:
		return Blktrace
	case vscsiV1.fits(head) || vscsiV2.fits(head):
		return vscsi
	}
	return ""
}

// reading is one way to read a text file.
type reading struct {
	name      string
	parser    lineParser
	first     int  // the index of the first line that is not a title
	good      int  // how many lines from there parsed
	declared  bool // a header line names the format or its columns
	customary bool // the separator is the format's usual one
}

func (r reading) rank() int {
	rank := r.good
	if r.customary {
		rank += 2 * probeRows
	}
	if r.declared {
		rank += 4 * probeRows
	}
	return rank
}

func (s *Session) openText(file string, lines *text.Lines) (string, Decoder, error) {
	all, errorLine, readErr := lines.Peek(probeLines)
	probe := slices.DeleteFunc(slices.Clone(all), func(l text.Line) bool { return text.IsComment(l.Text) })
	readings := s.readings(probe)
	if len(readings) == 0 {
		readings = s.lastResort(all, probe)
	}
	if len(readings) == 0 {
		if readErr != nil {
			return "", nil, &Error{Position{File: file, Line: errorLine}, readErr, ""}
		}
		return "", nil, s.unknown(file, probe)
	}
	best := slices.MaxFunc(readings, func(a, b reading) int { return a.rank() - b.rank() })
	for _, r := range readings {
		if r.rank() == best.rank() && r.name != best.name && !best.declared {
			return "", nil, &Error{
				Position{File: file, Line: probe[best.first].Number},
				fmt.Errorf("the records could be %s or %s", best.name, r.name),
				"--format " + best.name + " or --format " + r.name,
			}
		}
	}
	d := &textDecoder{session: s, file: file, lines: lines, parser: best.parser}
	if !best.declared {
		// A damaged first record must not pass for a title.
		if i := slices.IndexFunc(probe[:best.first], looksLikeRecord); i >= 0 {
			best.first = i
		}
	}
	if best.first < len(probe) {
		d.firstLine = probe[best.first].Number
	}
	d.context = s.newContext()
	if t, ok := best.parser.(*tableParser); ok {
		if line, err := t.settle(d.context, probe, best); err != nil {
			err.Position = Position{File: file, Line: line}
			return "", nil, err
		}
	}
	return best.name, d, nil
}

// readings lists the ways in which the probe makes sense.
func (s *Session) readings(probe []text.Line) []reading {
	var found []reading
	top := probe[:min(len(probe), titleLines+1)]
	try := func(r reading, fresh func() lineParser, starts func(lineParser, *context, []byte) bool) {
		if s.Format != "" && s.Format != r.name {
			return
		}
		p, c := fresh(), s.trialContext()
		search := top
		if r.name == blkparse {
			search = probe
		}
		r.first = slices.IndexFunc(search, func(l text.Line) bool { return starts(p, c, l.Text) })
		if r.first < 0 {
			return
		}
		rows := probe[r.first:min(r.first+probeRows, len(probe))]
		p, c = fresh(), s.trialContext()
		for _, l := range rows {
			if _, err := p.parse(c, l.Text, new(Record)); err == nil {
				r.good++
			}
		}
		if r.declared || 2*r.good >= len(rows) {
			r.parser = fresh()
			found = append(found, r)
		}
	}
	isRecord := func(p lineParser, c *context, line []byte) bool {
		ok, err := p.parse(c, line, new(Record))
		return ok && err == nil
	}
	newFio := func() lineParser { return new(fioParser) }
	try(reading{name: fio, declared: true, customary: true}, newFio,
		func(_ lineParser, _ *context, line []byte) bool { return isFioHeader(text.Words(nil, line)) })
	try(reading{name: fio, customary: true}, newFio, isRecord)
	try(reading{name: blkparse, customary: true}, func() lineParser { return new(blkparseParser) },
		func(_ lineParser, _ *context, line []byte) bool { return isEvent(text.Words(nil, line)) })
	for _, separator := range separators(top) {
		var header *table
		for _, l := range top {
			if header = s.headerOf(l.Text, separator); header != nil {
				break
			}
		}
		for _, t := range tables {
			fresh := func() lineParser { return newTableParser(t, separator, s.Format == "") }
			if t == header {
				try(reading{name: t.name, declared: true, customary: true}, func() lineParser { return newTableParser(t, separator, false) },
					func(_ lineParser, _ *context, line []byte) bool { return s.headerOf(line, separator) == t })
			}
			if !t.needsHeader {
				try(reading{name: t.name, customary: t.customary(separator)}, fresh, isRecord)
			}
		}
	}
	return settleHeaders(found)
}

// settleHeaders deals with a header that comes after records of its own
// format, as when files are joined: those records are not a title.
func settleHeaders(found []reading) []reading {
	all := slices.Clone(found)
	return slices.DeleteFunc(found, func(header reading) bool {
		return header.declared && slices.ContainsFunc(all, func(r reading) bool {
			return !r.declared && r.name == header.name && r.first < header.first
		})
	})
}

// separators lists those that occur, likeliest first.
func separators(probe []text.Line) []byte {
	return slices.DeleteFunc([]byte{',', ';', '\t', '|', text.Blanks}, func(separator byte) bool {
		return separator != text.Blanks && !slices.ContainsFunc(probe, func(l text.Line) bool {
			return bytes.IndexByte(l.Text, separator) >= 0
		})
	})
}

// lastResort looks for a header inside a comment, as NumPy writes one. Failing
// that it takes the user's word for the format, so that the first record
// shows what is wrong.
func (s *Session) lastResort(all, probe []text.Line) []reading {
	if len(probe) == 0 {
		return nil
	}
	choices := separators(probe[:1])
	for _, l := range all {
		if l.Number == probe[0].Number {
			break
		}
		for _, separator := range choices {
			header := bytes.TrimLeft(l.Text, "#%/ \t")
			if t := s.headerOf(header, separator); t != nil {
				p := newTableParser(t, separator, false)
				p.commentedHeader = text.Line{Number: l.Number, Text: header}
				return []reading{{name: t.name, parser: p, declared: true}}
			}
		}
	}
	r := reading{name: s.Format}
	switch i := slices.IndexFunc(tables, func(t *table) bool { return t.name == s.Format }); {
	case i >= 0 && tables[i].needsHeader && partialHeader(probe) != nil:
		return nil
	case i >= 0:
		r.parser = newTableParser(tables[i], choices[0], false)
	case s.Format == fio:
		r.parser = new(fioParser)
	case s.Format == blkparse:
		r.parser = new(blkparseParser)
	default:
		return nil
	}
	return []reading{r}
}

// unknown explains why no format fits.
func (s *Session) unknown(file string, probe []text.Line) error {
	if len(probe) == 0 {
		return &Error{Position{File: file}, fmt.Errorf("%w, but for blank lines and comments", ErrEmpty), ""}
	}
	if err := partialHeader(probe); err != nil {
		err.File = file
		return err
	}
	line := probe[max(0, slices.IndexFunc(probe, looksLikeRecord))]
	return &Error{
		Position{File: file, Line: line.Number},
		fmt.Errorf("%w: %s is neither a header such as op,block nor a record", ErrUnknown, text.Quote(line.Text)),
		"--format (" + strings.Join(Names(), ", ") + ")",
	}
}

// looksLikeRecord is true of a line of fields of which half or more are numbers.
func looksLikeRecord(l text.Line) bool {
	fields := bytes.FieldsFunc(l.Text, func(r rune) bool { return r <= ' ' || strings.ContainsRune(`,;|"`, r) })
	numbers := 0
	for _, f := range fields {
		if text.IsNumeric(f) && bytes.Count(f, []byte("-")) < 2 { // a date is not one
			numbers++
		}
	}
	return numbers >= 2 && 2*numbers >= len(fields)
}
