// Package roster lists a topology's speakers with their kinds, and says which of
// them takes a step. It needs no lab, so a scenario is checked by the same rules that run it.
package roster

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// Member is a speaker with its kind.
type Member struct {
	speakers.Speaker
	speakers.Description
	Kind speakers.Kind
	// Codec has the speaker's code points and dialect. Speakers that agree in those share one.
	Codec *pcep.Codec
}

// Roster never changes once it is made.
type Roster struct {
	// Members are in the order of their start: the PCEs, the PCCs, and the NMS if there is one.
	Members []*Member
	// Codecs has each codec of the members once.
	Codecs []*pcep.Codec

	topology *topologies.Topology
	pces     []string
	byName   map[string]*Member
}

// New refuses a topology that no machine could run the speakers of.
func New(t *topologies.Topology) (*Roster, error) {
	r := &Roster{topology: t, byName: map[string]*Member{}}
	for _, domain := range topofile.PCEDomains(t.Domains) {
		pce := speakers.Speaker{Name: topofile.PCEName(domain), Topology: t, Domain: domain, Program: t.PCE.Program}
		if err := r.add(pce, pceKinds[pce.Program.Kind]); err != nil {
			return nil, err
		}
		r.pces = append(r.pces, pce.Name)
	}
	for _, node := range t.Nodes {
		pcc := speakers.Speaker{Name: node.Name, Topology: t, Node: node, Domain: node.Domain, Program: node.Program}
		if err := r.add(pcc, pccKinds[pcc.Program.Kind]); err != nil {
			return nil, fmt.Errorf("node %s: %w", node.Name, err)
		}
	}
	if t.NMS != nil {
		if err := r.add(speakers.Speaker{Name: topofile.NMSName, Topology: t}, nmsKind); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *Roster) add(s speakers.Speaker, kind speakers.Kind) error {
	if kind == nil {
		return fmt.Errorf("a program of kind %d cannot be the speaker of %s", s.Program.Kind, s.Name)
	}
	description, err := kind.Describe(s)
	if err != nil {
		return err
	}
	if s.Program.Control != nil {
		description.Steps |= speakers.Define
	}
	m := &Member{Speaker: s, Description: description, Kind: kind, Codec: r.codecFor(s.Settings())}
	r.Members = append(r.Members, m)
	r.byName[m.Name] = m
	return nil
}

func (r *Roster) codecFor(s topologies.Speaker) *pcep.Codec {
	for _, codec := range r.Codecs {
		if codec.CodePoints() == s.CodePoints && codec.Dialect() == s.Dialect {
			return codec
		}
	}
	r.Codecs = append(r.Codecs, pcep.NewCodec(s.CodePoints, s.Dialect))
	return r.Codecs[len(r.Codecs)-1]
}

// Substitutes returns the members that stand in for other speakers, or nil.
func (r *Roster) Substitutes() (all []*Member) {
	for _, m := range r.Members {
		if m.Program.Substitute {
			all = append(all, m)
		}
	}
	return all
}

// IsOutside reports whether the speaker is somebody else's.
func (m *Member) IsOutside() bool { return m.Process || m.Outside.IsValid() }

// PCC returns a node's speaker.
func (r *Roster) PCC(node *topologies.Node) *Member { return r.byName[node.Name] }

// PCE returns the speaker that serves a node.
func (r *Roster) PCE(node *topologies.Node) *Member { return r.byName[topofile.PCEName(node.Domain)] }

// Initiator returns the speaker that creates an LSP.
func (r *Roster) Initiator(lsp topologies.LSP) *Member {
	if lsp.Initiator == topologies.ByPCE {
		return r.PCE(lsp.From)
	}
	return r.PCC(lsp.From)
}

// Require returns an error unless the speaker can take a step.
func (m *Member) Require(step speakers.Steps) error {
	switch {
	case m.Steps.Has(step):
		return nil
	case step == speakers.Restart:
		return fmt.Errorf("the lab runs no speaker for %s", m.Name)
	}
	who := "the PCE"
	if m.Node != nil {
		who = "the PCC of " + m.Name
	}
	if step == speakers.Define && (m.Program.Kind == topologies.Exec || m.Program.Kind == topologies.Outside) {
		return fmt.Errorf("%s is not the embedded one, so a step cannot speak for it without a control command", who)
	}
	return fmt.Errorf("%s is not the embedded one, so a step cannot speak for it", who)
}

// Updater returns the speaker that changes an LSP. That is its initiator, but
// the PCE changes an LSP that has been delegated to it by a PCC that takes no steps.
func (r *Roster) Updater(lsp topologies.LSP) (*Member, error) {
	m := r.Initiator(lsp)
	if !m.Steps.Has(speakers.Define) {
		m = r.PCE(lsp.From)
	}
	return m, m.Require(speakers.Define)
}

// Place returns the PCE or the node that a step names.
func (r *Roster) Place(name string) (*Member, error) {
	m := r.byName[name]
	if m == nil || name == topofile.NMSName {
		_, err := r.topology.Node(name)
		return nil, fmt.Errorf("%w; a PCE is named %s", err, match.Abridge(r.pces))
	}
	return m, nil
}

// Restartable returns the PCE or the PCC that a restart step names.
func (r *Roster) Restartable(name string) (*Member, error) {
	m, err := r.Place(name)
	if err != nil {
		return nil, err
	}
	return m, m.Require(speakers.Restart)
}

// Sender returns the speaker that a send step speaks for, and the node whose session carries the bytes.
func (r *Roster) Sender(from, to string) (*Member, *topologies.Node, error) {
	if from == topofile.WholePCE || slices.Contains(r.pces, from) {
		if to == "" {
			return nil, nil, fmt.Errorf("say which node %s sends to", from)
		}
		node, err := r.topology.Node(to)
		if err != nil {
			return nil, nil, err
		}
		return r.PCE(node), node, r.PCE(node).Require(speakers.Send)
	}
	node, err := r.topology.Node(from)
	if err != nil {
		return nil, nil, err
	}
	if pce := r.PCE(node).Name; to != "" && to != topofile.WholePCE && to != pce {
		return nil, nil, fmt.Errorf("%s has a connection only to %s, not to %s", from, pce, to)
	}
	return r.PCC(node), node, r.PCC(node).Require(speakers.Send)
}
