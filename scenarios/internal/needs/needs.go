// Package needs decides whether a scenario applies to the programs that stand in
// for its speakers. It does not if it needs what a substitute cannot be told
// (told.go), has not announced (announced.go), or says that it lacks (excuse.go).
package needs

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// Needs is what a scenario asks of its speakers. Checking its steps fills it in.
type Needs struct {
	Topology *topologies.Topology
	Roster   *roster.Roster

	Created, Updated []topologies.LSP
	Requests         []topologies.Request
	Checks           []match.Pattern
	// Named are the speakers whose messages a step sends or checks.
	Named []string
	// Timed are those whose Keepalives a step checks. An empty name stands for all.
	Timed []string
}

func notApplicable(format string, args ...any) error {
	return fmt.Errorf("%w: %s", speakers.ErrNotApplicable, fmt.Sprintf(format, args...))
}

func (n *Needs) lsps() []topologies.LSP { return slices.Concat(n.Topology.LSPs, n.Created, n.Updated) }

// Heads names the nodes whose PCCs the scenario is about: those at which its
// LSPs and requests begin and those that its steps name, or else those that its checks of events name.
func (n *Needs) Heads() []string {
	names := slices.Clone(n.Named)
	for _, lsp := range n.lsps() {
		names = append(names, lsp.From.Name)
	}
	for _, r := range n.Requests {
		names = append(names, r.From.Name)
	}
	if heads := n.withPCC(names); heads != nil {
		return heads
	}
	for _, check := range n.Checks {
		names = append(names, check.Value("at"), check.Value("peer"))
	}
	return n.withPCC(names)
}

func (n *Needs) withPCC(names []string) (nodes []string) {
	for _, node := range n.Topology.Nodes {
		if node.Program.Kind != topologies.Absent && slices.Contains(names, node.Name) {
			nodes = append(nodes, node.Name)
		}
	}
	return nodes
}

// takesPart reports whether a speaker is the head-end of an LSP or a request, or one of that head-end's PCEs.
func (n *Needs) takesPart(m *roster.Member, head *topologies.Node) bool {
	return n.Roster.PCC(head) == m || slices.Contains(n.Roster.PCEsOf(head), m)
}
