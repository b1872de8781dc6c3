package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"tramway/emu"
	"tramway/internal/summary"
	"tramway/topology"
	"tramway/traces"
)

// playFlags are what run and replay share.
type playFlags struct {
	configFlags
	outputFlags
	logFlags
	JSON bool `help:"Print the results as JSON."`
}

// A workload is the requests of one run.
type workload struct {
	source traces.Source
	timing emu.Timing
	seed   uint32
	length int // 0 if unknown
}

func (w workload) origin() traces.Origin {
	if w.timing.Recorded {
		return traces.Origin{Seed: w.seed, Timing: "recorded"}
	}
	return traces.Origin{Seed: w.seed, Timing: "closed"}
}

// play boots a machine, gives it a workload, ends it, and prints the results.
// After Ctrl-C it ends the run there, so the results so far are verified too.
func (f *playFlags) play(e *env, cfg *topology.Config, w workload) error {
	m, err := emu.New(cfg, emu.Options{})
	if err != nil {
		return err
	}
	defer m.Close()
	files, err := f.outputFlags.attach(m, w.origin())
	if err != nil {
		return err
	}
	defer files.discard()
	f.logFlags.attach(e, m)
	if err := m.Feed(w.source, w.timing); err != nil {
		return err
	}

	bar := newProgress(e, "requests", w.length)
	bar.follow(m)
	err = m.Run(e.ctx)
	if err == nil || errors.Is(err, context.Canceled) {
		err = errors.Join(err, m.Finish(context.WithoutCancel(e.ctx)))
	}
	bar.clear()
	if err != nil && !errors.Is(err, context.Canceled) && !errors.Is(err, emu.ErrStuck) {
		return err
	}
	if m.Map() != nil {
		for _, d := range m.Map().Differences {
			fmt.Fprintln(e.stderr, "tramway: at boot,", d)
		}
	}
	defer files.remark(e)
	// A stuck machine's files are kept: they are the way to find out why.
	return cmp.Or(files.commit(), printResults(e, m.Results(), f.JSON), err)
}

// printResults returns a failure if the results show one.
func printResults(e *env, r *emu.Results, asJSON bool) error {
	if !asJSON {
		summary.Results(e.stdout, r)
	} else if err := printJSON(e, r); err != nil {
		return err
	}
	if err := summary.Problem(r); err != nil {
		return failure{err}
	}
	return nil
}
