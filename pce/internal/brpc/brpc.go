// Package brpc computes paths across domains together with the PCEs of the
// others, by the backward-recursive procedure of RFC 5441.
package brpc

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// ErrChain says that a PCE further along could not be asked.
var ErrChain = errors.New("the chain of PCEs is broken")

// Domain is one PCE's part in the procedure.
type Domain struct {
	Name string

	// Ask sends a request to the PCE of another domain. A PCErr comes back as a *query.Error.
	Ask func(ctx context.Context, domain string, r pcep.Request) (pcep.Reply, error)
	// Searching waits for a turn to search, and returns the function that ends it.
	Searching func() func()
}

// Find returns the best path from a node of this domain to one of another.
func (d Domain) Find(ctx context.Context, v *ted.View, r cspf.Request) (cspf.Branch, error) {
	return desiring(r, func(r cspf.Request) (cspf.Branch, error) { return d.find(ctx, v, r) })
}

// desiring searches with all the desired exclusions of a request, and if that finds no path, with none.
func desiring[T any](r cspf.Request, search func(cspf.Request) (T, error)) (T, error) {
	if r.HasDesires() {
		found, err := search(r.Insisting())
		if _, noPath := errors.AsType[*cspf.NoPathError](err); !noPath {
			return found, err
		}
		r.Desired = topologies.Exclusions{}
	}
	return search(r)
}

func (d Domain) find(ctx context.Context, v *ted.View, r cspf.Request) (cspf.Branch, error) {
	branches, err := d.branches(ctx, v, r)
	if err != nil {
		return cspf.Branch{}, err
	}
	for _, b := range branches {
		if _, err := r.Segments(v, b.Path); err == nil {
			return b, nil
		}
	}
	return cspf.Branch{}, &cspf.NoPathError{From: r.From, To: r.To, Failed: []cspf.Constraint{cspf.MSD}}
}

// Branches returns this domain's virtual shortest path tree, which has at least
// one branch. They begin at the head if that is here, and otherwise at the entry nodes.
func (d Domain) Branches(ctx context.Context, v *ted.View, r cspf.Request) ([]cspf.Branch, error) {
	return desiring(r, func(r cspf.Request) ([]cspf.Branch, error) { return d.branches(ctx, v, r) })
}

func (d Domain) branches(ctx context.Context, v *ted.View, r cspf.Request) ([]cspf.Branch, error) {
	if r.Precision != nil || len(r.Include) > 0 || r.Objective == te.MUP || r.Objective == te.MRUP {
		return nil, &query.Error{
			Code:   pcep.ErrUnsupportedParameter,
			Reason: "a path across domains can have no precision, no waypoints, and neither mup nor mrup",
		}
	}
	r.MSD = 0
	chain := sequence(v.Topology, r.From.Domain, r.To.Domain)
	here := slices.Index(chain, d.Name)
	if here < 0 {
		return nil, &cspf.NoPathError{From: r.From, To: r.To}
	}
	onward, starts := []cspf.Branch{{From: r.To}}, []*topologies.Node{r.From}
	if here > 0 {
		starts = entries(v.Topology, chain[here-1], d.Name)
	}
	if here < len(chain)-1 {
		var err error
		onward, err = d.onward(ctx, v, r, chain[here+1])
		if err != nil {
			return nil, err
		}
	}
	defer d.Searching()()
	var all []cspf.Branch
	for _, start := range starts {
		from := r
		from.From = start
		branches, err := cspf.Extend(v, from, onward)
		all = append(all, branches...)
		if err != nil || len(all) > cspf.MaxBranches {
			return nil, cspf.ErrBudget
		}
	}
	if len(all) == 0 {
		return nil, cspf.BlameAll(r)
	}
	return all, nil
}

// onward asks the next domain for its tree.
func (d Domain) onward(ctx context.Context, v *ted.View, r cspf.Request, next string) ([]cspf.Branch, error) {
	reply, err := d.Ask(ctx, next, request(r))
	_, refused := errors.AsType[*query.Error](err)
	switch {
	case refused:
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("%w at domain %s: %w", ErrChain, next, err)
	case reply.NoPath != nil && reply.NoPath.Vector&pcep.BRPCChainUnavailable != 0:
		return nil, fmt.Errorf("%w beyond domain %s", ErrChain, next)
	case reply.NoPath != nil && reply.NoPath.Vector&pcep.PCEUnavailable != 0 || len(reply.Paths) > cspf.MaxBranches:
		return nil, cspf.ErrBudget
	}
	var branches []cspf.Branch
	for i := range reply.Paths {
		b, ok := readBranch(v, &reply.Paths[i], r.To)
		if !ok || b.From.Domain != next {
			return nil, fmt.Errorf("%w at domain %s: a branch does not lead from there to %s",
				ErrChain, next, r.To.Name)
		}
		if metric, lacks := lacksMetric(&b, &r); lacks {
			return nil, fmt.Errorf("%w at domain %s: a branch comes without its %v (RFC 5441, section 5)",
				ErrChain, next, metric)
		}
		if !cspf.Uses(b.Path, r.Exclude) {
			branches = append(branches, b)
		}
	}
	return branches, nil
}
