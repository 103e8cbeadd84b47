// Package embedded runs pceplab's own PCE, PCC and NMS in the lab's process, each
// with its sockets in its own namespace.
package embedded

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"

	"github.com/pceplab/pceplab/internal/management"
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
	return speakers.Description{Steps: speakers.Restart | speakers.Define | speakers.Send | speakers.Return, Embedded: true}, nil
}

// Start listens in the PCE's namespace.
func (PCE) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	t, host, own := s.Topology, lab.Host(s), s.PCE()
	server, err := pce.New(pce.Config{
		Topology: t, Name: own.Settings.Name, Domain: own.Domain, Events: lab.Emit,
		Dial: func(ctx context.Context, domain string) (net.Conn, error) {
			neighbour := management.PCEs(t)[slices.Index(t.Domains, domain)]
			return host.Dial(ctx, own.Address.Addr(), neighbour.Address, own.Settings.MD5)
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
	listener, err := host.Listen(own.Address, own.Settings.MD5)
	if err != nil {
		return nil, err
	}
	return runningPCE{server, t, listener}, nil
}

type runningPCE struct {
	*pce.Server
	topology *topologies.Topology
	listener net.Listener
}

var _ interface {
	speakers.Initiator
	speakers.Sender
	speakers.Returner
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

func (p runningPCE) Return(ctx context.Context, name string) error {
	return markRefusal(p.Server.Return(ctx, name))
}

func (p runningPCE) Send(peer string, data []byte) error {
	node, err := p.topology.Node(peer)
	if err != nil {
		return err
	}
	return p.SendRaw(node, data)
}

// markRefusal wraps speakers.ErrRefused around the errors that the PCE has also emitted as events.
func markRefusal(err error) error {
	_, refused := errors.AsType[*pce.RefusedError](err)
	_, noPath := errors.AsType[*pce.NoPathError](err)
	if refused || noPath || errors.Is(err, pce.ErrBudget) {
		return fmt.Errorf("%w: %w", speakers.ErrRefused, err)
	}
	return err
}
