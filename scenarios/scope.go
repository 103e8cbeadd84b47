package scenarios

import (
	"fmt"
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
	s := &scope{topology: t, roster: members, lsps: inventory.New(t)}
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

func (s *scope) checkCreate(lsps []topologies.LSP) error {
	if err := s.lsps.CheckNew(lsps); err != nil {
		return err
	}
	for _, lsp := range lsps {
		if err := s.roster.Initiator(lsp).Require(speakers.Define); err != nil {
			return err
		}
	}
	return nil
}

// checkUpdate returns the definition that lsp replaces, and the speaker that makes the change.
func (s *scope) checkUpdate(lsp topologies.LSP) (before topologies.LSP, by *roster.Member, err error) {
	before, err = s.lsps.CheckUpdate(lsp)
	if err != nil {
		return before, nil, err
	}
	by, err = s.roster.Updater(lsp)
	return before, by, err
}

// checkDelete returns the speaker that deletes an LSP.
func (s *scope) checkDelete(name string) (*roster.Member, error) {
	lsp, err := s.lsps.Get(name)
	if err != nil {
		return nil, err
	}
	by := s.roster.Initiator(lsp)
	return by, by.Require(speakers.Define)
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
	return s.roster.PCC(r.From).Require(speakers.Request)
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
