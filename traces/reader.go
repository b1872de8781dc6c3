package traces

import (
	"bytes"
	_ "embed" // for the sample
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"tramway/traces/internal/format"
)

// maxSpan leaves room to add and subtract times without overflow.
const maxSpan = 50 * 365 * 24 * time.Hour

var errSpan = errors.New("the trace spans more than 50 years")

// Reader is the Source for a recorded trace. Its memory does not grow with the
// trace's length. Its errors, other than io.EOF, are of type [*Error].
type Reader struct {
	input   input
	record  format.Record
	devices deviceTable
	window  window
	clock   clock
	err     error // why nothing more enters the window

	latest              pending
	epoch               uint64 // the first time in the file
	widened, disordered int64
	info                Info
}

// Open opens the trace at path, or stdin if path is "-". It reads far enough to
// recognise the format and find a first request.
func Open(path string, stdin io.Reader, o Options) (*Reader, error) {
	switch {
	case path == "":
		return nil, &Error{Cause: errors.New("the trace's file name is empty")}
	case path != "-":
		return open(path, nil, o)
	case stdin == nil:
		return nil, &Error{Cause: errors.New("there is no standard input to read a trace from")}
	}
	return open("standard input", stdin, o)
}

//go:embed sample/sqlite.csv.gz
var sample []byte

// Sample opens the built-in trace: SQLite's reads and writes of its database
// while it takes orders for a small shop.
func Sample(o Options) (*Reader, error) {
	return open("built-in sample", bytes.NewReader(sample), o)
}

func open(name string, stream io.Reader, o Options) (*Reader, error) {
	session, err := o.session()
	if err != nil {
		return nil, err
	}
	r := &Reader{
		input:   input{session: session, name: name, member: o.Member},
		devices: deviceTable{wanted: strings.TrimSpace(o.Device), indexOf: map[string]int{}},
		window:  newWindow(sortWindow),
	}
	if stream != nil {
		err = r.input.openStream(stream)
	} else {
		err = r.input.openPath()
	}
	if err == nil {
		if o.KeepOrder || r.input.format == format.Native {
			r.window = newWindow(1)
		}
		if r.fill(); r.window.len() == 0 {
			err = r.whyEmpty()
		}
	}
	if err != nil {
		_ = r.Close()
		return nil, located(name, err)
	}
	return r, nil
}

// whyEmpty returns nil only for a native recording of nothing.
func (r *Reader) whyEmpty() error {
	switch {
	case !errors.Is(r.err, io.EOF):
		return r.err
	case r.devices.wanted != "" && r.devices.chosen == "" && len(r.devices.entries) > 0:
		return r.devices.notFound()
	case r.input.format == format.Native && len(r.input.session.Skipped) == 0:
		return nil
	}
	message := "this " + r.input.format + " trace holds no reads or writes"
	info := r.Info()
	for _, c := range append(info.Skipped, info.Ignored...) {
		message += fmt.Sprintf("; %s: %d", c.Reason, c.Count)
	}
	return errors.New(message)
}

// Next returns the next request in order of time. Every request above a faulty
// record comes out before the error does.
func (r *Reader) Next() (Request, error) {
	if r.fill(); r.window.len() == 0 {
		return Request{}, r.err
	}
	p := r.window.pop()
	if p.At = r.clock.advance(&p); p.At > 2*maxSpan {
		r.window, r.err = newWindow(1), &Error{File: r.input.name, Cause: errSpan, Flag: "--time-unit"}
		return Request{}, r.err
	}
	device := &r.devices.entries[p.Device]
	if device.number < 0 {
		device.number = len(r.info.Devices)
		r.info.Devices = append(r.info.Devices, Device{Name: device.name})
	}
	p.Device = device.number
	r.info.count(p.Request)
	return p.Request, nil
}

func (r *Reader) fill() {
	for r.err == nil && r.window.len() < r.window.size {
		if r.err = r.input.next(&r.record); r.err == nil {
			r.err = r.admit(&r.record)
		} else if !errors.Is(r.err, io.EOF) {
			r.err = located(r.input.name, r.err)
		}
	}
}

// admit puts a record in the window, or counts it as skipped.
func (r *Reader) admit(record *format.Record) error {
	p := &r.latest
	if record.Restart {
		p.recording++
	}
	device, err := r.devices.index(record.Device)
	switch {
	case err != nil:
		return errorAt(record.Position, err, "")
	case !r.devices.entries[device].wanted:
		r.input.session.Skipped["requests to other devices"]++
		return nil
	case record.Kind > format.Flush, record.Kind == format.Flush && r.input.format != format.Native:
		r.input.session.Skipped[record.Kind.Plural()]++
		return nil
	}
	if p.serial++; p.serial == 1 {
		r.epoch = record.Time
	}
	if max(record.Time, r.epoch)-min(record.Time, r.epoch) > uint64(maxSpan) {
		return errorAt(record.Position, errSpan, "--time-unit")
	}
	p.Request = Request{Op(record.Kind), Block(record.Sector), int(record.Sectors), time.Duration(record.Time - r.epoch), device}
	if record.Widened {
		r.widened++
	}
	if r.window.push(p) {
		r.disordered++
	}
	return nil
}

// Origin returns what made a native trace. It is zero for other formats.
func (r *Reader) Origin() Origin { return Origin(r.input.session.Origin) }

// Close closes the files that Open opened, but not standard input.
func (r *Reader) Close() error { return r.input.close() }
