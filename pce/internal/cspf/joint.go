package cspf

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
)

// Joint is requests whose paths are computed together: they keep to the groups,
// their bandwidths fit side by side, and the sum of their costs is the least possible.
type Joint struct {
	Requests []Request
	Groups   []Group
	// CoRouted lists pairs of requests that take the same links in opposite
	// directions (RFC 9059, section 3.3). A request is in one pair at most.
	CoRouted [][2]int

	tree bool // the paths must form a tree, and share their bandwidth
}

// Result is a request's path, or an error like Find's.
type Result struct {
	Path Path
	Err  error
}

// FindAll returns either all the paths, or an error like Find's for every request.
func (j Joint) FindAll(v *ted.View) ([]Path, []error) { return j.findAll(v, Diversity) }

func (j Joint) findAll(v *ted.View, together Constraint) ([]Path, []error) {
	paths, err := j.solve(v)
	if err == nil {
		return paths, nil
	}
	errs := make([]error, len(j.Requests))
	for i := range errs {
		errs[i] = j.blame(v, i, err, together)
	}
	return nil, errs
}

// FindEach returns a result for each request. If not all can have a path, it
// leaves out each request that does not fit with those before it (RFC 8800,
// section 5.2). Fixed paths come first, then requests with the P flag, and
// then the others in order. A co-routed pair has either both its paths or none.
func (j Joint) FindEach(v *ted.View) []Result {
	results := make([]Result, len(j.Requests))
	var placed []int
	place := func(more []int) error {
		chosen := slices.Concat(placed, more)
		slices.Sort(chosen)
		paths, err := j.subset(chosen).solve(v)
		for k, path := range paths {
			placed, results[chosen[k]].Path = chosen, path
		}
		return err
	}
	order := j.order()
	if place(order) == nil {
		return results
	}
	for _, i := range order {
		if results[i].Path != nil || results[i].Err != nil {
			continue
		}
		unit := []int{i}
		if j.Requests[i].Fixed == nil {
			unit = slices.DeleteFunc(j.withPartner(i), func(k int) bool { return results[k].Path != nil })
		}
		if err := place(unit); err != nil {
			for _, k := range unit {
				results[k].Err = j.blame(v, k, err, Diversity)
			}
		}
	}
	return results
}

// order lists the requests by their claim to a path.
func (j Joint) order() []int {
	var fixed, shortest, others []int
	for i := range j.Requests {
		switch {
		case j.Requests[i].Fixed != nil:
			fixed = append(fixed, i)
		case slices.ContainsFunc(j.Groups, func(g Group) bool { return slices.Contains(g.Shortest, i) }):
			shortest = append(shortest, i)
		default:
			others = append(others, i)
		}
	}
	return slices.Concat(fixed, shortest, others)
}

// withPartner returns a request, and the one that it is co-routed with if there is one.
func (j Joint) withPartner(request int) []int {
	for _, pair := range j.CoRouted {
		if slices.Contains(pair[:], request) {
			return pair[:]
		}
	}
	return []int{request}
}

// subset returns the Joint of some of the requests, in the order given.
func (j Joint) subset(chosen []int) (part Joint) {
	renumber := func(requests []int) (kept []int) {
		for _, i := range requests {
			if at := slices.Index(chosen, i); at >= 0 {
				kept = append(kept, at)
			}
		}
		return kept
	}
	for _, i := range chosen {
		part.Requests = append(part.Requests, j.Requests[i])
	}
	for _, g := range j.Groups {
		g.Members, g.Shortest = renumber(g.Members), renumber(g.Shortest)
		part.Groups = append(part.Groups, g)
	}
	for _, pair := range j.CoRouted {
		if kept := renumber(pair[:]); len(kept) == len(pair) {
			part.CoRouted = append(part.CoRouted, [2]int(kept))
		}
	}
	return part
}

// relaxations are what groups with Relax do without, in the order that they are tried (RFC 8800, section 5.6).
var relaxations = []te.Disjointness{
	0, te.SRLGDisjoint, te.NodeDisjoint, te.SRLGDisjoint | te.NodeDisjoint,
	te.SRLGDisjoint | te.NodeDisjoint | te.LinkDisjoint,
}

// solve returns the paths under the first relaxation that has them. Each has a budget of its own.
func (j Joint) solve(v *ted.View) ([]Path, error) {
	var relaxable te.Disjointness
	for _, g := range j.Groups {
		if g.Relax {
			relaxable |= g.Kind | te.LinkDisjoint
		}
	}
	var err error
	var tried []te.Disjointness
	for _, relaxed := range relaxations {
		if relaxed &= relaxable; slices.Contains(tried, relaxed) {
			continue
		}
		tried = append(tried, relaxed)
		var best plan
		if best, err = (&set{Joint: j, view: v, budget: newBudget(), relaxed: relaxed}).solve(); err == nil {
			return best.paths(), nil
		}
	}
	return nil, err
}

// blame says why a request has no path, after a search that failed. It names
// together if the request has a path when it is alone, or alone with its partner.
func (j Joint) blame(v *ted.View, request int, failure error, together Constraint) error {
	r := j.Requests[request]
	if errors.Is(failure, ErrBudget) {
		return failure
	}
	if r.Fixed == nil {
		if _, err := Find(v, r); err != nil {
			return err
		}
	}
	if pair := j.withPartner(request); len(pair) > 1 {
		if _, err := j.subset(pair).solve(v); errors.Is(err, errInfeasible) {
			together = CoRouted
		}
	}
	return &NoPathError{From: r.From, To: r.To, Failed: []Constraint{together}}
}

// Status returns the flags of a member's DISJOINTNESS-STATUS (RFC 8800, section 5.2): the kinds that were
// asked for and that its path has toward every other, and whether it asked for its best path and has it.
func (j Joint) Status(v *ted.View, results []Result, group, member int) (achieved te.Disjointness, shortest bool) {
	g, r, path := &j.Groups[group], &j.Requests[member], results[member].Path
	if path == nil {
		return 0, false
	}
	for _, kind := range []te.Disjointness{te.LinkDisjoint, te.NodeDisjoint, te.SRLGDisjoint} {
		overlaps := func(other int) bool {
			return other != member && !j.areCoRouted(member, other) &&
				shared(r, &j.Requests[other], path, results[other].Path, kind) != nil
		}
		if !slices.ContainsFunc(g.Members, overlaps) {
			achieved |= g.Kind & kind
		}
	}
	if r.Fixed != nil || !slices.Contains(g.Shortest, member) {
		return achieved, false
	}
	best, err := Find(v, *r)
	return achieved, err == nil && Measure(v, path).weight(r.Metric()) <= Measure(v, best).weight(r.Metric())*tolerance
}
