package pce

import (
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// newOpen returns what a PCE announces: all that it can do, less what its keys leave out.
func newOpen(settings *topologies.PCE, codec *pcep.Codec) pcep.Open {
	open := pcep.Open{
		Keepalive: settings.Keepalive, DeadTimer: settings.DeadTimer,
		Stateful: true, Update: true, Initiate: true, P2MP: true, Color: true,
		AssociationTypes: []pcep.AssociationType{
			pcep.PathProtection, pcep.Disjoint, pcep.SingleSidedBidirectional, pcep.DoubleSidedBidirectional,
			pcep.SRPolicyAssociation, pcep.SRBidirectional,
		},
		SRPolicy:   &pcep.SRPolicyCapability{Stateless: true},
		Multipath:  &pcep.MultipathCapability{Paths: topofile.MaxPaths, Weight: true},
		Objectives: query.Objectives(settings.Policy),
		Measure:    codec.Announced(settings.Capabilities),
	}
	speaker.Restrict(&open, settings.Encodings)
	return open
}
