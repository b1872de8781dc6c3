package main

import (
	"errors"

	"tramway/emu"
	"tramway/internal/record"
	"tramway/traces"
)

// outputFlags name the files that a run can leave.
type outputFlags struct {
	Record string `placeholder:"F" help:"Save the requests as a native trace, which replays to the same results."`
}

// An output is a file that fills as a machine runs, and appears only when committed.
type output interface {
	Commit() error
	Discard() // does nothing after Commit
}

type outputs []output

// attach starts each file that was asked for. It fails before any work is spent on them.
func (f *outputFlags) attach(m *emu.Machine, origin traces.Origin) (all outputs, err error) {
	add := func(path string, start func() (output, error)) {
		if path == "" || err != nil {
			return
		}
		var o output
		if o, err = start(); err == nil {
			all = append(all, o)
		}
	}
	add(f.Record, func() (output, error) { return record.Start(m, f.Record, origin) })

	if err != nil {
		all.discard()
		return nil, err
	}
	return all, nil
}

func (all outputs) commit() error {
	var errs []error
	for _, o := range all {
		errs = append(errs, o.Commit())
	}
	return errors.Join(errs...)
}

func (all outputs) discard() {
	for _, o := range all {
		o.Discard()
	}
}
