package cspf

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Constraint names one of the things that a request can ask of a path.
type Constraint string

// The constraints. A bound has the name of its key in a topology file.
const (
	IGP                 Constraint = "igp"
	TE                  Constraint = "te"
	Hops                Constraint = "hops"
	Delay               Constraint = "delay"
	Jitter              Constraint = "jitter"
	Loss                Constraint = "loss"
	Utilization         Constraint = "utilization"
	ReservedUtilization Constraint = "reserved-utilization"
	Precision           Constraint = "precision"
	Bandwidth           Constraint = "bandwidth"
	Affinities          Constraint = "affinities"
	Include             Constraint = "include"
	Exclude             Constraint = "exclude"
	Protection          Constraint = "protection"
	MSD                 Constraint = "msd"
	CoRouted            Constraint = "co-routed"
	Diversity           Constraint = "diversity"
	Tree                Constraint = "tree" // the paths to the leaves may not cross
)

// NoPathError says that no path exists, and why.
type NoPathError struct {
	From, To *topologies.Node
	// Failed lists the constraints that no path meets even alone. If there are
	// none, it lists some that cannot be met together, though any one fewer could.
	// It is empty if the nodes are not connected.
	Failed []Constraint
}

func (e *NoPathError) Error() string {
	prefix := fmt.Sprintf("no path from %s to %s", e.From.Name, e.To.Name)
	names := make([]string, len(e.Failed))
	for i, c := range e.Failed {
		names[i] = string(c)
	}
	switch {
	case e.From == e.To:
		return prefix + ": they are the same node"
	case len(names) == 0:
		return prefix + ": they are not connected"
	case len(names) == 1:
		return fmt.Sprintf("%s meets the %s constraint", prefix, names[0])
	}
	return fmt.Sprintf("%s meets the constraints %s", prefix, strings.Join(names, ", "))
}

// Blames reports whether err is a *NoPathError that names a constraint.
func Blames(err error, c Constraint) bool {
	e, ok := errors.AsType[*NoPathError](err)
	return ok && slices.Contains(e.Failed, c)
}

// copier copies one constraint from a request to another.
type copier struct {
	name Constraint
	copy func(to, from *Request)
}

var copiers = []copier{
	{IGP, func(to, from *Request) { to.Bounds.IGP = from.Bounds.IGP }},
	{TE, func(to, from *Request) { to.Bounds.TE = from.Bounds.TE }},
	{Hops, func(to, from *Request) { to.Bounds.Hops = from.Bounds.Hops }},
	{Delay, func(to, from *Request) { to.Bounds.Delay = from.Bounds.Delay }},
	{Jitter, func(to, from *Request) { to.Bounds.Jitter = from.Bounds.Jitter }},
	{Loss, func(to, from *Request) { to.Bounds.Loss = from.Bounds.Loss }},
	{Utilization, func(to, from *Request) { to.Bounds.Utilization = from.Bounds.Utilization }},
	{ReservedUtilization, func(to, from *Request) { to.Bounds.ReservedUtilization = from.Bounds.ReservedUtilization }},
	{Precision, func(to, from *Request) { to.Precision, to.MorePrecision = from.Precision, from.MorePrecision }},
	{Bandwidth, func(to, from *Request) { to.Bandwidth = from.Bandwidth }},
	{Affinities, func(to, from *Request) { to.Affinities = from.Affinities }},
	{Include, func(to, from *Request) { to.Include, to.AnyOf = from.Include, from.AnyOf }},
	{Exclude, func(to, from *Request) { to.Exclude = from.Exclude }},
	{Protection, func(to, from *Request) { to.Protected = from.Protected }},
	{MSD, func(to, from *Request) { to.MSD = from.MSD }},
}

// only returns r with no constraints but the given ones.
func only(r Request, kept ...copier) Request {
	bare := Request{
		From: r.From, To: r.To, Dataplane: r.Dataplane, Avoid: r.Avoid,
		Constraints: te.Constraints{Optimize: r.Metric()},
	}
	for _, c := range kept {
		c.copy(&bare, &r)
	}
	return bare
}

// explain finds the constraints to blame for a request that has no path.
// Where its own budget runs out, a constraint stays under suspicion.
func explain(v *ted.View, r Request) *NoPathError {
	b := newBudget()
	infeasible := func(kept ...copier) bool {
		_, err := find(v, only(r, kept...), b)
		return errors.Is(err, errInfeasible)
	}
	if infeasible() {
		return blame(r, nil)
	}
	given := given(r)
	blamed := slices.DeleteFunc(slices.Clone(given), func(c copier) bool { return !infeasible(c) })
	if len(blamed) == 0 {
		blamed = given
		for i := range slices.Backward(given) {
			if rest := slices.Delete(slices.Clone(blamed), i, i+1); infeasible(rest...) {
				blamed = rest
			}
		}
	}
	return blame(r, blamed)
}

// given lists the constraints that r has.
func given(r Request) []copier {
	absent := func(c copier) bool { return reflect.DeepEqual(only(r, c), only(r)) }
	return slices.DeleteFunc(slices.Clone(copiers), absent)
}

func blame(r Request, blamed []copier) *NoPathError {
	e := &NoPathError{From: r.From, To: r.To}
	for _, c := range blamed {
		e.Failed = append(e.Failed, c.name)
	}
	return e
}

// BlameAll is the error for a search that cannot tell which constraints failed, because it spans domains.
func BlameAll(r Request) *NoPathError { return blame(r, given(r)) }
