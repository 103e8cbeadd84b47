package pce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/regroup"
	"github.com/pceplab/pceplab/pce/internal/srp"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// errGroupMoving says that a placement must wait until another member of its group has reported its new path.
var errGroupMoving = errors.New("another LSP of the group has yet to report its path")

// groupDelay is how long a placement waits after errGroupMoving before it looks again.
const groupDelay = 20 * time.Millisecond

// maxParticipants bounds the LSPs that are placed together, through groups that overlap.
const maxParticipants = 32

// participant is an LSP that takes part in the placement of a group.
type participant struct {
	peer *peer
	pl   *placement
	regroup.LSP
}

// placeInGroups is place for a member of disjoint groups (RFC 8800) or of a
// co-routed pair (RFC 9059). It moves other members, of any peer, if it must.
// It returns no request if the LSP was only to be checked against its groups, and stays.
func (p placer) placeInGroups(ctx context.Context, pl *placement) (*srp.Request, error) {
	s := p.server
	if pl.request.To != nil && !s.owns(pl.request.To) {
		return nil, errors.New("the PCE does not keep a path that leaves its domain disjoint or co-routed")
	}
	s.placing.Lock()
	defer s.placing.Unlock()
	all, err := p.gather(pl)
	if err != nil {
		return nil, err
	}
	view := s.ted.View()
	alone, err := s.prepareSubject(ctx, view.Without(pl.booked), &all[0])
	if err != nil {
		return nil, err
	}
	lsps := make([]regroup.LSP, len(all))
	for i := range all {
		lsps[i] = all[i].LSP
		if i > 0 {
			lsps[i].Request.Avoid = all[i].avoiding(all[0].Request.Avoid)
		}
	}
	endSearch := s.beginSearch()
	outcomes, err := regroup.Place(view, lsps)
	endSearch()
	if err != nil {
		return nil, err
	}
	for i := 1; i < len(all); i++ {
		if outcomes[i].Moves {
			if _, err := all[i].move(view, &outcomes[i]); err != nil {
				return nil, err
			}
		}
	}
	switch {
	case pl.onlyForGroups && !outcomes[0].Moves:
		p.locked(func() { p.queue.settle(pl.key) })
		return nil, nil
	case all[0].Movable:
		return all[0].move(view, &outcomes[0])
	}
	pl.status = outcomes[0].Status
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.commit(pl, alone)
}

// prepareSubject says what the LSP that is being placed asks, and returns the route that it would take alone.
func (s *Server) prepareSubject(ctx context.Context, v *ted.View, subject *participant) (route, error) {
	pl := subject.pl
	subject.Request, subject.Booked, subject.Movable = pl.request, pl.booked, !pl.pinned
	if pl.onlyForGroups {
		subject.Path = pl.present.ports
		return pl.present, nil
	}
	alone, err := s.route(ctx, v, pl)
	switch {
	case err != nil:
		return route{}, err
	case pl.reroute != "":
		stays := func(port *topologies.Port) bool { return slices.Contains(alone.ports, port) }
		subject.Request.Avoid = slices.DeleteFunc(slices.Clone(pl.present.ports), stays)
	case pl.intent != nil && pl.intent.IsExplicit():
		if alone.ports == nil {
			return route{}, errors.New("its segments do not fit the topology, so they cannot be held against a group")
		}
		subject.Path, subject.Movable = alone.ports, false
	}
	return alone, nil
}

// avoiding returns the ports that a participant may not be moved onto, given those that a reroute
// leaves. Otherwise two members would swap paths, and the sound one would get the fault.
func (m *participant) avoiding(suspects cspf.Path) cspf.Path {
	isUsed := func(port *topologies.Port) bool { return slices.Contains(m.Path, port) }
	return slices.Concat(m.Request.Avoid, slices.DeleteFunc(slices.Clone(suspects), isUsed))
}

