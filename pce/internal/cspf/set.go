package cspf

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/topologies"
)

// set is a conflict-based search. Each path is found alone. Where some clash,
// or one breaks an SLO, at least one port must be given up, and each of those
// choices is explored, cheapest first.
type set struct {
	view     *ted.View
	groups   []Group
	tree     bool // the paths must form a tree, and share their bandwidth
	budget   *budget
	problems []*problem
}

// member is the best path for one request that avoids the banned ports.
type member struct {
	solution
	banned []*topologies.Port
}

// plan has a member for each request.
type plan []member

// rank orders plans by the sum of their members' ranks; but for a tree the worst leaf comes first.
func (s *set) rank(p plan) (rank [4]float64) {
	for _, m := range p {
		if s.tree {
			rank[0] = max(rank[0], m.rank[1])
		}
		for i, value := range m.rank {
			rank[1+i] += value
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
}

func (s *set) solve(requests []Request) (plan, error) {
	var first plan
	for _, r := range requests {
		p := newProblem(s.view, r, s.budget)
		if p.hopeless() {
			return nil, errInfeasible
		}
		found, err := p.solve(nil)
		if err != nil {
			return nil, err
		}
		s.problems, first = append(s.problems, p), append(first, member{solution: found})
	}
	// The plans are kept with the cheapest last, and among equals the newest.
	for open := []plan{first}; len(open) > 0; {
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
	}
	switch {
	case len(p) == 1:
		return nil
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
			banned := slices.Concat(parent[b.request].banned, b.ports)
			s.budget.spend(labelSteps * len(parent))
			if s.budget.exhausted() {
				return nil, ErrBudget
			}
			found, err := s.problems[b.request].solve(banned)
			if errors.Is(err, errInfeasible) {
				continue
			} else if err != nil {
				return nil, err
			}
			child := slices.Clone(parent)
			child[b.request] = member{found, banned}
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

func (p plan) paths() []Path {
	paths := make([]Path, len(p))
	for i := range p {
		paths[i] = p[i].path
	}
	return paths
}
