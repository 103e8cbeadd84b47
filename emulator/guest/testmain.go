package guest

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/pceplab/pceplab/emulator/guest/internal/relay"
	"github.com/pceplab/pceplab/emulator/guest/internal/testflags"
	"github.com/pceplab/pceplab/internal/output/results"
)

// Exit statuses of Main, which are those of the pceplab command.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitUnavailable = 3
	exitInterrupted = 128 + int(syscall.SIGINT)
)

// ResultsDir is where tests keep their results: $PCEPLAB_OUT, or else "results".
// Under Main, Create may write there.
func ResultsDir() string { return cmp.Or(os.Getenv("PCEPLAB_OUT"), "results") }

// Main runs a package's tests on a kernel that can carry a lab, as
// OptionsFromEnv and Needed decide, and returns the exit status:
//
//	func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }
//
// In the guest, the timeouts of go test and Ginkgo count the host's time, and
// the profiles and reports that their flags ask for arrive on the host.
func Main(m interface{ Run() int }) int {
	Init()
	if !flag.Parsed() {
		flag.Parse()
	}
	if Inside() {
		return testInside(m)
	}
	o, err := OptionsFromEnv()
	if err != nil {
		return report(err, exitBadInput)
	}
	reason, err := Needed(o)
	if err != nil {
		return report(err, exitUnavailable)
	}
	if reason == "" || testflags.Listing(flag.CommandLine) {
		return m.Run()
	}
	if testflags.Parallel(flag.CommandLine) {
		return report(errors.New("ginkgo -p cannot reach into the guest; run whole packages side by side, as go test does"), exitBadInput)
	}
	fmt.Fprintf(os.Stderr, "pceplab: running in the guest, on the %s clock: %s\n", o.Clock, reason)
	return testInGuest(o)
}

func testInGuest(o Options) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // A second Ctrl-C kills.
	// A closed pipe is then an error, which lets the tests finish their results.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	if timeout := testflags.Timeout(flag.CommandLine); timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, timeout, fmt.Errorf("the tests %w after %v", relay.ErrTimeout, timeout))
		defer cancel()
	}
	exit, err := Run(ctx, o, Command{
		Args:     os.Args[1:],
		Stdout:   os.Stdout,
		Stderr:   os.Stderr,
		Writable: append(testflags.OutputDirs(flag.CommandLine), ResultsDir()),
	})
	switch cause := context.Cause(ctx); {
	case errors.Is(cause, relay.ErrTimeout):
		return report(cause, exitFailed)
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case errors.Is(err, results.ErrInUse):
		return report(err, exitBadInput)
	case err != nil:
		return report(err, exitUnavailable)
	}
	return exit
}

func testInside(m interface{ Run() int }) int {
	deliver, err := testflags.Redirect(flag.CommandLine, os.TempDir())
	if err != nil {
		return report(err, exitBadInput)
	}
	exit := m.Run()
	if err := deliver(Create); err != nil {
		return report(err, exitFailed)
	}
	return exit
}

func report(err error, exit int) int {
	fmt.Fprintln(os.Stderr, "pceplab:", err)
	return exit
}
