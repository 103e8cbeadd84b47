package cspf

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Route is Find for a head-end whose routers may share flows among paths of equal
// cost. If no single path fits the MSD, or the depth is to be the least, it
// also takes node SIDs with several paths behind them, provided that each of those
// meets the constraints. Such a Branch has its Segments, one of its paths, and
// for each metric the worst value of any.
func Route(v *ted.View, r Request) (Branch, error) {
	path, err := Find(v, r)
	single := Branch{From: r.From, Path: path, Metrics: Measure(v, path)}
	if !r.maySpread(v) || errors.Is(err, ErrBudget) || err == nil && r.Depth != LeastDepth {
		return single, err
	}
	most := int(r.MSD)
	if err == nil {
		segments, _ := r.Segments(v, path) // a path that was found fits
		most = len(segments) - 1
	}
	spread, spreadErr := newSpreader(v, r.Insisting(), most).search()
	if errors.Is(spreadErr, errInfeasible) && err != nil && r.HasDesires() {
		spread, spreadErr = newSpreader(v, r, most).search()
	}
	if spreadErr == nil || err != nil && errors.Is(spreadErr, ErrBudget) {
		return spread, spreadErr
	}
	return single, err
}

// maySpread reports whether a request can be met by several paths at once. Bandwidth
// cannot be booked on them, and waypoints, precision and load are judged on one path.
func (r *Request) maySpread(v *ted.View) bool {
	return v.Topology.ECMP && r.Dataplane != te.MPLSTE && r.From != r.To &&
		r.Bandwidth == 0 && len(r.Include) == 0 && r.Precision == nil && r.Objective != te.MUP && r.Objective != te.MRUP
}

// spreader searches segment by segment, where a search goes hop by hop.
type spreader struct {
	*problem
	most    int // segments
	fans    map[*topologies.Node][]*Metrics
	settled map[*topologies.Node][]*prefix
}

// prefix is the first segments of a list.
type prefix struct {
	before *prefix // nil for no segments
	end    *topologies.Node
	port   *topologies.Port // the last segment if that is an adjacency, and else nil
	depth  int
	worst  Metrics
}

func newSpreader(v *ted.View, r Request, most int) *spreader {
	return &spreader{
		problem: newProblem(v, r, newBudget()), most: most,
		fans: map[*topologies.Node][]*Metrics{}, settled: map[*topologies.Node][]*prefix{},
	}
}

// search goes on by one segment at a time, and returns the list whose worst path is the best.
func (s *spreader) search() (Branch, error) {
	var best *prefix
	level := []*prefix{{end: s.From}}
	for len(level) > 0 && (best == nil || s.Depth != LeastDepth || level[0].depth < best.depth) {
		var next []*prefix
		for _, p := range level {
			if next = append(next, s.extensions(p)...); s.budget.exhausted() {
				return Branch{}, ErrBudget
			}
		}
		slices.SortStableFunc(next, s.compare)
		level = nil
		for _, p := range next {
			switch {
			case p.end == s.To && (best == nil || s.compare(p, best) < 0):
				best = p
			case p.end != s.To && s.settle(p):
				level = append(level, p)
			}
		}
	}
	if best == nil {
		return Branch{}, errInfeasible
	}
	return Branch{From: s.From, Path: s.onePath(best), Metrics: best.worst, Segments: s.segments(best)}, nil
}

// compare breaks ties by the IGP metric, so that the best list has no loop.
func (s *spreader) compare(a, b *prefix) int {
	if s.Depth == LeastDepth && a.depth != b.depth {
		return cmp.Compare(a.depth, b.depth)
	}
	cost := s.Metric()
	return cmp.Or(cmp.Compare(a.worst.weight(cost), b.worst.weight(cost)), cmp.Compare(a.worst.IGP, b.worst.IGP))
}

