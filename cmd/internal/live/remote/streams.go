package remote

import (
	"errors"
	"io"
	"os"
	"sync"
	"syscall"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// streams are a program's standard input, output and error: three pipes, or one terminal.
type streams struct {
	inner    [3]*os.File // the program's ends
	outer    [3]*os.File
	terminal *os.File // the program's end, or nil
}

// openStreams makes a terminal if it is given a size.
func openStreams(size *pty.Winsize) (s *streams, err error) {
	s = &streams{}
	if size != nil {
		err = s.openTerminal(size)
	} else {
		var errs [3]error
		s.inner[0], s.outer[0], errs[0] = os.Pipe()
		s.outer[1], s.inner[1], errs[1] = os.Pipe()
		s.outer[2], s.inner[2], errs[2] = os.Pipe()
		err = errors.Join(errs[:]...)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *streams) openTerminal(size *pty.Winsize) error {
	blocking, tty, err := pty.Open()
	if err != nil {
		return err
	}
	defer blocking.Close()
	s.inner, s.terminal = [3]*os.File{tty, tty, tty}, tty
	// Only a file that does not block can be closed under a write that nobody will read.
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return err
	}
	err = syscall.SetNonblock(fd, true)
	s.outer[0] = os.NewFile(uintptr(fd), blocking.Name())
	s.outer[1] = s.outer[0]
	return errors.Join(err, pty.Setsize(tty, size))
}

// pump moves bytes until finish, which is called once the program is gone, and waits for the last of its output.
func (s *streams) pump(input io.ReadCloser, out *output) (finish func()) {
	var feeding, draining sync.WaitGroup
	feeding.Go(func() {
		_, _ = io.Copy(s.outer[0], input) // a program need not read all of its input
		if s.terminal == nil {
			closeAll(s.outer[0])
		}
	})
	draining.Go(func() { drain(s.outer[1], func(b []byte) { out.send(piece{Stdout: b}) }) })
	if s.terminal == nil {
		draining.Go(func() { drain(s.outer[2], func(b []byte) { out.send(piece{Stderr: b}) }) })
	}
	return func() {
		closeAll(s.inner[:]...)
		draining.Wait()
		closeAll(s.outer[0])
		_ = input.Close()
		feeding.Wait()
	}
}

// drain reads to the end, which a terminal gives as an error.
func drain(from io.Reader, send func([]byte)) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		send(buffer[:n])
	}
}

func (s *streams) close() { closeAll(append(s.inner[:], s.outer[:]...)...) }

// closeAll takes files that are nil or closed already.
func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close()
	}
}
