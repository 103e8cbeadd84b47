package cspf

import (
	"slices"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Group asks that some paths keep apart (RFC 5440, section 7.13, and RFC 8800, section 5.2).
// Under every kind they share no link, and under none does a node count that is an end of both.
type Group struct {
	Members []int // indexes of requests
	Kind    te.Disjointness

	// Relax says that paths which share something are better than none: the T flag is clear.
	Relax bool
	// Shortest lists the members that have the P flag. Disjointness makes none of them
	// costlier, and they need not keep apart from each other (RFC 8800, section 5.5).
	Shortest []int
}

// kind returns the weakest disjointness that forbids sharing the resource.
func (r resource) kind() te.Disjointness {
	switch {
	case r.Link != nil:
		return te.LinkDisjoint
	case r.Node != nil:
		return te.NodeDisjoint
	}
	return te.SRLGDisjoint
}

// shared lists what the paths of two requests have in common, and a kind of disjointness forbids.
func shared(a, b *Request, pathA, pathB Path, kind te.Disjointness) (common []resource) {
	if kind == 0 {
		return nil
	}
	used := map[resource]bool{}
	for _, r := range resourcesOf(pathB...) {
		used[r] = true
	}
	for _, r := range resourcesOf(pathA...) {
		isCommonEnd := (r.Node == a.From || r.Node == a.To) && (r.Node == b.From || r.Node == b.To)
		if used[r] && !isCommonEnd && (kind|te.LinkDisjoint)&r.kind() != 0 {
			common, used[r] = append(common, r), false
		}
	}
	return common
}

// sharing lists what the members of a group have in common against a kind of disjointness.
func (s *set) sharing(p plan, g *Group, kind te.Disjointness) (clashes []clash) {
	for k, i := range g.Members {
		for _, j := range g.Members[:k] {
			a, b := &s.Requests[i], &s.Requests[j]
			comesFirst := func(m int) bool { return s.Requests[m].Fixed != nil || slices.Contains(g.Shortest, m) }
			if comesFirst(i) && comesFirst(j) || s.areCoRouted(i, j) {
				continue
			}
			s.budget.spend(compareSteps * (len(p[i].path) + len(p[j].path)))
			for _, r := range shared(a, b, p[i].path, p[j].path, kind) {
				clashes = append(clashes, clash{r, i, j})
			}
		}
	}
	return clashes
}

// overlaps lists what the first two paths that break a group's rule have in common.
func (s *set) overlaps(p plan) (conflicts []conflict) {
	for i := range s.Groups {
		g := &s.Groups[i]
		kind := g.Kind
		if g.Relax {
			kind &^= s.relaxed
			if kind == 0 && g.Kind != 0 && s.relaxed&te.LinkDisjoint == 0 {
				kind = te.LinkDisjoint
			}
		}
		clashes := s.sharing(p, g, kind)
		for _, c := range clashes {
			if c.request == clashes[0].request && c.other == clashes[0].other {
				conflicts = append(conflicts, s.waysOut(c))
			}
		}
		if conflicts != nil {
			break
		}
	}
	return conflicts
}

// waysOut returns the bans that end a clash.
func (s *set) waysOut(c clash) conflict {
	ports := c.ports(s.view.Topology)
	if c.request == c.other {
		return conflict{{request: c.request, ports: ports}}
	}
	return conflict{
		{request: c.request, ports: ports, onlyIfFree: s.comesFirst(c.request, c.other)},
		{request: c.other, ports: ports, onlyIfFree: s.comesFirst(c.other, c.request)},
	}
}

// comesFirst reports whether a request has the P flag in a group that it shares with another.
func (s *set) comesFirst(request, other int) bool {
	return slices.ContainsFunc(s.Groups, func(g Group) bool {
		return slices.Contains(g.Shortest, request) && slices.Contains(g.Members, other)
	})
}

// overloads lists the ports that the paths together would overbook.
func (s *set) overloads(p plan) []conflict {
	var conflicts []conflict
	users, booked := map[*topologies.Port]conflict{}, map[*topologies.Port]units.Rate{}
	for i, m := range p {
		bandwidth := s.problems[i].Bandwidth
		if bandwidth == 0 {
			continue
		}
		for _, port := range m.path {
			users[port] = append(users[port], ban{request: i, ports: []*topologies.Port{port}})
			booked[port] += bandwidth
			if !fits(&s.view.Links[port.Index], booked[port]) {
				conflicts = append(conflicts, users[port])
			}
		}
		if len(conflicts) > 0 {
			break
		}
	}
	return conflicts
}
