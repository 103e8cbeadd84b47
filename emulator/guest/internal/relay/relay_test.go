package relay

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
	"github.com/pceplab/pceplab/internal/output/results"
)

// script answers the host's frames in place of a guest.
type script func(f wire.Frame) []wire.Frame

func run(ctx context.Context, s *Session, answer script) (status int, elapsed time.Duration, err error) {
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
	status, err = s.Run(ctx, host)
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
				status, elapsed, err := run(ctx, &Session{Stdout: tt.stdout}, tt.guest)
				if status != int(tt.signal) || elapsed != tt.elapsed || !errors.Is(err, tt.err) {
					t.Errorf("got %d, %v after %v; want %d, %v after %v", status, err, elapsed, tt.signal, tt.err, tt.elapsed)
				}
			})
		})
	}
}

func TestHostChecksPathsItself(t *testing.T) {
	dir := t.TempDir()
	_, _, err := run(t.Context(), new(Session), func(f wire.Frame) []wire.Frame {
		if f.Kind == wire.Start {
			return []wire.Frame{{Kind: wire.Create, ID: 1, Data: []byte(dir + "/file")}, {Kind: wire.Write, ID: 1, Data: []byte("x")}}
		}
		return polite(f)
	})
	if made, _ := os.ReadDir(dir); err == nil || len(made) > 0 {
		t.Errorf("got %v, and the files %v", err, made)
	}
}

// tell runs a guest that sends these frames and ends well, and returns what it has printed.
func tell(ctx context.Context, dir string, frames ...wire.Frame) (string, error) {
	var stdout strings.Builder
	_, _, err := run(ctx, &Session{Stdout: &stdout, Writable: []string{dir}}, func(f wire.Frame) []wire.Frame {
		if f.Kind == wire.Start {
			return append(frames, wire.Frame{Kind: wire.Exit})
		}
		return nil
	})
	return stdout.String(), err
}

func TestNoVerdictFollowsALostResult(t *testing.T) {
	dir := t.TempDir()
	printed, err := tell(t.Context(), "/",
		wire.Frame{Kind: wire.Create, ID: 1, Data: []byte("/dev/full")}, wire.Frame{Kind: wire.Write, ID: 1, Data: []byte("event")},
		wire.Frame{Kind: wire.Create, ID: 3, Data: []byte(dir + "/junit.xml")}, wire.Frame{Kind: wire.Stdout, Data: []byte("PASS")})
	if made, _ := os.ReadDir(dir); !errors.Is(err, syscall.ENOSPC) || printed != "" || len(made) > 0 {
		t.Errorf("got %v, the output %q and the files %v", err, printed, made)
	}
}

func TestTheHostClaimsTheFolderOfAGuestsLab(t *testing.T) {
	dir := t.TempDir()
	open := wire.Frame{Kind: wire.Create, ID: 1, Data: []byte(dir + "/" + results.Events.Name)}
	if _, err := tell(t.Context(), dir, open, wire.Frame{Kind: wire.Close, ID: 1}, open); err != nil {
		t.Errorf("one lab after another: %v", err)
	}
	claim, err := results.Take(createOnHost, dir)
	if err != nil {
		t.Fatal(err)
	}
	defer claim.Release()
	if _, err := tell(t.Context(), dir, open); !errors.Is(err, results.ErrInUse) {
		t.Errorf("beside another run: %v", err)
	}
	if _, err := tell(results.WithClaim(t.Context()), dir, open); err != nil {
		t.Errorf("under the caller's claim: %v", err)
	}
}
