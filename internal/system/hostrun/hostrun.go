// Package hostrun runs a user's command on the host and its network, even for a
// lab in the guest. The control command of a PCE outside the lab needs that.
package hostrun

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/pceplab/pceplab/internal/system/process"
)

// Request is one run of a command.
type Request struct {
	Args      []string // with their placeholders
	Variables process.Variables
	Topology  []byte // the content of the file that {topology} names
	Input     []byte
}

// Result is how a command ended.
type Result struct {
	Status    process.Status
	LastWords []string
}

// Run runs a command in this process's network namespace, which needs no privilege. An error means that it did not start.
func Run(ctx context.Context, r Request) (Result, error) {
	path, err := process.Find(r.Args[0])
	if err != nil {
		return Result{}, err
	}
	topology, err := os.CreateTemp("", "pceplab-*.yaml")
	if err != nil {
		return Result{}, err
	}
	defer func() { _ = os.Remove(topology.Name()) }() // the command may have removed it
	_, err = topology.Write(r.Topology)
	if err = errors.Join(err, topology.Close()); err != nil {
		return Result{}, err
	}
	variables := process.Variables{"topology": topology.Name()}
	maps.Copy(variables, r.Variables)

	log := process.NewLog(io.Discard)
	cmd := exec.CommandContext(ctx, path, variables.Expand(r.Args)[1:]...)
	cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = append(os.Environ(), variables.Env()...), bytes.NewReader(r.Input), log, log
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = time.Second // for a child that keeps the output open
	if err := cmd.Run(); cmd.ProcessState == nil {
		return Result{}, err
	}
	return Result{process.StatusOf(cmd.ProcessState), log.Tail()}, nil
}
