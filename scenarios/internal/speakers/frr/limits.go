package frr

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

var _ speakers.Limited = Kind{}

// Omits implements speakers.Limited. FRR reads a color from Cisco's vendor object, and never sends one.
func (Kind) Omits() []string { return []string{"color", "preference"} }

// Lacks implements speakers.Limited.
func (Kind) Lacks(s speakers.Speaker, lsps []topologies.LSP) string {
	for i := range lsps {
		lsp := &lsps[i]
		if lsp.From != s.Node {
			continue
		}
		if what := lackedBy(lsp); what != "" {
			return fmt.Sprintf("%s, which LSP %q needs", what, lsp.Name)
		}
		if lsp.BindingSID.IsZero() && routed(s.Topology, lsp) == unrouted {
			return fmt.Sprintf("a route into color %d, which only a step gives LSP %q", lsp.Color, lsp.Name)
		}
		if slices.ContainsFunc(lsps[:i], func(other topologies.LSP) bool { return clash(&other, lsp) }) {
			return fmt.Sprintf("room for LSP %q, since a policy that a PCE initiates has one candidate path", lsp.Name)
		}
	}
	return colorlessClash(s)
}

// colorlessClash finds two of the topology's LSPs that FRR would both file under initiatedColor.
func colorlessClash(s speakers.Speaker) string {
	taken := map[*topologies.Node]bool{}
	for _, lsp := range s.Topology.LSPs {
		if lsp.From != s.Node || lsp.Initiator != topologies.ByPCE || lsp.Color > initiatedColor {
			continue
		}
		if taken[lsp.To] {
			return fmt.Sprintf("room for LSP %q, since it gives each that a PCE initiates without a color the color 1", lsp.Name)
		}
		taken[lsp.To] = true
	}
	return ""
}

// clash reports whether two LSPs would be in one policy, and a PCE initiates either.
func clash(a, b *topologies.LSP) bool {
	return a.Name != b.Name && samePolicy(a, b) && (a.Initiator == topologies.ByPCE || b.Initiator == topologies.ByPCE)
}

// lackedBy names the first thing that an LSP has and FRR has not, whoever initiates it, or returns "".
func lackedBy(lsp *topologies.LSP) string {
	switch source, _ := lsp.EndPoints(); {
	case len(lsp.Paths) > 0:
		return "several segment lists in a candidate path"
	case lsp.Protection.Group != 0 || lsp.Bidirectional.Group != 0:
		return "associations"
	case source.Is6() && lsp.Dataplane == te.SRMPLS:
		return "IPv6 end-points in a lab"
	}
	return ""
}