// settle keeps a prefix unless one that has no more segments is as good in every way.
func (s *spreader) settle(p *prefix) bool {
	s.budget.spend(len(s.settled[p.end]))
	isAsGood := func(rival *prefix) bool {
		alike := *rival
		alike.depth = p.depth
		return s.compare(&alike, p) <= 0 && noWorse(&s.Bounds, rival.worst, p.worst)
	}
	if slices.ContainsFunc(s.settled[p.end], isAsGood) {
		return false
	}
	s.settled[p.end] = append(s.settled[p.end], p)
	return true
}

// extensions lists the ways to add a segment that keep to the bounds and the depth.
func (s *spreader) extensions(p *prefix) (all []*prefix) {
	add := func(end *topologies.Node, port *topologies.Port, m Metrics) {
		next := prefix{before: p, end: end, port: port, depth: p.depth + 1, worst: p.worst.Plus(m)}
		if s.Dataplane == te.SRv6 && end == s.To && port != nil {
			next.depth++ // for the decapsulating SID
		}
		if fits := next.depth < s.most || next.depth == s.most && end == s.To; fits && within(&s.Bounds, next.worst) {
			s.budget.spend(labelSteps)
			all = append(all, new(next))
		}
	}
	for _, port := range p.end.Ports {
		if s.usable[port.Index] {
			add(port.Peer.Node, port, Measure(s.view, Path{port}))
		}
	}
	for i, worst := range s.fan(p.end) {
		if node := s.view.Topology.Nodes[i]; worst != nil && node != p.end {
			add(node, nil, *worst)
		}
	}
	return all
}

// fan returns, for each node by index, the worst metrics of the IGP's shortest paths
// from root. It has nil for a node if any of those paths has a port that is not usable.
func (s *spreader) fan(root *topologies.Node) []*Metrics {
	t := s.view.Topology
	s.budget.spend(len(t.Nodes))
	if s.fans[root] != nil {
		return s.fans[root]
	}
	s.budget.spend(compareSteps * len(s.usable))
	distance := spf.Toward(t, root, func(p *topologies.Port) float64 { return s.view.IGP(p.Peer) }).Distance
	byDistance := slices.SortedStableFunc(slices.Values(t.Nodes), func(a, b *topologies.Node) int {
		return cmp.Compare(distance[a.Index], distance[b.Index])
	})
	worst := make([]*Metrics, len(t.Nodes))
	worst[root.Index] = &Metrics{}
	for _, node := range byDistance {
		if node != root && !math.IsInf(distance[node.Index], 1) {
			worst[node.Index] = s.worstInto(node, distance, worst)
		}
	}
	s.fans[root] = worst
	return worst
}

func (s *spreader) worstInto(node *topologies.Node, distance []float64, nearer []*Metrics) *Metrics {
	var worst Metrics
	for _, back := range node.Ports {
		port := back.Peer
		if distance[port.Node.Index]+s.view.IGP(port) != distance[node.Index] {
			continue
		}
		before := nearer[port.Node.Index]
		if before == nil || !s.usable[port.Index] {
			return nil
		}
		worst = worst.worst(before.Plus(Measure(s.view, Path{port})))
	}
	return &worst
}

func (s *spreader) segments(p *prefix) []te.Segment {
	if p.before == nil {
		return nil
	}
	segments := s.segments(p.before)
	isDecap := s.Dataplane == te.SRv6 && p.end == s.To
	if p.port != nil {
		segments = append(segments, p.port.Segment(s.Dataplane))
	} else if !isDecap {
		segments = append(segments, p.end.Segment(s.Dataplane))
	}
	if isDecap {
		segments = append(segments, decap(p.end))
	}
	return segments
}

// onePath returns the path that a report of the list resolves to.
func (s *spreader) onePath(p *prefix) Path {
	switch {
	case p.before == nil:
		return nil
	case p.port != nil:
		return append(s.onePath(p.before), p.port)
	}
	return append(s.onePath(p.before), s.view.Shortest(p.before.end, p.end)...)
}
