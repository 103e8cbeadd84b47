package agent

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"syscall"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// run runs the command to its end, and returns once all that it wrote is queued.
func run(job wire.Job, in io.Reader, out *wire.Sender) (status int, err error) {
	server, err := newServer(job, out)
	if err != nil {
		return 0, err
	}
	defer server.close()

	cmd := &exec.Cmd{
		Path:        job.Path,
		Args:        job.Args,
		Env:         append(job.Env, "TMPDIR="+tempDir, "GOTMPDIR="+tempDir),
		Dir:         job.Dir,
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	stdin, errIn := cmd.StdinPipe()
	stdout, errOut := cmd.StdoutPipe()
	stderr, errErr := cmd.StderrPipe()
	if err := errors.Join(errIn, errOut, errErr, catchUp(job)); err != nil {
		return 0, err
	}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	var output sync.WaitGroup
	output.Go(func() { relay(stdout, out, wire.Stdout, 0) })
	output.Go(func() { relay(stderr, out, wire.Stderr, 0) })
	// These two last as long as the guest.
	go feed(stdin, server.streams.Open(wire.StdinStream))
	go obey(in, server, cmd.Process)

	if status, err = reap(cmd.Process.Pid); err != nil {
		return 0, err
	}
	// Whatever the command left running would hold its pipes open.
	_ = syscall.Kill(-1, syscall.SIGKILL)
	output.Wait()
	return status, nil
}

// reap collects every process that ends, as init must, until pid does.
func reap(pid int) (status int, err error) {
	for {
		var ws syscall.WaitStatus
		switch ended, err := syscall.Wait4(-1, &ws, 0, nil); {
		case errors.Is(err, syscall.EINTR):
		case err != nil:
			return 0, fmt.Errorf("wait for the command: %w", err)
		case ended == pid && ws.Signaled():
			return 128 + int(ws.Signal()), nil
		case ended == pid:
			return ws.ExitStatus(), nil
		}
	}
}

// relay queues all of r for the host.
func relay(r io.Reader, out *wire.Sender, kind wire.Kind, id uint32) {
	buf := make([]byte, wire.ChunkSize)
	for {
		n, err := r.Read(buf)
		if n > 0 {
			out.Send(wire.Frame{Kind: kind, ID: id, Data: buf[:n]})
		}
		if err != nil {
			return
		}
	}
}

func feed(stdin io.WriteCloser, input *wire.Stream) {
	defer input.Close()
	defer stdin.Close()
	_, _ = io.Copy(stdin, input) // The command need not read it all.
}

// obey acts on the host's frames, and never waits for the command.
func obey(in io.Reader, s *server, process *os.Process) {
	for {
		f, err := wire.Read(in)
		if err != nil {
			return
		}
		switch f.Kind {
		case wire.Signal:
			_ = process.Signal(syscall.Signal(f.ID)) // It may just have ended.
		case wire.Ping:
			s.out.Send(wire.Frame{Kind: wire.Pong})
		case wire.Connect:
			s.connect(f.ID, string(f.Data))
		default:
			s.streams.Handle(f)
		}
	}
}
