// Package address stands in for a PCE that runs outside the lab: pce: {address: ...}.
//
// A relay listens where the PCE would. So every kind of PCC finds it at the
// usual address, and its sessions are captured and can be impaired like any
// other. The relay copies bytes between two sockets, and adds no device, address
// or route to the host.
package address

import (
	"context"
	"errors"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// Kind relays to the speaker's Program.Address.
type Kind struct{}

// Describe refuses TCP-MD5, whose signatures cover the addresses that the relay changes.
func (Kind) Describe(s speakers.Speaker) (speakers.Description, error) {
	for _, node := range s.Topology.Nodes {
		if md5, _ := node.SecurityWith(s.PCE().Settings); md5 != "" && s.PCE().Serves(node) && node.Program.Kind != topologies.Absent {
			return speakers.Description{}, fmt.Errorf("node %s: TCP-MD5 cannot pass the relay to a PCE outside the lab; "+
				"use TLS, or run the PCE with exec", node.Name)
		}
	}
	return speakers.Description{Outside: s.Program.Address}, nil
}

// Preflight does not call the PCE, which would take that for a failed session.
func (Kind) Preflight(speakers.Speaker) error { return nil }

// Start listens in the PCE's namespace.
func (Kind) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	if guest.VirtualTime() {
		return nil, errors.New("virtual time does not wait for a PCE outside the lab; use the paced or the real clock")
	}
	listener, err := lab.Host(s).Listen(s.PCE().Address, "")
	if err != nil {
		return nil, err
	}
	r := &relay{to: s.Program.Address, dial: guest.DialFrom}
	r.source = func(peer netip.Addr) netip.Addr {
		if node := s.Topology.NodeAt(peer); node != nil && peer.Is6() && r.to.Addr().Is4() {
			return node.RouterID
		}
		return peer
	}
	r.unreachable = func(peer netip.Addr, err error) {
		if node := s.Topology.NodeAt(peer); node != nil {
			down := events.Session{State: events.SessionDown, Reason: fmt.Sprintf("cannot reach the PCE at %v: %v", r.to, err)}
			lab.Emit(events.Event{At: node.Name, Peer: s.Name, Body: down})
		}
	}
	return speakers.RunFunc(func(ctx context.Context) error { return r.serve(ctx, listener) }), nil
}
