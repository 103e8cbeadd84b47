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
	s := set{view: v, groups: groups, budget: newBudget()}
	best, err := s.solve(requests)
	if err == nil {
		paths := make([]Path, len(best))
		for i := range best {
			paths[i] = best[i].path
		}
		return paths, nil
	}
	errs := make([]error, len(requests))
	for i, r := range requests {
		if errors.Is(err, ErrBudget) {
			errs[i] = err
		} else if _, errs[i] = Find(v, r); errs[i] == nil {
			errs[i] = &NoPathError{From: r.From, To: r.To, Failed: []Constraint{Diversity}}
		}
	}
	return nil, errs
}

// set is a conflict-based search. Each path is found alone. Where some clash,
// at least one must give way, and each of those choices is explored, cheapest first.
type set struct {
	view     *ted.View
	groups   []Group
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

func (p plan) rank() (sum [3]float64) {
	for _, m := range p {
		for i, value := range m.rank {
			sum[i] += value
		}
	}
	return sum
}

func comparePlans(a, b plan) int {
	x, y := a.rank(), b.rank()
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
		conflicts := append(s.overlaps(cheapest), s.overloads(cheapest)...)
		if len(conflicts) == 0 {
			return cheapest, nil
		}
		children, err := s.branch(cheapest, conflicts)
		if err != nil {
			return nil, err
		}
		for _, child := range children {
			at, _ := slices.BinarySearchFunc(open, child, func(p, child plan) int { return 2*comparePlans(child, p) - 1 })
			open = slices.Insert(open, at, child)
		}
	}
	return nil, errInfeasible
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
		if hardest == nil || comparePlans(slices.MinFunc(children, comparePlans), slices.MinFunc(hardest, comparePlans)) > 0 {
			hardest = children
		}
	}
	return hardest, nil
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
			if booked[port] += bandwidth; !fits(&s.view.Links[port.Index], booked[port]) {
				conflicts = append(conflicts, users[port])
			}
		}
		if len(conflicts) > 0 {
			break
		}
	}
	return conflicts
}

// Nodes lists the nodes of a path from head to tail.
func Nodes(path Path) []*topologies.Node {
	if len(path) == 0 {
		return nil
	}
	nodes := append(make([]*topologies.Node, 0, len(path)+1), path[0].Node)
	for _, port := range path {
		nodes = append(nodes, port.Peer.Node)
	}
	return nodes
}
