package format

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"tramway/traces/internal/text"
)

// tableParser reads the lines of a table.
type tableParser struct {
	*table
	layout
	separator       byte
	skeptical       bool // recognising a format: refuse what is merely possible
	commentedHeader text.Line
}

// layout says where a file has its columns.
type layout struct {
	index       [unused]int // -1 for a column that is absent
	label       [unused]string
	least, most int  // fields on a line
	unit        Unit // of times, if the header or a guess gives one
	named       bool // from a header
}

func newTableParser(t *table, separator byte, skeptical bool) *tableParser {
	p := &tableParser{table: t, separator: separator, skeptical: skeptical}
	p.layout = layout{index: [...]int{-1, -1, -1, -1, -1, -1}, least: len(t.columns), most: len(t.columns)}
	for i, c := range t.columns {
		if c.role != unused {
			p.index[c.role], p.label[c.role] = i, c.label()
		}
	}
	return p
}

func (p *tableParser) parse(c *context, line []byte, r *Record) (bool, error) {
	c.numbers.CommaSeparated = p.separator == ','
	err := p.parseRow(c, line, p.separator, r)
	if err == nil {
		return true, nil
	}
	// Tabs and spaces look alike to whoever typed the line.
	if (p.separator == '\t' || p.separator == text.Blanks) && !p.skeptical {
		if p.parseRow(c, line, '\t'+text.Blanks-p.separator, r) == nil {
			return true, nil
		}
	}
	if h, ok := p.match(headings(line, p.separator)); ok && !p.skeptical {
		c.restart = true
		return false, p.adopt(c, h)
	}
	return false, err
}

func (p *tableParser) split(c *context, line []byte, separator byte) (err error) {
	if p.arrange != nil && separator == text.Blanks {
		c.fields = text.Words(c.fields, line) // quotes and # are part of a process's name
	} else if c.fields, err = text.Split(c.fields, line, separator); err != nil {
		return err
	}
	if p.arrange != nil && (!p.named || separator == text.Blanks) {
		c.fields = p.arrange(c.fields)
	}
	count := len(c.fields)
	for count > p.most && len(c.fields[count-1]) == 0 {
		count--
	}
	if count < p.least || count > p.most && !p.moreColumns {
		expected := p.name + " has"
		if p.named {
			expected = "the header has"
		}
		return fmt.Errorf("%s has %s where %s %d", text.Quote(line), plural(count, "field"), expected, p.most)
	}
	return nil
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

var (
	errImplausible = errors.New("the line is unlike the format")
	errNoDevice    = errors.New("the device is empty")
)

func (p *tableParser) parseRow(c *context, line []byte, separator byte, r *Record) (err error) {
	if err := p.split(c, line, separator); err != nil {
		return err
	}
	f := c.fields
	if r.Kind, err = p.op(f[p.index[opRole]]); err != nil {
		return fmt.Errorf("%s %s %w", p.label[opRole], text.Quote(f[p.index[opRole]]), err)
	}
	if p.skeptical && p.plausible != nil && !p.plausible(f, separator) {
		return errImplausible
	}
	if i := p.index[timeRole]; i >= 0 {
		if r.Time, err = c.time(f[i], p.unit.or(p.timeUnit)); err != nil {
			return err
		}
	}
	offset, err := c.whole(p.label[offsetRole], f[p.index[offsetRole]])
	if err != nil {
		return err
	}
	size := uint64(1)
	if i := p.index[sizeRole]; i >= 0 {
		if size, err = c.whole(p.label[sizeRole], f[i]); err != nil {
			return err
		}
	}
	if r.Device, err = p.deviceName(c); err != nil {
		return err
	}
	return r.setExtent(offset, p.offsetUnit, size, p.sizeUnit)
}

func (p *tableParser) deviceName(c *context) ([]byte, error) {
	if p.index[deviceRole] < 0 {
		return onlyDevice, nil
	}
	field := c.fields[p.index[deviceRole]]
	c.device = c.device[:0]
	if i := p.index[ownerRole]; i >= 0 {
		c.device = append(appendLower(c.device, c.fields[i]), p.joiner...)
	}
	if p.namedDevices && len(field) == 0 {
		return nil, errNoDevice
	}
	if _, number := text.Digits(field); p.namedDevices && !number {
		c.device = appendLower(c.device, bytes.TrimSuffix(field, []byte(".0")))
		return c.device, nil
	}
	number, err := c.whole(p.label[deviceRole], field)
	c.device = strconv.AppendUint(c.device, number, 10)
	return c.device, err
}

func appendLower(to, name []byte) []byte {
	for _, b := range name {
		if 'A' <= b && b <= 'Z' {
			b += 'a' - 'A'
		}
		to = append(to, b)
	}
	return to
}

// settle checks the chosen reading against the first lines, and fixes the unit
// of time. With an error it returns the line at fault.
func (p *tableParser) settle(c *context, probe []text.Line, r reading) (int, *Error) {
	p.skeptical = false
	rows := probe[r.first:min(r.first+probeRows, len(probe))]
	switch {
	case r.declared:
		header := p.commentedHeader
		if header.Text == nil {
			header, rows = rows[0], rows[1:]
			if r.first > 0 && p.adoptsQuietly(header.Text) && p.isRow(c, probe[r.first-1].Text) {
				return probe[r.first-1].Number, &Error{Cause: errors.New("a record comes before the header")}
			}
		}
		h, _ := p.match(headings(header.Text, p.separator))
		if err := p.adopt(c, h); err != nil {
			return header.Number, &Error{Cause: err}
		}
	case p.needsHeader:
		p.assumeColumns(c, rows[0].Text)
	case r.first > 0 && c.Format == "" && p.contradicts(headings(probe[r.first-1].Text, p.separator)):
		title := probe[r.first-1]
		return title.Number, &Error{
			Cause: fmt.Errorf("the records look like %s, but the header %s does not", p.name, text.Quote(title.Text)),
			Flag:  "--format",
		}
	}
	if p.guessUnit != nil && c.Unit.or(p.unit) == (Unit{}) {
		p.guess(c, rows)
	}
	return 0, nil
}

func (p *tableParser) adoptsQuietly(header []byte) bool {
	h, _ := p.match(headings(header, p.separator))
	return p.adopt(new(Session).trialContext(), h) == nil
}

func (p *tableParser) isRow(c *context, line []byte) bool {
	return p.parseRow(c.trialContext(), line, p.separator, new(Record)) == nil
}

// assumeColumns is for csv with no header, which only --format brings here.
func (p *tableParser) assumeColumns(c *context, row []byte) {
	fields, _ := text.Split(nil, row, p.separator)
	p.most = min(max(len(fields), 2), p.most)
	p.least = p.most
	for role, i := range p.index {
		if i >= p.most {
			p.index[role] = -1
		}
	}
	c.Note("there is no header, so the columns are taken in the order op, block, blocks, time, device")
}

func (p *tableParser) guess(c *context, rows []text.Line) {
	var times []uint64
	whole, trial := true, c.trialContext()
	for _, row := range rows {
		var r Record
		if ok, err := p.parse(trial, row.Text, &r); ok && err == nil {
			times = append(times, r.Time)
			whole = whole && !bytes.ContainsAny(trial.fields[p.index[timeRole]], ".,")
		}
	}
	if len(times) > 0 {
		p.unit = p.guessUnit(times, whole)
	}
	if unit := p.unit.or(p.timeUnit); unit != p.timeUnit || p.blanks {
		c.Note("times are assumed to be in %s; --time-unit says otherwise", unit.name)
	}
}
