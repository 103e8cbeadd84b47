// Package control has an outside speaker take the steps create, update and
// delete, by handing each to the speaker's control command as JSON.
package control

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/netip"
	"strings"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/export"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/te"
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
	input, err := Input(action, lsp)
	if err != nil {
		return err
	}
	command, err := c.Lab.Command(c.Speaker, c.Speaker.Program.Control)
	if err != nil {
		return err
	}
	if c.Speaker.Program.Kind == topologies.Outside { // the speaker is on the host's network, and so is its command
		if guest.Inside() {
			return fmt.Errorf("%w: from the guest, a control command cannot reach a PCE outside the lab", speakers.ErrNotApplicable)
		}
		command.Enter = func(start func() error) error { return start() }
	}
	log := process.NewLog(io.Discard)
	command.Input, command.Output = bytes.NewReader(append(input, '\n')), log
	status, err := process.Run(ctx, command)
	if err != nil || status == 0 {
		return err
	}
	words := strings.Join(append([]string{""}, log.Tail()...), "\n  ")
	if status == speakers.StatusNotApplicable {
		return fmt.Errorf("%w: the control command of %s cannot %s LSP %q%s", speakers.ErrNotApplicable, c.Speaker.Name, action, lsp.Name, words)
	}
	return fmt.Errorf("the control command of %s was to %s LSP %q, and ended with %v%s", c.Speaker.Name, action, lsp.Name, status, words)
}

// input is an LSP with the keys of a topology, and with what a command would otherwise have to look up.
type input struct {
	Action      string     `yaml:"action"`
	Source      netip.Addr `yaml:"source"`
	Destination netip.Addr `yaml:"destination"`
	Labels      []te.Label `yaml:"labels"`
	// Hops are the SRv6 SIDs, or the addresses of an MPLS-TE route.
	Hops         []netip.Addr `yaml:"hops"`
	topofile.LSP `yaml:",inline"`
	// These take the place of the keys of LSP, which are left out at their default values.
	Dataplane te.Dataplane         `yaml:"dataplane,required"`
	Initiator topologies.Initiator `yaml:"initiator,required"`
}

// Input returns the JSON that a command reads.
func Input(action string, lsp topologies.LSP) ([]byte, error) {
	in := input{
		Action: action, Source: speaker.EndPoint(lsp.From, lsp.Dataplane), Destination: speaker.EndPoint(lsp.To, lsp.Dataplane),
		LSP: export.LSP(lsp), Dataplane: lsp.Dataplane, Initiator: lsp.Initiator,
	}
	in.LSP.Dataplane, in.LSP.Initiator = 0, 0
	for _, segment := range speaker.Pin(lsp.Dataplane, lsp.Path) {
		if lsp.Dataplane == te.SRMPLS {
			in.Labels = append(in.Labels, segment.Label)
		} else {
			in.Hops = append(in.Hops, cmp.Or(segment.SID, segment.Remote))
		}
	}
	return yamlfile.MarshalJSON(in)
}
