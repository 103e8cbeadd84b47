// Package process runs an outside program so that nothing of it can outlive
// this process, even after kill -9.
//
// The program gets a PID namespace, and the kernel ends everything in one when
// its first process ends. That is a shell, and not the program: a first process
// is deaf to most signals, and one that changes its user loses its parent-death signal.
package process

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"syscall"
	"time"
)

// first is the namespace's first process. It makes /proc and /sys show the
// program's own processes and devices, where a container allows that. A signal
// that comes before the program has begun ends it all; a later one is the program's to answer.
// When memory runs out, the OOM killer takes programs first, and leaves the lab to say so.
const first = `trap 'exit 129' HUP; trap 'exit 130' INT; trap 'exit 131' QUIT; trap 'exit 143' TERM
mount -n -t proc proc /proc 2>/dev/null
mount -n -t sysfs sysfs /sys 2>/dev/null
{ echo 1000 >/proc/self/oom_score_adj; } 2>/dev/null
trap : HUP INT QUIT TERM
(exec "$@")`

// grace is the time between SIGTERM and SIGKILL.
const grace = 2 * time.Second

// Command is a program to run.
type Command struct {
	Args   []string
	Env    []string  // added to this process's environment
	Dir    string    // by default this process's
	Input  io.Reader // nil is empty
	Output io.Writer // receives standard output, and standard error unless Errors is set
	Errors io.Writer

	// Terminal says that Input is a terminal, for the program to control.
	Terminal bool
	// Signals are passed on to the program and its children.
	Signals <-chan syscall.Signal
	// Enter runs a function in the program's network namespace.
	Enter func(func() error) error
}

// Status is how a program ended, as a shell gives it.
type Status int

const signalled = 128

func (s Status) String() string {
	if s > signalled && s < signalled+32 {
		return fmt.Sprintf("status %d (%v)", int(s), syscall.Signal(s-signalled))
	}
	return fmt.Sprintf("status %d", int(s))
}

// Run returns once the program and all its children are gone. When ctx ends
// they get SIGTERM, and soon SIGKILL. An error means that the program did not start.
func Run(ctx context.Context, c Command) (Status, error) {
	cmd := exec.CommandContext(ctx, "/bin/sh", append([]string{"-c", first, "pceplab"}, c.Args...)...)
	cmd.Env, cmd.Dir = append(os.Environ(), c.Env...), c.Dir
	cmd.Stdin, cmd.Stdout, cmd.Stderr = c.Input, c.Output, c.Errors
	if c.Errors == nil {
		cmd.Stderr = c.Output
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWPID, Unshareflags: syscall.CLONE_NEWNS, Pdeathsig: syscall.SIGKILL,
		Setsid:  true, // a terminal's Ctrl-C is for the lab, which ends its programs in order
		Setctty: c.Terminal,
	}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
	cmd.WaitDelay = grace

	// The parent-death signal comes when the forking thread ends, so this one is kept meanwhile.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := c.Enter(cmd.Start); err != nil {
		return 0, err
	}
	defer forward(c.Signals, cmd.Process.Pid)()
	if err := cmd.Wait(); cmd.ProcessState == nil {
		return 0, err
	}
	return StatusOf(cmd.ProcessState), nil
}

// StatusOf returns how a process ended.
func StatusOf(state *os.ProcessState) Status {
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return signalled + Status(status.Signal())
	}
	return Status(state.ExitCode())
}

// forward sends signals to a process group until stop is called.
func forward(signals <-chan syscall.Signal, group int) (stop func()) {
	done := make(chan struct{})
	var forwarding sync.WaitGroup
	forwarding.Go(func() {
		for {
			select {
			case signal := <-signals:
				_ = syscall.Kill(-group, signal) // the group may have just ended
			case <-done:
				return
			}
		}
	})
	return func() {
		close(done)
		forwarding.Wait()
	}
}
