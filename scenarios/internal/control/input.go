package control

import (
	"cmp"
	"net/netip"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/scenarios/internal/export"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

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

// inputOf returns the JSON that a command reads.
func inputOf(action string, lsp topologies.LSP) ([]byte, error) {
	in := input{
		Action: action, LSP: export.LSP(lsp), Dataplane: lsp.Dataplane, Initiator: lsp.Initiator,
	}
	in.Source, in.Destination = lsp.EndPoints()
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
