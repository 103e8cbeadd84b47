// Package control has an outside speaker take the steps create, update and
// delete, by handing each to the speaker's control command as JSON.
package control

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/system/hostrun"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// Command is a speakers.Initiator.
type Command struct {
	Lab     speakers.Lab
	Speaker speakers.Speaker
	// Definition returns an LSP that is to be deleted.
	Definition func(name string) (topologies.LSP, error)
}

// Create runs the command.
func (c Command) Create(ctx context.Context, lsp topologies.LSP) error {
	return c.run(ctx, "create", lsp)
}

// Update gives the command the whole new definition.
func (c Command) Update(ctx context.Context, lsp topologies.LSP) error {
	return c.run(ctx, "update", lsp)
}

// Delete gives the command the last definition.
func (c Command) Delete(ctx context.Context, name string) error {
	lsp, err := c.Definition(name)
	if err != nil {
		return err
	}
	return c.run(ctx, "delete", lsp)
}

func (c Command) run(ctx context.Context, action string, lsp topologies.LSP) error {
	input, err := inputOf(action, lsp)
	if err != nil {
		return err
	}
	run := c.runInLab
	if c.Speaker.Program.Kind == topologies.Outside {
		run = c.runOnHost
	}
	result, err := run(ctx, append(input, '\n'))
	if err != nil {
		return fmt.Errorf("%w: the control command of %s: %w", speakers.ErrNotRun, c.Speaker.Name, err)
	}
	status, words := result.Status, process.Indent(result.LastWords)
	if status == 0 {
		return nil
	}
	if status == speakers.StatusNotApplicable {
		return fmt.Errorf("%w: the control command of %s cannot %s LSP %q%s", speakers.ErrNotApplicable, c.Speaker.Name, action, lsp.Name, words)
	}
	return fmt.Errorf("the control command of %s was to %s LSP %q, and ended with %v%s", c.Speaker.Name, action, lsp.Name, status, words)
}

func (c Command) runInLab(ctx context.Context, input []byte) (hostrun.Result, error) {
	command, err := c.Lab.Command(c.Speaker, c.Speaker.Program.Control)
	if err != nil {
		return hostrun.Result{}, err
	}
	log := process.NewLog(io.Discard)
	command.Input, command.Output = bytes.NewReader(input), log
	status, err := process.Run(ctx, command)
	return hostrun.Result{Status: status, LastWords: log.Tail()}, err
}

// runOnHost is for a speaker that is on the host's network.
func (c Command) runOnHost(ctx context.Context, input []byte) (hostrun.Result, error) {
	request := hostrun.Request{Args: c.Speaker.Program.Control, Variables: c.Speaker.Variables(c.Speaker.Program.Address), Input: input}
	path, err := c.Lab.TopologyFile()
	if err == nil {
		request.Topology, err = os.ReadFile(path)
	}
	switch {
	case err != nil:
		return hostrun.Result{}, err
	case guest.Inside():
		return hostrun.Call(ctx, guest.Dial, request)
	}
	return hostrun.Run(ctx, request)
}
