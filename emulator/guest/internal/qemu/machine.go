package qemu

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/guest/internal/child"
	"github.com/pceplab/pceplab/units"
)

// Machine is a running QEMU. The caller must Close it.
type Machine struct {
	// Port is the host's end of the guest's serial port.
	Port *net.UnixConn
	// Memory is that of its Config.
	Memory units.Size

	monitor *monitor
	console tail

	marks      *net.UnixConn // silent unless the guest is paced
	theirMarks *os.File
	pacing     sync.WaitGroup

	kill  context.CancelFunc
	ended chan struct{}
	exit  error // valid once ended is closed

	ending sync.Once
	died   bool // QEMU ended before it was told to; valid after awaitEnd
}

// Boot starts a kernel with an initramfs. The machine is killed when ctx ends.
func Boot(ctx context.Context, c Config, kernel, initramfs []byte) (*Machine, error) {
	var files []*os.File
	for _, data := range [][]byte{kernel, initramfs} {
		f, err := memoryFile(data)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		files = append(files, f)
	}
	return start(ctx, c, files,
		"-kernel", fmt.Sprintf("/proc/self/fd/%d", fdKernel),
		"-initrd", fmt.Sprintf("/proc/self/fd/%d", fdInitramfs),
		"-append", c.kernelCommandLine())
}

func start(ctx context.Context, c Config, files []*os.File, args ...string) (*Machine, error) {
	control, theirControl, errControl := socketPair()
	port, theirPort, errPort := socketPair()
	marks, theirMarks, errMarks := socketPair()
	defer theirControl.Close()
	defer theirPort.Close()
	if err := errors.Join(errControl, errPort, errMarks); err != nil {
		for _, conn := range []*net.UnixConn{control, port, marks} {
			if conn != nil {
				_ = conn.Close()
			}
		}
		_ = theirMarks.Close()
		return nil, err
	}

	ctx, kill := context.WithCancel(ctx)
	m := &Machine{Port: port, Memory: c.Memory, monitor: newMonitor(control), marks: marks, theirMarks: theirMarks, kill: kill, ended: make(chan struct{})}
	cmd := exec.CommandContext(ctx, c.Path, append(c.args(), args...)...)
	cmd.Stdout, cmd.Stderr = &m.console, &m.console
	cmd.ExtraFiles = append([]*os.File{theirControl, theirPort, theirMarks}, files...)
	result, err := child.Start(cmd)
	if err != nil {
		close(m.ended)
		m.Close()
		return nil, err
	}
	var core io.Closer
	if c.VirtualTime {
		core = keepOnOneCore(cmd.Process.Pid)
	}
	go func() {
		m.exit = <-result
		if core != nil {
			_ = core.Close()
		}
		close(m.ended)
	}()
	m.pacing.Go(func() { pace(marks) })
	return m, nil
}

// Kill ends QEMU at once, which ends any read of Port. Any goroutine may call it.
func (m *Machine) Kill() { m.kill() }

// Close ends QEMU and waits for it.
func (m *Machine) Close() {
	m.kill()
	<-m.ended
	_ = m.Port.Close()
	_ = m.monitor.conn.Close()
	_ = m.marks.Close()
	_ = m.theirMarks.Close()
	m.pacing.Wait()
}

// Printed ends the machine, and reports whether a text is among the last that its console got.
func (m *Machine) Printed(text string) bool {
	m.awaitEnd()
	return bytes.Contains(m.console.text, []byte(text))
}

// WasKilled ends the machine, and reports whether SIGKILL from elsewhere had ended QEMU before that.
func (m *Machine) WasKilled() bool {
	m.awaitEnd()
	exit, failed := errors.AsType[*exec.ExitError](m.exit)
	return m.died && failed && exit.Sys().(syscall.WaitStatus).Signal() == syscall.SIGKILL
}

// awaitEnd closes the machine, and notes whether QEMU had ended by itself. A dying
// QEMU closes its sockets a moment before its status is known.
func (m *Machine) awaitEnd() {
	m.ending.Do(func() {
		select {
		case <-m.ended:
			m.died = true
		case <-time.After(time.Second):
		}
		m.Close()
	})
}

// Explain ends the machine, and adds to err how QEMU ended and the last lines of the console.
func (m *Machine) Explain(err error) error {
	m.awaitEnd()
	switch {
	case m.died && m.exit == nil:
		err = fmt.Errorf("%w (its kernel panicked or shut down)", err)
	case m.died:
		err = fmt.Errorf("%w (QEMU: %w)", err, m.exit)
	}
	if lines := m.console.String(); lines != "" {
		return fmt.Errorf("%w; the end of its console:\n%s", err, lines)
	}
	return err
}

func socketPair() (ours *net.UnixConn, theirs *os.File, err error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, nil, os.NewSyscallError("socketpair", err)
	}
	f, theirs := os.NewFile(uintptr(fds[0]), "socket"), os.NewFile(uintptr(fds[1]), "socket")
	defer f.Close()
	conn, err := net.FileConn(f)
	if err != nil {
		return nil, nil, errors.Join(err, theirs.Close())
	}
	return conn.(*net.UnixConn), theirs, nil
}

func memoryFile(data []byte) (*os.File, error) {
	fd, err := unix.MemfdCreate("pceplab", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("memfd_create", err)
	}
	f := os.NewFile(uintptr(fd), "memfd")
	if _, err := f.Write(data); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}
