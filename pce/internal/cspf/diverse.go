package cspf

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Group asks that some paths of a set share no link (RFC 5440, section 7.13).
type Group struct {
	Members []int // indexes of requests
	Nodes   bool  // nor any node, unless it is an end of both
}

// FindSet computes paths together: they keep to the groups, their bandwidths
// fit side by side, and the sum of their costs is the least possible. It
// returns either all the paths, or an error like Find's for every request.
func FindSet(v *ted.View, requests []Request, groups []Group) ([]Path, []error) {
	return (&set{view: v, groups: groups, budget: newBudget()}).find(requests, Diversity)
}

// find blames together for the requests that have a path when they are alone.
func (s *set) find(requests []Request, together Constraint) ([]Path, []error) {
	best, err := s.solve(requests)
	if err == nil {
		return best.paths(), nil
	}
	errs := make([]error, len(requests))
	for i, r := range requests {
		if errors.Is(err, ErrBudget) {
			errs[i] = err
			continue
		}
		_, errs[i] = Find(s.view, r)
		if errs[i] == nil {
			errs[i] = &NoPathError{From: r.From, To: r.To, Failed: []Constraint{together}}
		}
	}
	return nil, errs
}

// overlaps lists what the first two paths that break a group's rule have in common.
func (s *set) overlaps(p plan) []conflict {
	for _, g := range s.groups {
		for k, i := range g.Members {
			for _, j := range g.Members[:k] {
				if conflicts := s.shared(p, i, j, g.Nodes); len(conflicts) > 0 {
					return conflicts
				}
			}
		}
	}
	return nil
}

func (s *set) shared(p plan, i, j int, nodes bool) []conflict {
	var conflicts []conflict
	add := func(ports []*topologies.Port) { conflicts = append(conflicts, conflict{{i, ports}, {j, ports}}) }
	s.budget.spend(len(p[i].path) * len(p[j].path))
	for _, port := range p[i].path {
		if slices.ContainsFunc(p[j].path, func(other *topologies.Port) bool { return other.Link == port.Link }) {
			add(port.Link.Ends[:])
		}
	}
	if !nodes {
		return conflicts
	}
	isEnd := func(n *topologies.Node, k int) bool { return n == s.problems[k].From || n == s.problems[k].To }
	others := Nodes(p[j].path)
	for _, n := range Nodes(p[i].path) {
		if slices.Contains(others, n) && (!isEnd(n, i) || !isEnd(n, j)) {
			ports := slices.Clone(n.Ports)
			for _, port := range n.Ports {
				ports = append(ports, port.Peer)
			}
			add(ports)
		}
	}
	return conflicts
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
			users[port] = append(users[port], ban{i, []*topologies.Port{port}})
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
