package traces

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"tramway/traces/internal/format"
)

// Options settle what a trace leaves open. The zero value suits most traces.
// Each field has the command-line flag of the same name.
type Options struct {
	Format    string // such as "csv" or "blkparse"; empty to recognise it from the content
	Device    string // read only this device, by the name that Info gives it
	TimeUnit  string // of a text trace's times: "s", "ms", "us", "100ns" or "ns"
	Event     string // of blktrace and blkparse: "Q", "D", "I" or "C"
	Member    string // read only the files of a tar that match this pattern
	Decimal   string // the decimal mark: "point" or "comma"
	SkipBad   bool   // count unreadable records as skipped, where they would be errors
	KeepOrder bool   // do not sort requests by time
}

func (o Options) session() (*format.Session, error) {
	s := &format.Session{SkipBad: o.SkipBad, Skipped: map[string]int64{}, Ignored: map[string]int64{}}
	refuse := func(what, value, choices string) (*format.Session, error) {
		return nil, &Error{Cause: fmt.Errorf("unknown %s %q: use %s", what, value, choices)}
	}
	if s.Format = tidy(o.Format); s.Format == "auto" {
		s.Format = ""
	} else if s.Format != "" && !slices.Contains(format.Names(), s.Format) {
		return refuse("trace format", o.Format, "one of "+strings.Join(format.Names(), ", "))
	}
	var ok bool
	if s.Unit, ok = format.ParseUnit(tidy(o.TimeUnit)); !ok && o.TimeUnit != "" {
		return refuse("time unit", o.TimeUnit, "s, ms, us, 100ns or ns")
	}
	if event := strings.ToUpper(tidy(o.Event)); len(event) == 1 && strings.IndexByte(format.Events, event[0]) >= 0 {
		s.Event = event[0]
	} else if event != "" {
		return refuse("event", o.Event, "Q, D, I or C")
	}
	switch tidy(o.Decimal) {
	case "":
	case "point", ".":
		s.Decimal = '.'
	case "comma", ",":
		s.Decimal = ','
	default:
		return refuse("decimal mark", o.Decimal, "point or comma")
	}
	if _, err := path.Match(o.Member, ""); err != nil {
		return refuse("member pattern", o.Member, "a name, with * and ? as in a shell")
	}
	return s, nil
}

func tidy(option string) string { return strings.ToLower(strings.TrimSpace(option)) }
