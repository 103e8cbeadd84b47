package relay

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// script answers the host's frames in place of a guest.
type script func(f wire.Frame) []wire.Frame

func run(ctx context.Context, stdout io.Writer, answer script) (status int, elapsed time.Duration, err error) {
	host, guest := net.Pipe()
	go func() {
		out := wire.NewSender(guest)
		defer out.Close()
		for f, err := wire.Read(guest); err == nil; f, err = wire.Read(guest) {
			for _, reply := range answer(f) {
				out.Send(reply)
			}
		}
	}()
	began := time.Now()
	status, err = (&Session{Stdout: stdout}).Run(ctx, host)
	return status, time.Since(began), err
}

func hung(wire.Frame) []wire.Frame { return nil }

func deaf(f wire.Frame) []wire.Frame {
	if f.Kind == wire.Ping {
		return []wire.Frame{{Kind: wire.Pong}}
	}
	return nil
}

// polite prints at its start, and exits with the number of a signal.
func polite(f wire.Frame) []wire.Frame {
	switch f.Kind {
	case wire.Start:
		return []wire.Frame{{Kind: wire.Stdout, Data: []byte("output")}}
	case wire.Signal:
		return []wire.Frame{{Kind: wire.Exit, ID: f.ID}}
	}
	return deaf(f)
}

type writerFunc func() error

func (w writerFunc) Write(p []byte) (int, error) { return len(p), w() }

func TestRun(t *testing.T) {
	const interruptAt = time.Hour
	pager := writerFunc(func() error { <-time.After(interruptAt / 2); return nil })
	fullDisk := writerFunc(func() error { return syscall.ENOSPC })
	for name, tt := range map[string]struct {
		guest   script
		stdout  io.Writer
		cause   error
		signal  syscall.Signal
		err     error
		elapsed time.Duration
	}{
		"a hung guest is noticed":             {guest: hung, err: ErrGuest, elapsed: (maxSilence + 1) * pingInterval},
		"a quiet command is not a hang":       {guest: polite, signal: syscall.SIGINT, elapsed: interruptAt},
		"nor is a slow reader of its output":  {guest: polite, stdout: pager, signal: syscall.SIGINT, elapsed: interruptAt},
		"a timeout asks for the stacks":       {guest: polite, cause: ErrTimeout, signal: syscall.SIGQUIT, elapsed: interruptAt},
		"an ignored interruption has a limit": {guest: deaf, err: context.DeadlineExceeded, elapsed: interruptAt + grace},
		"a full disk interrupts the command":  {guest: polite, stdout: fullDisk, signal: syscall.SIGINT, err: syscall.ENOSPC},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				ctx, cancel := context.WithTimeoutCause(t.Context(), interruptAt, tt.cause)
				defer cancel()
				status, elapsed, err := run(ctx, tt.stdout, tt.guest)
				if status != int(tt.signal) || elapsed != tt.elapsed || !errors.Is(err, tt.err) {
					t.Errorf("got %d, %v after %v; want %d, %v after %v", status, err, elapsed, tt.signal, tt.err, tt.elapsed)
				}
			})
		})
	}
}

func TestHostChecksPathsItself(t *testing.T) {
	dir := t.TempDir()
	_, _, err := run(t.Context(), nil, func(f wire.Frame) []wire.Frame {
		if f.Kind == wire.Start {
			return []wire.Frame{{Kind: wire.Create, ID: 1, Data: []byte(dir + "/file")}, {Kind: wire.Write, ID: 1, Data: []byte("x")}}
		}
		return polite(f)
	})
	if made, _ := os.ReadDir(dir); err == nil || len(made) > 0 {
		t.Errorf("got %v, and the files %v", err, made)
	}
}
