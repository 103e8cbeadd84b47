// Package child runs processes that cannot outlive this one, even after kill -9.
package child

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
)

// Start starts cmd and delivers the result of its Wait. The process gets a
// group of its own, so that a terminal's Ctrl-C reaches only its parent.
func Start(cmd *exec.Cmd) (ended <-chan error, err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
	started, result := make(chan error), make(chan error, 1)
	go func() {
		// The signal comes when the forking thread ends, and Go ends threads that
		// have entered a namespace. So this thread does nothing else meanwhile.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			result <- cmd.Wait()
		}
	}()
	return result, <-started
}

// Run runs a program in dir, in the C locale. An error holds what it wrote to standard error.
func Run(ctx context.Context, dir string, stdout io.Writer, name string, args ...string) error {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, stdout, &stderr
	cmd.Env = append(os.Environ(), "LC_ALL=C")
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	ended, err := Start(cmd)
	if err != nil {
		return err
	}
	switch err := <-ended; {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	default:
		return fmt.Errorf("%s: %w: %s", name, err, strings.TrimSpace(stderr.String()))
	}
}
