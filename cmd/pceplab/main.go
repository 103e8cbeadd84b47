// Command pceplab builds Segment Routing labs, runs PCEP scenarios on them,
// and offers the tools around them.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/spool"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/internal/output/results"
)

// The exit statuses. An error that carries none is taken for bad input.
const (
	statusOK          = 0
	statusFailed      = 1 // an expectation failed, or there is no path
	statusBadInput    = 2
	statusUnavailable = 3 // the machine cannot run it
	statusInterrupted = 128 + int(syscall.SIGINT)
)

// version is set by the linker in a release.
var version string

// commands holds a constructor for each command, added by the command's own file.
var commands []func() *cobra.Command

func register(newCommand func() *cobra.Command) { commands = append(commands, newCommand) }

// statusError ends the program with a status, after printing err if there is one.
type statusError struct {
	status int
	err    error
}

func (e *statusError) Unwrap() error { return e.err }

func (e *statusError) Error() string {
	if e.err == nil {
		return ""
	}
	return e.err.Error()
}

// failed marks err as a failed expectation or a missing path.
func failed(err error) error { return &statusError{statusFailed, err} }

// unavailable marks err as something that this machine cannot do.
func unavailable(err error) error { return &statusError{statusUnavailable, err} }

// exitWith ends with a status and prints nothing, for a command that has said it all.
func exitWith(status int) error {
	if status == statusOK {
		return nil
	}
	return &statusError{status: status}
}

func main() {
	guest.Init()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// The first signal asks for a clean end, and a second one kills.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return errors.Join(fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath()), withdrawAfterBadFlag(cmd, args, err))
	})
	err := root.ExecuteContext(ctx)
	if err == nil {
		return statusOK
	}
	status, message := statusOf(err), err.Error()
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		status, message = statusInterrupted, "interrupted"
	}
	if message != "" {
		queue := spool.New() // so that Ctrl-C works while nobody reads the message
		// Further lines are indented, so that a newline in a name cannot forge a line of ours.
		fmt.Fprintln(queue.Writer(spool.Output{To: stderr}), "pceplab:", strings.ReplaceAll(printable.Lines(message), "\n", "\n  "))
		queue.Close(ctx)
	}
	return status
}

func statusOf(err error) int {
	if e, ok := errors.AsType[*statusError](err); ok {
		return e.status
	}
	_, unwritten := errors.AsType[*results.WriteError](err)
	noRoom := errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EROFS)
	if unwritten || noRoom || errors.Is(err, guest.ErrUnavailable) {
		return statusUnavailable
	}
	return statusBadInput
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "pceplab",
		Short: "Test PCEP performance measurement on real kernel forwarding",
		Long: `pceplab builds a Segment Routing network out of Linux namespaces, runs a PCE
and PCCs on it, breaks the network on cue, and checks what was said over PCEP.

Exit status: 0 success, 1 an expectation failed or there is no path, 2 bad input
or usage, 3 this machine cannot run it.`,
		Example:       "  pceplab doctor\n  pceplab run scenario.yaml --out results",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, newCommand := range commands {
		root.AddCommand(withUsage(newCommand()))
	}
	return root
}

// withUsage makes a wrong number of arguments show what the command takes.
func withUsage(cmd *cobra.Command) *cobra.Command {
	if check := cmd.Args; check != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error {
			if err := check(cmd, args); err != nil {
				return fmt.Errorf("%w\nusage: %s", err, cmd.UseLine())
			}
			return nil
		}
	}
	return cmd
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
