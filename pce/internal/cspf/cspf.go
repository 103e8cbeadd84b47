// Package cspf finds the best path that meets a set of constraints.
//
// Answers are exact, and the same input always gives the same one. Among paths
// that are equal in what is optimised the lowest IGP metric wins, or the fewest
// hops if it is the IGP metric that is optimised.
package cspf

import (
	"errors"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Request describes the path that is wanted.
type Request struct {
	From, To *topologies.Node
	te.Constraints
	Include   []Waypoint // in the order that the path passes them
	Dataplane te.Dataplane
	MSD       uint8 // the most segments that the head-end takes; 0 means any number

	MorePrecision []*te.Precision    // further SLOs, which only a PCEP message can carry
	Avoid         []*topologies.Port // ports that the path may not leave through

	// AnyOf has, for a place in Include, all the waypoints of which any one will do.
	AnyOf map[int]map[Waypoint]bool

	// The path passes nothing in Exclude, and of Desired only what it must (RFC 5521, section 2.1.2).
	Exclude, Desired topologies.Exclusions
	// Protected asks for links with local protection (RFC 9488, section 5), which no link has.
	Protected bool
	Depth     Depth

	// Fixed has every port of an LSP that cannot be moved, for the other requests
	// of a Joint to keep clear of. Of such a request only the ends are read.
	Fixed Path
}

// SLOs lists all the precision constraints.
func (r *Request) SLOs() []*te.Precision {
	if r.Precision == nil {
		return nil
	}
	return append([]*te.Precision{r.Precision}, r.MorePrecision...)
}

// Waypoint is either a node or a link, which may be crossed in either direction.
type Waypoint = topologies.Waypoint

// Path lists the port that each hop leaves through.
type Path = []*topologies.Port

// ErrBudget says that the search gave up, so a path may or may not exist.
var ErrBudget = errors.New("the search ran out of its budget before it could tell whether a path exists")

// errInfeasible says that no path exists, before the reason is known.
var errInfeasible = errors.New("infeasible")

// Find returns the best path. Its error is ErrBudget or a *NoPathError.
func Find(v *ted.View, r Request) (Path, error) {
	path, err := find(v, r, newBudget())
	if errors.Is(err, errInfeasible) {
		return nil, explain(v, r)
	}
	return path, err
}

func find(v *ted.View, r Request, b *budget) (Path, error) {
	best, err := (&set{Joint: Joint{Requests: []Request{r}}, view: v, budget: b}).solve()
	if err != nil {
		return nil, err
	}
	return best[0].path, nil
}

// budget limits a search in steps instead of time, so that the outcome is the same on every machine.
type budget int

const (
	// A step is one comparison of two labels.
	totalSteps = 1 << 25
	// labelSteps prices a label so that a search holds at most 2^18 of them.
	labelSteps = 1 << 7
	// compareSteps prices each hop of two paths that are compared.
	compareSteps = 1 << 3
)

func newBudget() *budget {
	b := budget(totalSteps)
	return &b
}

func (b *budget) spend(steps int) { *b -= budget(steps) }

func (b *budget) exhausted() bool { return *b < 0 }
