package format

import (
	"errors"
	"fmt"
	"io"

	"tramway/traces/internal/text"
)

// lineParser reads the lines of one text format.
type lineParser interface {
	// parse fills in r and returns true, or returns false for a line that is
	// sound but no request.
	parse(c *context, line []byte, r *Record) (bool, error)
}

// context is what a parser keeps for a file.
type context struct {
	*Session
	numbers text.Numbers
	fields  [][]byte
	device  []byte
	restart bool // the next record starts another recording
}

func (s *Session) newContext() *context {
	c := &context{Session: s}
	c.numbers.SetMark(s.Decimal)
	return c
}

// trialContext is for recognising a format: it leaves no mark on the session,
// and no time is out of range for want of the right unit.
func (s *Session) trialContext() *context {
	return (&Session{Unit: nanoseconds, Decimal: s.Decimal, Ignored: map[string]int64{}}).newContext()
}

func (c *context) whole(what string, field []byte) (uint64, error) {
	v, err := c.numbers.Whole(field)
	if err != nil {
		return 0, fieldError(what, field, err)
	}
	return v, nil
}

var errTimeRange = errors.New("is too large for a time")

func (c *context) time(field []byte, unit Unit) (uint64, error) {
	unit = c.Unit.or(unit)
	v, err := c.numbers.Scaled(field, unit.power)
	if errors.Is(err, text.ErrTooLarge) {
		return 0, fmt.Errorf("%s %w in %s", text.Quote(field), errTimeRange, unit.name)
	} else if err != nil {
		return 0, fieldError("time", field, err)
	}
	return v, nil
}

func fieldError(what string, field []byte, err error) error {
	if len(field) == 0 {
		return fmt.Errorf("%s %w", what, err)
	}
	return fmt.Errorf("%s %s %w", what, text.Quote(field), err)
}

// textDecoder feeds a file's lines to a parser.
type textDecoder struct {
	session   *Session
	file      string
	lines     *text.Lines
	firstLine int // what is above it is a title
	parser    lineParser
	context   *context
}

func (d *textDecoder) Next(r *Record) error {
	for {
		line, err := d.lines.Next()
		at := Position{File: d.file, Line: line.Number}
		switch {
		case errors.Is(err, io.EOF):
			return io.EOF
		case err != nil:
			return &Error{Position: at, Cause: err}
		case text.IsComment(line.Text):
			d.session.Ignored["comments"]++
			continue
		case line.Number < d.firstLine:
			d.session.Ignored["title lines"]++
			continue
		}
		*r = Record{Position: at}
		ok, err := d.parser.parse(d.context, line.Text, r)
		if err != nil {
			if err := d.session.bad(at, err); err != nil {
				return err
			}
		} else if ok {
			r.Restart, d.context.restart = d.context.restart, false
			return nil
		}
	}
}
