package cspf

import (
	"errors"
	"math"
	"slices"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// The axes of a search. The first two order the labels; the rest are bounded metrics.
const (
	costAxis = iota
	tieAxis
	firstBoundAxis
	maxAxes = firstBoundAxis + 5
)

var allMetrics = []te.Metric{te.IGP, te.TE, te.Hops, te.Delay, te.Jitter, te.Loss}

// axis is one additive quantity that a search keeps track of.
type axis struct {
	weight []float64 // by port
	toTail []float64 // by node: no path from there weighs less
	limit  float64
}

// problem is a request prepared for any number of searches.
type problem struct {
	Request
	view     *ted.View
	budget   *budget
	usable   []bool // by port
	axes     []axis
	judges   []*history.Judge
	toTailIn []uint8 // the result of segmentsToTail, once it is needed
	desired  map[resource]bool

	// In a co-routed pair, both problems are paired, and the leader's has the one that searches for both.
	paired   bool
	bothWays *problem
	reverse  *problem // in that one, the follower's
}

// solution is a path and its rank: the load of its busiest link, its cost, and the tie-break.
type solution struct {
	path Path
	rank [3]float64
}

// costsMoreThan leaves the tie-break out.
func (s solution) costsMoreThan(o solution) bool { return slices.Compare(s.rank[:2], o.rank[:2]) > 0 }

func newProblem(v *ted.View, r Request, b *budget) *problem {
	p := &problem{Request: r, view: v, budget: b, usable: make([]bool, len(v.Links))}
	for i := range v.Links {
		p.usable[i] = admits(&r.Constraints, &v.Links[i]) && !r.Protected
	}
	p.desired = resourcesIn(r.Desired)
	for _, port := range slices.Concat(r.Avoid, portsUsing(v.Topology, resourcesIn(r.Exclude))) {
		p.usable[port.Index] = false
	}
	for _, slo := range r.SLOs() {
		p.judges = append(p.judges, v.Judge(slo))
	}
	cost, tie := r.Metric(), te.IGP
	if cost == te.IGP {
		tie = te.Hops
	}
	p.axes = append(p.axes, p.newAxis(cost), p.newAxis(tie))
	for _, m := range allMetrics {
		if m != cost && !math.IsInf(limit(&r.Bounds, m), 1) {
			p.axes = append(p.axes, p.newAxis(m))
		}
	}
	return p
}

// Metric returns the metric that r minimises. Under MUP and MRUP it decides among equally loaded paths.
func (r *Request) Metric() te.Metric {
	switch {
	case r.Objective == te.MPLP:
		return te.Loss
	case r.Optimize == 0:
		return te.IGP
	}
	return r.Optimize
}

func (p *problem) newAxis(m te.Metric) axis {
	return p.axisOf(limit(&p.Bounds, m), func(port int) float64 { return weight(&p.view.Links[port], m) })
}

func (p *problem) axisOf(limit float64, weigh func(port int) float64) axis {
	weights := make([]float64, len(p.usable))
	for i, usable := range p.usable {
		weights[i] = spf.Unusable
		if usable {
			weights[i] = weigh(i)
		}
	}
	tree := spf.Toward(p.view.Topology, p.To, func(port *topologies.Port) float64 { return weights[port.Index] })
	return axis{weight: weights, toTail: tree.Distance, limit: limit}
}

// solve finds the best path that avoids the banned ports.
func (p *problem) solve(banned []*topologies.Port) (solution, error) {
	usable := slices.Clone(p.usable)
	for _, port := range banned {
		usable[port.Index] = false
	}
	best, err := p.best(usable)
	if err != nil || p.Depth != LeastDepth {
		return best, err
	}
	return p.shallowest(usable, best)
}

func (p *problem) best(usable []bool) (solution, error) {
	best, err := p.cheapest(usable)
	if err != nil || best.rank[0] == 0 {
		return best, err
	}
	return p.leastLoaded(usable, best)
}

// allows reports whether a path meets the constraints, apart from precision.
func (p *problem) allows(path Path) bool {
	usable := make([]bool, len(p.usable))
	for _, port := range path {
		usable[port.Index] = p.usable[port.Index]
	}
	found, err := p.cheapest(usable)
	return err == nil && slices.Equal(found.path, path)
}

// leastLoaded bisects the links' loads for the lowest ceiling that leaves a path.
func (p *problem) leastLoaded(usable []bool, best solution) (solution, error) {
	loads := make([]float64, len(usable))
	for i := range loads {
		loads[i] = p.load(i)
	}
	ceilings := slices.Compact(slices.Sorted(slices.Values(loads)))
	below := make([]bool, len(usable))
	for {
		lower, _ := slices.BinarySearch(ceilings, best.rank[0])
		ceilings = ceilings[:lower]
		if lower == 0 {
			return best, nil
		}
		for i := range below {
			below[i] = usable[i] && loads[i] <= ceilings[lower/2]
		}
		switch found, err := p.cheapest(below); {
		case err == nil:
			best = found
		case errors.Is(err, errInfeasible):
			ceilings = ceilings[lower/2+1:]
		default:
			return solution{}, err
		}
	}
}

// cheapest finds the cheapest path over the usable ports. Tracking segments,
// and the nodes that a path has visited, weakens dominance and is seldom
// needed. So it searches without them, and adds only what an answer violates.
func (p *problem) cheapest(usable []bool) (solution, error) {
	s := search{problem: p, usable: usable}
	for {
		found, err := s.run()
		if err != nil {
			return solution{}, err
		}
		switch again := revisited(found.path); {
		case again != nil && len(s.once) == maxOnce:
			return solution{}, ErrBudget
		case again != nil:
			s.once = append(s.once, again)
		case !s.countSegments && !p.encodable(found.path):
			s.countSegments = true
			if p.toTailIn == nil {
				p.toTailIn = segmentsToTail(p.view, p.To, p.MSD)
			}
		default:
			return found, nil
		}
	}
}

// revisited returns the first node that a path comes back to, which only waypoints can make it do.
func revisited(path Path) *topologies.Node {
	seen := make(map[*topologies.Node]bool, len(path))
	for _, port := range path {
		if seen[port.Node] {
			return port.Node
		}
		seen[port.Node] = true
	}
	return nil
}
