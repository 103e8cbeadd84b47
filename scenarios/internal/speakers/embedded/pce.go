// Package embedded runs pceplab's own PCE, PCC and NMS in the lab's process, each
// with its sockets in its own namespace.
package embedded

import (
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// inProcess is the Preflight of a speaker that needs nothing of the machine.
type inProcess struct{}

func (inProcess) Preflight(speakers.Speaker) error { return nil }

// PCE is the kind of package pce.
type PCE struct{ inProcess }

// Describe implements speakers.Kind.
func (PCE) Describe(speakers.Speaker) (speakers.Description, error) {
	return speakers.Description{Steps: speakers.Restart | speakers.Define | speakers.Send, Embedded: true}, nil
}

// Start listens in the management namespace.
func (PCE) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	t, management := s.Topology, lab.Network.Management()
	address := speakers.PCEAddress(t, s.Domain)
	server, err := pce.New(pce.Config{
		Topology: t, Domain: s.Domain, Events: lab.Emit,
		Dial: func(ctx context.Context, domain string) (net.Conn, error) {
			return management.Dial(ctx, address.Addr(), speakers.PCEAddress(t, domain), t.PCE.MD5)
		},
	})
	if err != nil {
		return nil, err
	}
	for _, link := range t.Links {
		if !lab.Network.Carrier(link) {
			server.SetLink(link, false) // it failed before this restart
		}
	}
	listener, err := management.Listen(address, t.PCE.MD5)
	if err != nil {
		return nil, err
	}
	return runningPCE{server, listener}, nil
}

type runningPCE struct {
	*pce.Server
	listener net.Listener
}

var _ interface {
	speakers.Initiator
	speakers.Sender
	speakers.TED
	speakers.Reoptimizer
} = runningPCE{}

func (p runningPCE) Run(ctx context.Context) error { return p.Serve(ctx, p.listener) }

func (p runningPCE) Create(ctx context.Context, lsp topologies.LSP) error {
	return markRefusal(p.Initiate(ctx, lsp))
}

func (p runningPCE) Update(ctx context.Context, lsp topologies.LSP) error {
	return markRefusal(p.Server.Update(ctx, lsp))
}

func (p runningPCE) Delete(ctx context.Context, name string) error {
	return markRefusal(p.Remove(ctx, name))
}

func (p runningPCE) Send(node *topologies.Node, data []byte) error { return p.SendRaw(node, data) }

// markRefusal wraps speakers.ErrRefused around the errors that the PCE has also emitted as events.
func markRefusal(err error) error {
	_, refused := errors.AsType[*pce.RefusedError](err)
	_, noPath := errors.AsType[*pce.NoPathError](err)
	if refused || noPath || errors.Is(err, pce.ErrBudget) {
		return fmt.Errorf("%w: %w", speakers.ErrRefused, err)
	}
	return err
}
