// Package relay is the host's side of a command in the guest: it carries the
// streams and result files, passes on an interruption, and notices a hang.
package relay

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
	"github.com/pceplab/pceplab/internal/output/results"
)

const (
	pingInterval = 5 * time.Second
	// maxSilence counts pings and not time, so that a suspended host is not taken for a hung guest.
	maxSilence = 24
	// grace is how long an interrupted command may take to end.
	grace = 20 * time.Second
)

var (
	// ErrGuest is wrapped by errors that are the guest's, not the command's or the host's.
	ErrGuest = errors.New("the guest failed")
	// ErrTimeout as a context's cause asks for SIGQUIT in place of SIGINT, so that Go shows its stacks.
	ErrTimeout = errors.New("timed out")
)

// Session is one command. Nil streams are empty, or discarded.
type Session struct {
	Start          []byte // the data of the Start frame
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Writable       []string
	Listeners      map[string]net.Listener
	Dialable       []string

	out     *wire.Sender
	files   files
	sockets sockets
	silence atomic.Int32 // pings since the last frame
	busy    atomic.Bool  // the host is the one keeping the guest waiting
}

// Run starts the command, returns its exit status, and closes port.
func (s *Session) Run(ctx context.Context, port io.ReadWriteCloser) (status int, err error) {
	s.out = wire.NewSender(port)
	s.files = files{writable: s.Writable, claimed: results.IsClaimed(ctx)}
	s.sockets = sockets{out: s.out, streams: wire.NewStreams(s.out), listeners: s.Listeners, dialable: s.Dialable}
	s.sockets.ctx, s.sockets.cancel = context.WithCancel(context.WithoutCancel(ctx))
	s.out.Send(wire.Frame{Kind: wire.Start, Data: s.Start})

	ctx, interrupt := context.WithCancelCause(ctx)
	defer interrupt(nil)
	done := make(chan struct{})
	stdin := s.sockets.streams.Open(wire.StdinStream)
	go s.forwardStdin(stdin)
	var verdict error
	var watching sync.WaitGroup
	watching.Go(func() {
		verdict = s.watch(ctx, done)
		_ = port.Close()
	})

	// After an error on the host the command is interrupted, so that it can end in order.
	var hostErr error
	status, err = s.receive(bufio.NewReaderSize(port, 2*wire.ChunkSize), func(err error) {
		if hostErr == nil {
			hostErr = err
			interrupt(err)
		}
	})
	close(done)
	watching.Wait()
	stdin.Close()
	s.sockets.close()
	s.out.Close()
	hostErr = errors.Join(hostErr, s.files.closeAll())
	if hostErr != nil {
		return status, hostErr
	}
	if err != nil && verdict != nil {
		return 0, verdict
	}
	return status, err
}

func (s *Session) receive(r io.Reader, fail func(error)) (status int, err error) {
	for {
		f, err := wire.Read(r)
		if err != nil {
			return 0, fmt.Errorf("%w: it stopped before the command ended", ErrGuest)
		}
		switch f.Kind {
		case wire.Exit:
			return int(f.ID), nil
		case wire.Failed:
			return 0, fmt.Errorf("%w: %s", ErrGuest, f.Data)
		}
		s.busy.Store(true)
		if err := s.handle(f); err != nil {
			fail(err)
		}
		s.silence.Store(0)
		s.busy.Store(false)
	}
}

func (s *Session) handle(f wire.Frame) error {
	switch f.Kind {
	case wire.Stdout:
		return s.print(s.Stdout, f.Data)
	case wire.Stderr:
		return s.print(s.Stderr, f.Data)
	case wire.Create, wire.Write, wire.Close:
		return s.files.handle(f)
	case wire.Listen:
		s.sockets.listen(string(f.Data))
	case wire.Dial:
		s.sockets.dial(f.ID, string(f.Data))
	default:
		s.sockets.streams.Handle(f)
	}
	return nil
}

// print drops the output once a result is lost. The command does not know of the
// loss, so it would go on to announce a pass, or an interruption that nobody asked for.
func (s *Session) print(w io.Writer, data []byte) error {
	if w == nil || s.files.failed {
		return nil
	}
	_, err := w.Write(data)
	return err
}

// watch returns when done closes, or earlier with the reason to give up on the guest.
func (s *Session) watch(ctx context.Context, done <-chan struct{}) error {
	ping := time.NewTicker(pingInterval)
	defer ping.Stop()
	interrupted := ctx.Done()
	var overdue <-chan time.Time
	for {
		select {
		case <-done:
			return nil
		case <-ping.C:
			if !s.busy.Load() && s.silence.Add(1) > maxSilence {
				return fmt.Errorf("%w: it has not answered for %v", ErrGuest, maxSilence*pingInterval)
			}
			s.out.Send(wire.Frame{Kind: wire.Ping})
		case <-interrupted:
			signal := syscall.SIGINT
			if errors.Is(context.Cause(ctx), ErrTimeout) {
				signal = syscall.SIGQUIT
			}
			s.out.Send(wire.Frame{Kind: wire.Signal, ID: uint32(signal)})
			interrupted, overdue = nil, time.After(grace)
		case <-overdue:
			return fmt.Errorf("the command was still running %v after it was interrupted: %w", grace, ctx.Err())
		}
	}
}

// forwardStdin is not waited for, because nothing can interrupt the caller's Read.
func (s *Session) forwardStdin(stream *wire.Stream) {
	defer stream.CloseWrite()
	if s.Stdin != nil {
		_, _ = io.Copy(stream, s.Stdin) // The command sees an error as the end.
	}
}
