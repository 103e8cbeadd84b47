package topologies

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// Request is a path computation request that a head-end sends. Its constraints
// may fail [te.Constraints.CheckOverlap], which tests the PCE.
type Request struct {
	From      *Node
	To        *Node   // nil if there are Leaves
	Leaves    []*Node // of a point-to-multipoint tree (RFC 8306)
	Dataplane te.Dataplane
	Via       []Waypoint
	Exclude   Exclusions
	te.Constraints

	Computed bool // set the C flag, which asks for the path's metrics
	Optional bool // clear the P flag of the constraints

	// Count paths are asked for under one SVEC object. Without Diverse, Count is 1.
	Diverse Diversity
	Count   int
}

// Diversity is what several paths may not share. The zero value asks for one path.
type Diversity = topofile.Diversity

// The kinds of diversity (RFC 5440, section 7.13.2).
const (
	LinkDiverse Diversity = iota + 1
	NodeDiverse
	SRLGDiverse
)

// DecodeRequest reads a path computation request between nodes of t.
//
// It is exported for pceplab's own packages. It is released, and stays.
func (t *Topology) DecodeRequest(source Source) (_ Request, err error) {
	var given topofile.Request
	if err := source.Decode(&given); err != nil {
		return Request{}, err
	}
	r := Request{Dataplane: given.Dataplane, Computed: given.Computed, Optional: given.Optional, Diverse: given.Diverse, Count: 1}
	switch {
	case (given.To == "") == (len(given.Leaves) == 0):
		return Request{}, given.At.Errorf("a request has either to, for a path, or leaves, for a tree")
	case given.Diverse == 0 && given.Count != 0:
		return Request{}, given.At.Get("count").Errorf("it counts diverse paths; add diverse: link or diverse: node")
	case given.Diverse != 0 && given.To == "":
		return Request{}, given.At.Get("diverse").Errorf("it is for paths, and leaves ask for a tree")
	case given.Diverse != 0:
		r.Count = cmp.Or(given.Count, 2)
	}
	if r.From, err = t.Node(given.From); err != nil {
		return Request{}, given.At.Get("from").Errorf("%w", err)
	}
	if given.To != "" {
		if r.To, err = t.tail(r.From, given.To, given.At.Get("to")); err != nil {
			return Request{}, err
		}
	}
	leaves := given.At.Get("leaves")
	for i, name := range given.Leaves {
		leaf, err := t.tail(r.From, name, leaves.Item(i))
		if err != nil {
			return Request{}, err
		}
		if slices.Contains(r.Leaves, leaf) {
			return Request{}, leaves.Item(i).Errorf("%q is named twice", name)
		}
		r.Leaves = append(r.Leaves, leaf)
	}
	if r.Via, err = t.resolveVia(given.Via, given.At.Get("via")); err != nil {
		return Request{}, err
	}
	if r.Exclude, err = t.changeExclusions(Exclusions{}, &given.Wanted, given.At); err != nil {
		return Request{}, err
	}
	if r.Constraints, err = newConstraints(given.Constraints, given.At); err != nil {
		return Request{}, err
	}
	return r, nil
}

func (t *Topology) tail(head *Node, name string, at yamlfile.Node) (*Node, error) {
	tail, err := t.Node(name)
	if err != nil {
		return nil, at.Errorf("%w", err)
	}
	if tail == head {
		return nil, at.Errorf("%q is also the head; a path joins two different nodes", name)
	}
	return tail, nil
}

func newConstraints(given te.Constraints, at yamlfile.Node) (te.Constraints, error) {
	if given.Precision == nil {
		return given, nil
	}
	precision, at := *given.Precision, at.Get("precision")
	if precision.Statistical() {
		precision.Function = cmp.Or(precision.Function, te.Histogram)
	} else if precision.Function != 0 {
		return given, at.Get("function").Errorf("%v describes two or more tiers, and there are %d", precision.Function, len(precision.Tiers))
	}
	if err := precision.Validate(); err != nil {
		return given, pointAt(at, err)
	}
	given.Precision = &precision
	return given, nil
}
