package pce

import (
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// This file keeps a peer's LSPs in the server's association groups (RFC 8697).

// associationFault returns the fault of an object whose type the session does not have, or nil.
func (s *session) associationFault(a *pcep.Association) *assoc.Fault {
	return assoc.CheckType(&s.server.open, s.wire.Peer(), a)
}

// asMember returns what the other members of an LSP's groups need to know of it.
func (s *session) asMember(l *lspdb.LSP) assoc.LSP {
	return assoc.LSP{
		Peer: s.name, ID: l.ID, Head: l.Head, Tail: l.Tail, Identifiers: l.Identifiers(),
		Dataplane: l.Dataplane, Color: l.Color, Ports: l.Ports(),
	}
}

// admitAssociations answers the ASSOCIATION objects of an applied report that
// the LSP may not have. The LSP is kept all the same, since it exists. It returns
// whether the LSP's groups have changed.
func (h reportHandler) admitAssociations(l *lspdb.LSP, r *pcep.Report, recheck bool) (changed bool) {
	before := l.Attributes.Associations
	if len(r.Associations) == 0 || !recheck && !assoc.Changes(before, r.Associations) {
		return false
	}
	m := assoc.Membership{Joined: before, Refused: l.Refused}
	faults := h.server.groups.Admit(h.asMember(l), &m, r.Associations, h.associationFault)
	l.Attributes.Associations, l.Refused = m.Joined, m.Refused
	h.enterGroups(l)
	for _, fault := range faults {
		if fault.Code == pcep.ErrMissingPolicyCapability {
			h.abort(l.Name, fault.Code)
			break
		}
		h.refuseReport(r, fault.Code, fault.Reason)
	}
	return len(faults) > 0 || len(before) != len(m.Joined) || assoc.Changes(before, m.Joined)
}

// enterGroups tells the server's table which groups an LSP is in, and where it leads.
func (p *peer) enterGroups(l *lspdb.LSP) {
	groups := groupsOf(l, l.Definition)
	if len(groups) > 0 || l.Grouped {
		p.server.groups.Set(p.asMember(l), groups)
	}
	l.Grouped = len(groups) > 0
}

// leaveGroups takes an LSP that is gone out of its groups, which may leave room for other members.
func (p *peer) leaveGroups(l *lspdb.LSP) {
	if l.Grouped {
		p.server.groups.Set(p.asMember(l), nil)
	}
	if bindingGroups(l, l.Definition) != nil {
		p.server.ted.Invalidate()
	}
}

// groupsOf returns the groups that an LSP is reported in, and those of its definition that the
// PCE keeps to by itself, since the head-end was not told of them. l and definition may be nil.
func groupsOf(l *lspdb.LSP, definition *topologies.LSP) (groups []pcep.Association) {
	if l != nil {
		groups = l.Attributes.Associations
		if definition == nil {
			definition = l.Intent
		}
	}
	if definition == nil {
		return groups
	}
	for _, a := range speaker.Groups(definition) {
		hasType := func(b pcep.Association) bool { return b.Type == a.Type }
		isReported := l != nil && (slices.ContainsFunc(groups, hasType) || slices.ContainsFunc(l.Refused, hasType))
		if assoc.BindsPaths(a) && !isReported {
			groups = append(slices.Clip(groups), a)
		}
	}
	return groups
}

// bindingGroups returns those of groupsOf that have a say in the LSP's path.
func bindingGroups(l *lspdb.LSP, definition *topologies.LSP) (binding []pcep.Association) {
	for _, a := range groupsOf(l, definition) {
		if assoc.BindsPaths(a) {
			binding = append(binding, a)
		}
	}
	return binding
}
