package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/scenarios/internal/inventory"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// scope is what steps can name. The compiler and a lab each have one, so both refuse the same things.
type scope struct {
	topology *topologies.Topology
	roster   *roster.Roster
	lsps     *inventory.Inventory
	names    match.Names
	stopped  map[*roster.Member]bool // by a stop step
}

// newScope refuses a topology that cannot be a lab on any machine.
func newScope(t *topologies.Topology) (*scope, error) {
	if err := t.CheckForLab(); err != nil {
		return nil, err
	}
	members, err := roster.New(t)
	if err != nil {
		return nil, err
	}
	s := &scope{topology: t, roster: members, lsps: inventory.New(t), stopped: map[*roster.Member]bool{}}
	s.names.LSPs = s.lsps
	for _, node := range t.Nodes {
		s.names.Nodes = append(s.names.Nodes, node.Name)
	}
	for _, link := range t.Links {
		s.names.Links = append(s.names.Links, link.Name)
	}
	for _, m := range members.Members {
		s.names.Speakers = append(s.names.Speakers, m.Name)
		if m.IsOutside() {
			s.lsps.AllowForeign()
		}
		if m.Program.Substitute {
			s.names.Substitutes = append(s.names.Substitutes, m.Name)
		}
	}
	return s, nil
}

// require returns an error unless a speaker can take a step now.
func (s *scope) require(step speakers.Steps, m *roster.Member) error {
	if s.stopped[m] {
		return fmt.Errorf("%s has been stopped; a restart step starts it again", m.Title())
	}
	return m.Require(step)
}

// requireAny is require for a step that only the run can give to one of some speakers.
func (s *scope) requireAny(step speakers.Steps, candidates []*roster.Member) error {
	if slices.ContainsFunc(candidates, func(m *roster.Member) bool { return s.require(step, m) == nil }) {
		return nil
	}
	return s.require(step, candidates[0])
}

func (s *scope) checkCreate(lsps []topologies.LSP) error {
	if err := s.lsps.CheckNew(lsps); err != nil {
		return err
	}
	for _, lsp := range lsps {
		if err := s.requireAny(speakers.Define, s.roster.Definers(lsp)); err != nil {
			return err
		}
	}
	return nil
}

// checkUpdate returns the definition that lsp replaces.
func (s *scope) checkUpdate(lsp topologies.LSP) (before topologies.LSP, err error) {
	if before, err = s.lsps.CheckUpdate(lsp); err != nil {
		return before, err
	}
	return before, s.requireAny(speakers.Define, s.roster.Updaters(lsp))
}

// checkDelete returns the definition of the LSP that is to be deleted.
func (s *scope) checkDelete(name string) (topologies.LSP, error) {
	lsp, err := s.lsps.Get(name)
	if err != nil {
		return lsp, err
	}
	return lsp, s.requireAny(speakers.Define, s.roster.Definers(lsp))
}

// checkSend returns the speaker that sends, and its peer.
func (s *scope) checkSend(from, to string) (by, peer *roster.Member, err error) {
	if by, peer, err = s.roster.Sender(from, to); err != nil {
		return nil, nil, err
	}
	return by, peer, s.require(speakers.Send, by)
}

// checkStop returns the speaker that a stop step names.
func (s *scope) checkStop(name string) (*roster.Member, error) {
	m, err := s.roster.Restartable(name)
	if err != nil {
		return nil, err
	}
	return m, s.require(speakers.Restart, m)
}

// defined returns the definitions in force that meet a condition.
func (s *scope) defined(meets func(topologies.LSP) bool) (lsps []topologies.LSP) {
	for _, name := range s.lsps.Names() {
		if lsp, err := s.lsps.Get(name); err == nil && meets(lsp) {
			lsps = append(lsps, lsp)
		}
	}
	return lsps
}

// checkCarrier refuses an LSP that no packet could be sent into. One that a peer may name is found only in the run.
func (s *scope) checkCarrier(name string) error {
	lsp, err := s.lsps.Get(name)
	switch {
	case err != nil && s.lsps.Open() && !s.lsps.Has(name) && !strings.Contains(name, "*"):
		return nil
	case err == nil && lsp.From.Program.Kind == topologies.Absent:
		return fmt.Errorf("LSP %q begins at %s, which has no PCC", name, lsp.From.Name)
	}
	return err
}

func (s *scope) checkRequest(r topologies.Request) error {
	if err := inventory.CheckRequest(s.topology, r); err != nil {
		return err
	}
	return s.require(speakers.Request, s.roster.PCC(r.From))
}

// forget follows the restart of a speaker, and returns the definitions that are the topology's again.
func (s *scope) forget(restarted *roster.Member) []topologies.LSP {
	return s.lsps.Restart(restarted.Node, func(lsp topologies.LSP) bool { return s.roster.Initiator(lsp) == restarted })
}

// neverMatches begins the reason that impossible gives.
const neverMatches = "no event can match, since "

// impossible says why no event can ever meet a filter, or returns "".
func (s *scope) impossible(filter *match.Filter) string {
	return filter.Impossible(s.topology, func(name string) (topologies.LSP, bool) {
		lsp, exists := s.lsps.Lookup(name)
		return lsp, exists && !s.lsps.Open()
	})
}
