package cspf

import (
	"math"
	"slices"

	"github.com/pceplab/pceplab/topologies"
)

// reversed returns the way back over the same links.
func reversed(path Path) Path {
	back := make(Path, len(path))
	for i, port := range path {
		back[len(path)-1-i] = port.Peer
	}
	return back
}

// Reverse returns the request for the opposite direction, with the same demands on its links and their sums.
func (r *Request) Reverse() Request {
	return Request{From: r.To, To: r.From, Constraints: r.Constraints, MorePrecision: r.MorePrecision}
}

// opposite returns the index of the port at the other end of a link.
func opposite(t *topologies.Topology, port int) int { return t.Links[port/2].Ends[port%2].Peer.Index }

func (j Joint) areCoRouted(a, b int) bool {
	return slices.Contains(j.CoRouted, [2]int{a, b}) || slices.Contains(j.CoRouted, [2]int{b, a})
}

// pair has one request of each co-routed pair search for both, and the other follow it.
func (s *set) pair() (err error) {
	s.leaders = map[int]int{}
	for _, pair := range s.CoRouted {
		leader, follower := pair[0], pair[1]
		if s.Requests[follower].Fixed != nil {
			leader, follower = follower, leader
		}
		there, back := &s.Requests[leader], &s.Requests[follower]
		if back.Fixed != nil {
			continue
		}
		if there.From != back.To || there.To != back.From {
			return errInfeasible
		}
		s.leaders[follower], s.problems[follower].paired = leader, true
		if p := s.problems[leader]; there.Fixed == nil {
			p.paired, p.bothWays = true, p.with(s.problems[follower])
			if s.first[leader].solution, err = p.bothWays.solve(nil); err != nil {
				return err
			}
		}
	}
	s.follow(s.first)
	return nil
}

// follow gives each follower its leader's path in reverse. The leader's rank counts for both.
func (s *set) follow(p plan) {
	for follower, leader := range s.leaders {
		p[follower].solution = solution{path: reversed(p[leader].path)}
	}
}

// searcher returns the problem that finds p's paths.
func (p *problem) searcher() *problem {
	if p.bothWays != nil {
		return p.bothWays
	}
	return p
}

// with returns the problem of a path that another request takes in reverse. Its
// cost is that of both directions. It keeps as many of their bounds as a search
// has axes for. What else a direction asks is checked once a path is found.
func (p *problem) with(back *problem) *problem {
	t := p.view.Topology
	both := &problem{Request: p.Request, view: p.view, budget: p.budget, usable: slices.Clone(p.usable), reverse: back}
	for port := range both.usable {
		both.usable[port] = both.usable[port] && back.usable[opposite(t, port)]
	}
	for _, a := range []int{costAxis, tieAxis} {
		both.axes = append(both.axes, both.axisOf(math.Inf(1), func(port int) float64 {
			return p.axes[a].weight[port] + back.axes[a].weight[opposite(t, port)]
		}))
	}
	bound := func(a axis, direction func(port int) int) {
		if !math.IsInf(a.limit, 1) && len(both.axes) < maxAxes {
			weigh := func(port int) float64 { return a.weight[direction(port)] }
			both.axes = append(both.axes, both.axisOf(a.limit, weigh))
		}
	}
	for _, a := range p.axes {
		bound(a, func(port int) int { return port })
	}
	for _, a := range back.axes {
		bound(a, func(port int) int { return opposite(t, port) })
	}
	return both
}

// load returns what the objective function minimises of a port, in the busier direction of a pair.
func (p *problem) load(port int) float64 {
	own := load(&p.view.Links[port], p.Objective)
	if p.reverse == nil {
		return own
	}
	return max(own, p.reverse.load(opposite(p.view.Topology, port)))
}
