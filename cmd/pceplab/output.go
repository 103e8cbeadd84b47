package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/batch"
	"github.com/pceplab/pceplab/cmd/internal/spool"
	"github.com/pceplab/pceplab/emulator/guest"
)

// survivePipes makes a write to a closed pipe an error, where it would kill the process. Unlike
// signal.Ignore, it leaves the signal as it was for the programs that this process starts.
func survivePipes() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }

// withDisplay gives work an output that never holds it up, whether the reader is slow or has gone.
// The loss of standard output is an error, unless work has one to tell. A failure keeps its status.
func withDisplay(cmd *cobra.Command, work func(stdout, stderr io.Writer) error) error {
	if guest.Inside() { // the host has the display, and takes all that the guest writes
		return work(cmd.OutOrStdout(), cmd.ErrOrStderr())
	}
	survivePipes()
	ctx, fail := context.WithCancelCause(context.Background())
	defer fail(nil)
	queue := spool.New() // one for both streams, which keeps their order on a terminal
	stdout := queue.Writer(spool.Output{To: cmd.OutOrStdout(), Failed: fail})
	stderr := queue.Writer(spool.Output{To: cmd.ErrOrStderr()})
	display := batch.NewDisplay(stdout, stderr, terminalWidth(cmd.ErrOrStderr()))
	err := work(display.Stdout(), display.Stderr())
	display.Close()
	if dropped := queue.Close(cmd.Context()); dropped > 0 && cmd.Context().Err() == nil {
		fail(fmt.Errorf("its reader fell more than %d MiB behind", spool.Limit>>20))
	}
	lost := context.Cause(ctx)
	if lost == nil || err != nil && err.Error() != "" {
		return err
	}
	status := statusUnavailable
	if err != nil {
		status = statusOf(err)
	}
	return &statusError{status, fmt.Errorf("some of the output is lost: %w", lost)}
}