// gather returns the LSP of a placement, and then each LSP with a path that its groups tie it to, however indirectly.
func (p placer) gather(pl *placement) ([]participant, error) {
	table := &p.server.groups
	self := assoc.LSP{
		Peer: p.name, ID: pl.key.ID, Head: pl.request.From, Tail: pl.request.To, Dataplane: pl.request.Dataplane,
	}
	all, seen := []participant{{peer: p.peer, pl: pl, LSP: regroup.LSP{Groups: pl.groups}}}, []assoc.LSP{self}
	for i := 0; i < len(all); i++ {
		for _, group := range all[i].Groups {
			if table.IsMoving(&group) {
				return nil, errGroupMoving
			}
			if pl.lsp == nil && i == 0 {
				if fault := table.Check(self, &group); fault != nil {
					return nil, fault
				}
			}
			for _, m := range table.Members(p.name, &group) {
				if m.Ports == nil || slices.ContainsFunc(seen, func(l assoc.LSP) bool { return l.Is(&m.LSP) }) {
					continue
				}
				if len(all) == maxParticipants {
					return nil, fmt.Errorf("its groups tie more than %d LSPs together", maxParticipants)
				}
				other, err := p.server.participant(m.LSP)
				if err != nil {
					return nil, err
				}
				all, seen = append(all, other), append(seen, m.LSP)
			}
		}
	}
	return all, nil
}

// participant looks a member up at its peer.
func (s *Server) participant(m assoc.LSP) (participant, error) {
	p, err := s.peers.get(m.Peer)
	if err != nil {
		return participant{}, errGroupMoving // its session is ending, and it is about to leave the group
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	l := p.lsps.Get(m.ID)
	if l == nil || l.Ports() == nil || p.unanswered.Count(l.Key()) > 0 {
		return participant{}, errGroupMoving
	}
	pl := p.placer.forGroups(l)
	return participant{peer: p, pl: pl, LSP: regroup.LSP{
		Request: pl.request, Path: pl.present.ports, Booked: pl.booked, Movable: !pl.pinned, Groups: pl.groups,
	}}, nil
}

// forGroups prepares a placement that moves an LSP only if its groups need that, and only if it is the PCE's to move.
func (p placer) forGroups(l *lspdb.LSP) *placement {
	pl, err := p.forUpdate(l, l.Initiated())
	if err != nil || !p.isSynced() || l.AdminDown || l.IsMultipath() || !p.server.owns(pl.request.To) ||
		p.server.definitionOf(l).IsExplicit() {
		pl = &placement{
			key: l.Key(), name: l.Name, lsp: l, request: cspf.Request{From: l.Head, To: l.Tail},
			present: routeOf(l), groups: bindingGroups(l, l.Definition), pinned: true,
		}
	}
	pl.onlyForGroups = true
	return pl
}

// move sends a participant along the path that was found for it.
func (m *participant) move(v *ted.View, outcome *regroup.Outcome) (*srp.Request, error) {
	p, pl := m.peer, m.pl
	next, err := pl.routeOver(v, outcome.Path)
	if err != nil {
		return nil, err
	}
	pl.status = outcome.Status
	if pl.onlyForGroups {
		pl.reroute = events.ForGroup
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ended {
		return nil, errOvertaken
	}
	return p.placer.commit(pl, next)
}

// tellRelaxations warns of each disjoint group that a placement's path does not keep to.
// The caller holds the peer's lock.
func (p placer) tellRelaxations(pl *placement) {
	for i := range pl.groups {
		a := &pl.groups[i]
		if status, known := pl.status[assoc.GroupOf(a)]; known && status.Kind != a.Disjointness.Kind {
			p.warn(pl.name, fmt.Sprintf("its path is less disjoint than group %d asks, as its flags allow", a.ID))
		}
	}
}

// withStatus returns associations in which each disjoint group says what was achieved, if that is known.
// A status that the PCC has repeated is left out, since it may no longer hold (RFC 8800, section 5.2).
func withStatus(associations []pcep.Association, status map[assoc.Group]regroup.Status) []pcep.Association {
	associations = slices.Clone(associations)
	for i := range associations {
		if a := &associations[i]; a.Disjointness != nil {
			d := *a.Disjointness
			var achieved regroup.Status
			achieved, d.HasStatus = status[assoc.GroupOf(a)]
			d.Achieved, d.AchievedShortest = achieved.Kind, achieved.Shortest
			a.Disjointness = &d
		}
	}
	return associations
}
