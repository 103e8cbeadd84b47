package embedded

import (
	"context"
	"net"
	"net/netip"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/nms"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// gnmiAddress is where a node serves gNMI, on the port that IANA assigns.
func gnmiAddress(node *topologies.Node) netip.AddrPort {
	return netip.AddrPortFrom(node.RouterID, 9339)
}

// NMS is the kind of package nms.
type NMS struct{ inProcess }

// Describe implements speakers.Kind.
func (NMS) Describe(speakers.Speaker) (speakers.Description, error) {
	return speakers.Description{Embedded: true}, nil
}

// Start has the NMS call from the management namespace.
func (NMS) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	return runningNMS{nms.New(nms.Config{
		Topology: s.Topology, Events: lab.Emit, Reoptimize: lab.Reoptimize,
		Dial: func(ctx context.Context, node *topologies.Node) (net.Conn, error) {
			return lab.Network.Management().Dial(ctx, emulator.ManagementAddress(), gnmiAddress(node), "")
		},
	})}, nil
}

type runningNMS struct{ system *nms.NMS }

var _ speakers.Configurable = runningNMS{}

func (n runningNMS) Run(ctx context.Context) error {
	n.system.Run(ctx)
	return nil
}

func (n runningNMS) Configure(lsp topologies.LSP) { n.system.Manage(lsp) }
