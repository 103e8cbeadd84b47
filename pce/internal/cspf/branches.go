package cspf

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// MaxBranches bounds the branches from one node, and the branches taken from another domain.
const MaxBranches = 256

// Branch is a path from some node to the tail of a request, as in the virtual
// shortest path tree of RFC 5441. The branch that is at the tail has no hop.
type Branch struct {
	From *topologies.Node
	Path Path
	Metrics
	Unknown []te.Metric // those that the PCE of another domain did not give

	// Segments is nil unless node SIDs lead over other paths as well as Path.
	Segments []te.Segment
}

// Encode returns the branch's segments for the head-end of a request.
func (b *Branch) Encode(v *ted.View, r *Request) ([]te.Segment, error) {
	if b.Segments != nil {
		return b.Segments, nil
	}
	return r.Segments(v, b.Path)
}

// Extend leads from r.From through this domain to the branches of the next, and
// returns the results that meet the bounds, cheapest first. RFC 5441 keeps only
// the cheapest, which can break a bound further upstream. So this keeps every
// branch that no other equals in cost and in all that is bounded.
func Extend(v *ted.View, r Request, onward []Branch) ([]Branch, error) {
	budget := newBudget()
	var joined []Branch
	leads := map[*topologies.Node][]Path{r.From: {nil}}
	for _, b := range onward {
		if _, known := leads[b.From]; !known {
			var err error
			r.To = b.From
			leads[b.From], err = frontier(newProblem(v, r, budget))
			if err != nil {
				return nil, err
			}
		}
		for _, lead := range leads[b.From] {
			if m := Measure(v, lead).Plus(b.Metrics); within(&r.Bounds, m) {
				path := slices.Concat(lead, b.Path)
				joined = append(joined, Branch{From: r.From, Path: path, Metrics: m, Unknown: b.Unknown})
			}
		}
	}
	slices.SortStableFunc(joined, func(a, b Branch) int {
		return cmp.Or(
			cmp.Compare(a.weight(r.Metric()), b.weight(r.Metric())),
			cmp.Compare(a.IGP, b.IGP),
			cmp.Compare(a.Hops, b.Hops),
		)
	})
	var kept []Branch
	for _, b := range joined {
		if slices.ContainsFunc(kept, func(k Branch) bool { return noWorse(&r.Bounds, k.Metrics, b.Metrics) }) {
			continue
		}
		kept = append(kept, b)
		if len(kept) > MaxBranches {
			return nil, ErrBudget
		}
	}
	return kept, nil
}

// frontier lists the paths that no other dominates.
func frontier(p *problem) ([]Path, error) {
	s := search{problem: p, usable: p.usable}
	s.start()
	for paths := []Path{}; len(paths) <= MaxBranches; {
		found, err := s.next()
		if errors.Is(err, errInfeasible) {
			return paths, nil
		} else if err != nil {
			return nil, err
		}
		paths = append(paths, found.path)
	}
	return nil, ErrBudget
}

// Limits reports whether the request has a bound on a metric.
func (r *Request) Limits(m te.Metric) bool { return !math.IsInf(limit(&r.Bounds, m), 1) }

// within allows for metrics that have been through 32-bit floats.
func within(b *te.Bounds, m Metrics) bool {
	exceeds := func(metric te.Metric) bool { return m.weight(metric) > limit(b, metric)*tolerance }
	return !slices.ContainsFunc(allMetrics, exceeds)
}

func noWorse(b *te.Bounds, m, other Metrics) bool {
	return !slices.ContainsFunc(allMetrics, func(metric te.Metric) bool {
		return !math.IsInf(limit(b, metric), 1) && m.weight(metric) > other.weight(metric)
	})
}
