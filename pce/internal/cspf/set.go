package cspf

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// set is a conflict-based search. Each path is found alone. Where some clash,
// or one breaks an SLO, at least one port must be given up, and each of those
// choices is explored, cheapest first.
type set struct {
	Joint
	view     *ted.View
	budget   *budget
	relaxed  te.Disjointness // the kinds that groups with Relax do without
	granted  map[clash]bool  // the unwanted clashes that are forbidden, or were found to be unavoidable
	counting bool            // a plan may put up with an unwanted clash, and ranks by how many it does

	problems []*problem  // by request
	leaders  map[int]int // for a request of a co-routed pair, the one whose path it takes in reverse
	first    plan        // every request's best path when it is alone
}

// member is the best path for one request that avoids the banned ports.
type member struct {
	solution
	banned    []*topologies.Port
	tolerated []clash
}

// plan has a member for each request.
type plan []member

// rank orders plans by the clashes that they put up with, then for a tree by its
// worst leaf, and then by the sum of their members' ranks.
func (s *set) rank(p plan) (rank [5]float64) {
	for _, m := range p {
		rank[0] += float64(len(m.tolerated))
		if s.tree {
			rank[1] = max(rank[1], m.rank[1])
		}
		for i, value := range m.rank {
			rank[2+i] += value
		}
	}
	return rank
}

func (s *set) compare(a, b plan) int {
	x, y := s.rank(a), s.rank(b)
	return slices.Compare(x[:], y[:])
}

// conflict lists the ways to end one clash.
type conflict []ban

type ban struct {
	request int
	ports   []*topologies.Port

	onlyIfFree bool   // the request gives the ports up only for a path that costs no more
	tolerate   *clash // the request gives nothing up, and the plan puts up with this instead
}

// leaveAny is the conflict of a path that may not use all of these ports.
func leaveAny(request int, ports Path) conflict {
	c := make(conflict, len(ports))
	for i := range ports {
		c[i] = ban{request: request, ports: ports[i : i+1]}
	}
	return c
}

// solve returns the cheapest plan that meets all that is mandatory, and as much as it can of what is desired.
func (s *set) solve() (plan, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	best, err := s.search()
	if err != nil {
		return nil, err
	}
	return s.improve(best), nil
}

// prepare makes the problems, and the first plan.
func (s *set) prepare() error {
	s.granted, s.first = map[clash]bool{}, make(plan, len(s.Requests))
	for i, r := range s.Requests {
		if r.Fixed != nil {
			s.problems, s.first[i].path = append(s.problems, &problem{}), r.Fixed
			continue
		}
		p := newProblem(s.view, r, s.budget)
		if p.hopeless() {
			return errInfeasible
		}
		found, err := p.solve(nil)
		if err != nil {
			return err
		}
		s.problems, s.first[i].solution = append(s.problems, p), found
	}
	return s.pair()
}

func (s *set) search() (plan, error) {
	// The plans are kept with the cheapest last, and among equals the newest.
	for open := []plan{s.first}; len(open) > 0; {
		cheapest := open[len(open)-1]
		open = open[:len(open)-1]
		conflicts := s.conflicts(cheapest)
		if len(conflicts) == 0 {
			return cheapest, nil
		}
		children, err := s.branch(cheapest, conflicts)
		if err != nil {
			return nil, err
		}
		for _, child := range children {
			at, _ := slices.BinarySearchFunc(open, child, func(p, child plan) int { return 2*s.compare(child, p) - 1 })
			open = slices.Insert(open, at, child)
		}
	}
	return nil, errInfeasible
}

func (s *set) conflicts(p plan) []conflict {
	for i, m := range p {
		if c := s.problems[i].brokenSLO(i, m.path); c != nil {
			return []conflict{c}
		}
		if s.problems[i].paired && !s.problems[i].allows(m.path) {
			return []conflict{leaveAny(i, m.path)}
		}
	}
	switch broken := s.brokenWishes(p); {
	case len(p) == 1 || broken != nil:
		return broken
	case s.tree:
		return remerges(p)
	}
	return append(s.overlaps(p), s.overloads(p)...)
}

// branch resolves the conflict whose cheapest way out costs the most. That
// keeps the tree small, and ends it at once where all paths cross one bridge.
func (s *set) branch(parent plan, conflicts []conflict) ([]plan, error) {
	var hardest []plan
	for _, c := range conflicts {
		var children []plan
		for _, b := range c {
			s.budget.spend(labelSteps * len(parent))
			if s.budget.exhausted() {
				return nil, ErrBudget
			}
			child, err := s.impose(parent, b)
			if errors.Is(err, errInfeasible) {
				continue
			} else if err != nil {
				return nil, err
			}
			children = append(children, child)
		}
		if len(children) == 0 {
			return nil, nil
		}
		if hardest == nil || s.compare(slices.MinFunc(children, s.compare), slices.MinFunc(hardest, s.compare)) > 0 {
			hardest = children
		}
	}
	return hardest, nil
}

// impose returns the best plan that differs from parent by one more ban.
func (s *set) impose(parent plan, b ban) (plan, error) {
	if b.tolerate != nil {
		child := slices.Clone(parent)
		child[b.request].tolerated = append(slices.Clip(parent[b.request].tolerated), *b.tolerate)
		return child, nil
	}
	if leader, follows := s.leaders[b.request]; follows {
		b.request, b.ports = leader, reversed(b.ports)
	}
	if s.Requests[b.request].Fixed != nil {
		return nil, errInfeasible
	}
	before := parent[b.request]
	banned := slices.Concat(before.banned, b.ports)
	found, err := s.problems[b.request].searcher().solve(banned)
	if err != nil {
		return nil, err
	}
	if b.onlyIfFree && found.costsMoreThan(before.solution) {
		return nil, errInfeasible
	}
	child := slices.Clone(parent)
	child[b.request].solution, child[b.request].banned = found, banned
	s.follow(child)
	return child, nil
}

func (p plan) paths() []Path {
	paths := make([]Path, len(p))
	for i := range p {
		paths[i] = p[i].path
	}
	return paths
}
