// Package roster lists a topology's speakers with their kinds, and says which of
// them takes a step. It needs no lab, so a scenario is checked by the same rules that run it.
package roster

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/management"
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
	for _, planned := range management.PCEs(t) {
		pce := speakers.Speaker{Name: planned.Name, Topology: t, PCEs: []management.PCE{planned}, Program: planned.Settings.Program}
		if err := r.add(pce, pceKinds[pce.Program.Kind]); err != nil {
			return nil, err
		}
		r.pces = append(r.pces, pce.Name)
	}
	for _, node := range t.Nodes {
		pcc := speakers.Speaker{Name: node.Name, Topology: t, Node: node, PCEs: management.PCEsOf(t, node), Program: node.Program}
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

// PCE returns the PCE that a node prefers.
func (r *Roster) PCE(node *topologies.Node) *Member { return r.byName[r.PCC(node).PCE().Name] }

// PCEsOf returns a node's PCEs, in its order of preference.
func (r *Roster) PCEsOf(node *topologies.Node) (own []*Member) {
	for _, pce := range r.PCC(node).PCEs {
		own = append(own, r.byName[pce.Name])
	}
	return own
}

// PCEs returns every PCE. The caller must not change the slice.
func (r *Roster) PCEs() []*Member { return r.Members[:len(r.pces)] }

// Initiator returns the speaker that creates an LSP while all of its head-end's sessions are up.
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
	who := m.Title()
	if step == speakers.Define && (m.Program.Kind == topologies.Exec || m.Program.Kind == topologies.Outside) {
		return fmt.Errorf("%s is not the embedded one, so a step cannot speak for it without a control command", who)
	}
	return fmt.Errorf("%s is not the embedded one, so a step cannot speak for it", who)
}

// Definers returns the speakers of which one creates or deletes an LSP: its head-end, or the head-end's PCEs.
func (r *Roster) Definers(lsp topologies.LSP) []*Member {
	if lsp.Initiator == topologies.ByPCE {
		return r.PCEsOf(lsp.From)
	}
	return []*Member{r.PCC(lsp.From)}
}

// Updaters returns the speakers of which one changes an LSP. Those are its Definers, but
// a PCE changes an LSP that has been delegated to it by a PCC that takes no steps.
func (r *Roster) Updaters(lsp topologies.LSP) []*Member {
	if !r.PCC(lsp.From).Steps.Has(speakers.Define) {
		return r.PCEsOf(lsp.From)
	}
	return r.Definers(lsp)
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

// Restartable returns the PCE or the PCC that a stop or a restart step names.
func (r *Roster) Restartable(name string) (*Member, error) {
	m, err := r.Place(name)
	if err != nil {
		return nil, err
	}
	return m, m.Require(speakers.Restart)
}

// Sender returns the speaker that a send step speaks for, and the other end of the session that carries the bytes.
func (r *Roster) Sender(from, to string) (by, peer *Member, err error) {
	if from != topofile.WholePCE && !slices.Contains(r.pces, from) {
		return r.Session(from, cmp.Or(to, topofile.WholePCE))
	}
	if to == "" {
		return nil, nil, fmt.Errorf("say which node %s sends to", from)
	}
	peer, by, err = r.Session(to, from)
	return by, peer, err
}

// Session returns the two ends of the session between a node and one of its PCEs.
func (r *Roster) Session(nodeName, pceName string) (pcc, pce *Member, err error) {
	node, err := r.topology.Node(nodeName)
	if err != nil {
		return nil, nil, err
	}
	planned, err := management.PCEOf(r.topology, node, pceName)
	return r.PCC(node), r.byName[planned.Name], err
}
