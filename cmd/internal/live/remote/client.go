package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/signal"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Post sends a request to a lab over HTTP/2, and makes an error of a refusal.
type Post func(ctx context.Context, target string, body io.Reader) (*http.Response, error)

// Stdio is the user's end of a program. If all three are terminals, the program gets one too.
// A Read or a Write that is blocked when Run returns lasts until the process ends.
type Stdio struct {
	In       io.Reader
	Out, Err io.Writer
}

// ErrLost is wrapped when a program has no exit status, since it did not start or the lab has gone.
var ErrLost = errors.New("the program did not finish")

// Run runs a program and returns its exit status. Once it runs, ctx no longer
// counts: this process's first signal is passed on, and a second one gives the program up.
func Run(ctx context.Context, post Post, c Command, stdio Stdio) (exit int, err error) {
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGWINCH)
	defer signal.Stop(signals)

	query := c.query()
	terminal, readable := stdio.terminal()
	if size, err := pty.GetsizeFull(terminal); terminal != nil && err == nil {
		addSize(query, size)
	}
	running, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	started := context.AfterFunc(ctx, giveUp)
	body, input := io.Pipe()
	response, err := post(running, "/exec?"+query.Encode(), body)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	started()

	if terminal != nil {
		cooked, err := term.MakeRaw(int(terminal.Fd()))
		if err != nil {
			return 0, err
		}
		defer func() { _ = term.Restore(int(terminal.Fd()), cooked) }() // it may have hung up
	}
	go func() {
		if readable {
			_, _ = io.Copy(input, stdio.In) // to the program, an error is the end of its input
		}
		_ = input.Close()
	}()
	var relaying sync.WaitGroup
	defer relaying.Wait()
	defer giveUp()
	relaying.Go(func() {
		defer giveUp()
		relay(running, signals, terminal, func(query url.Values) {
			relaying.Go(func() {
				// The program may have just ended.
				if answer, err := post(running, response.Header.Get("Location")+"?"+query.Encode(), nil); err == nil {
					_ = answer.Body.Close()
				}
			})
		})
	})
	return stdio.receiveUntilGivenUp(running, response.Body)
}

// relay passes on window sizes and one signal. It returns at the second.
func relay(ctx context.Context, signals <-chan os.Signal, terminal *os.File, send func(url.Values)) {
	// A signal may come twice at once, to the process and to its group, as from timeout(1).
	const echo = 100 * time.Millisecond
	for first := (time.Time{}); ; {
		select {
		case <-ctx.Done():
			return
		case s := <-signals:
			switch {
			case s == syscall.SIGWINCH:
				if size, err := pty.GetsizeFull(terminal); terminal != nil && err == nil {
					send(addSize(url.Values{}, size))
				}
			case s == syscall.SIGHUP:
				return
			case first.IsZero():
				first = time.Now()
				send(url.Values{"signal": {strconv.Itoa(int(s.(syscall.Signal)))}})
			case time.Since(first) > echo:
				return
			}
		}
	}
}

// terminal returns the user's terminal if the program is to have one. A job in
// the background leaves the keyboard alone, since reading it would stop the job.
func (s Stdio) terminal() (terminal *os.File, readable bool) {
	in := asTerminal(s.In)
	if in == nil {
		return nil, true
	}
	if group, err := unix.IoctlGetUint32(int(in.Fd()), unix.TIOCGPGRP); err == nil && int(group) != unix.Getpgrp() {
		return nil, false
	}
	if asTerminal(s.Out) == nil || asTerminal(s.Err) == nil {
		return nil, true
	}
	return in, true
}

func asTerminal(stream any) *os.File {
	if file, ok := stream.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return file
	}
	return nil
}

// receiveUntilGivenUp returns when ctx ends, even if nobody reads the output.
func (s Stdio) receiveUntilGivenUp(ctx context.Context, response io.Reader) (int, error) {
	var exit int
	received := make(chan error, 1)
	go func() {
		var err error
		exit, err = s.receive(ctx, response)
		received <- err
	}()
	select {
	case err := <-received:
		return exit, err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func (s Stdio) receive(ctx context.Context, response io.Reader) (exit int, err error) {
	for pieces := json.NewDecoder(response); err == nil; {
		var p piece
		err = pieces.Decode(&p)
		switch {
		case ctx.Err() != nil:
			err = ctx.Err()
		case err != nil:
			err = fmt.Errorf("%w: %w", ErrLost, errDown)
		case p.Error != "":
			err = fmt.Errorf("%w: %s", ErrLost, p.Error)
		case p.Exit != nil:
			return *p.Exit, nil
		case p.Stdout != nil:
			_, err = s.Out.Write(p.Stdout)
		case p.Stderr != nil:
			_, err = s.Err.Write(p.Stderr)
		}
	}
	return 0, err
}
