// Package debug opens the console of `tramway debug` on a machine of your own.
// docs/console.md is its manual.
package debug

import (
	"cmp"
	"context"
	"io"
	"os"

	"tramway/emu"
	"tramway/firmware"
	"tramway/internal/console"
	"tramway/topology"
	"tramway/traces"
)

// Options are what a console needs beyond the config.
type Options struct {
	// Design is the firmware. If nil, it is the built-in one that the config names.
	// Going back runs it again from power on, so it must keep nothing between machines.
	Design *firmware.Design
	// Requests is the workload, for firmware that stores. If nil, all requests are typed.
	Requests traces.Source
	Timing   emu.Timing

	// The streams are the process's own if nil. A terminal gets prompts and line
	// editing; any other input is a script.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// Run boots a machine and takes commands, until quit or the end of the input.
// For a script, it returns an error if an assertion fails, a command cannot be
// carried out, or the run has found wrong or lost data.
func Run(ctx context.Context, cfg *topology.Config, o Options) error {
	return console.Run(ctx, cfg, console.Options{
		Design: o.Design, Requests: o.Requests, Timing: o.Timing,
		Stdin:  cmp.Or[io.Reader](o.Stdin, os.Stdin),
		Stdout: cmp.Or[io.Writer](o.Stdout, os.Stdout),
		Stderr: cmp.Or[io.Writer](o.Stderr, os.Stderr),
	})
}
