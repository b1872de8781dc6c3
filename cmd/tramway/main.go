// Command tramway emulates a transputer network and its RAID array.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"tramway/emu"
)

// commands is the command line. Each command has a file of its own.
type commands struct {
	Boot bootCommand `cmd:"" help:"Boot the network and print the map that probing found."`

	Run runCommand `cmd:"" help:"Boot and run the thesis's workload."`

	Replay replayCommand `cmd:"" help:"Boot and replay a trace."`

	Debug debugCommand `cmd:"" help:"Step packets in a console, forward and backward."`

	Reproduce reproduceCommand `cmd:"" help:"Rerun a paper's experiments beside its published figures."`

	Dissector dissectorCommand `cmd:"" help:"Print the Lua script with which Wireshark decodes a capture."`

	Trace traceCommand `cmd:"" help:"Describe or convert a trace."`

	Serve serveCommand `cmd:"" help:"Offer the array as an NBD block device."`

	Sweep sweepCommand `cmd:"" help:"Run a grid of configs, seeds and workloads on all cores."`

	Config configCommand `cmd:"" help:"List the built-in configs, or print one to start from."`

	Campaign campaignCommand `cmd:"" help:"Inject seeded faults into seeded machines, and check that nothing is lost."`
}

// env is a command's surroundings.
type env struct {
	ctx            context.Context // cancelled by the first Ctrl-C; a second one kills the process
	stopSignals    func()          // for a command that handles Ctrl-C itself; it cancels ctx too
	stdin          io.Reader
	stdout, stderr io.Writer
	given          map[string]bool // the flags on the command line, by name
}

// The exit codes.
const (
	exitFailed      = 1 // wrong or lost data, a deadlock, or a failed assertion
	exitUsage       = 2 // bad usage or input
	exitInterrupted = 130
)

// A failure is a finding of the run, as opposed to a mistake in its input.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	if len(args) == 0 {
		args = []string{"--help"}
	}
	parser := kong.Must(new(commands), kong.Name("tramway"), kong.Writers(stdout, stderr),
		kong.Description("Tramway emulates a network of T805 transputers and the RAID array that runs on it."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	command, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(stderr, "tramway: %v\nTry --help.\n", err)
		return exitUsage
	}
	e := &env{ctx: ctx, stopSignals: stop, stdin: stdin, stdout: stdout, stderr: stderr, given: map[string]bool{}}
	for _, step := range command.Path {
		if step.Flag != nil {
			e.given[step.Flag.Name] = true
		}
	}
	return e.exitCode(command.Run(e))
}

func (e *env) exitCode(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(e.stderr, "tramway: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(e.stderr, "tramway:", err)
	if errors.As(err, new(failure)) || errors.Is(err, emu.ErrStuck) || errors.Is(err, emu.ErrMiswired) {
		return exitFailed
	}
	return exitUsage
}
