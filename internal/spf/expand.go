package spf

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxHops is the most that a packet's TTL allows.
const maxHops = 255

// ErrHidden says that segments are sound, but pass a binding SID whose path the topology does not fix.
var ErrHidden = errors.New("a binding SID hides a part of the path")

// Router returns the path that the IGP takes between two different nodes, or nil if there is none.
type Router func(from, to *topologies.Node) []*topologies.Port

// Expand returns the ports that segments lead through, or says why they make no path.
// Behind a binding SID it takes the route that the topology gives to the SID's only LSP.
func Expand(ends seglist.Ends, segments []te.Segment, route Router) ([]*topologies.Port, error) {
	e := expansion{route: route}
	if err := e.add(ends, segments); err != nil {
		return nil, err
	}
	return slices.Clip(e.path), nil
}

type expansion struct {
	route Router
	path  []*topologies.Port
}

// add ends even if binding SIDs form a loop, since no list begins with one.
func (e *expansion) add(ends seglist.Ends, segments []te.Segment) error {
	list, err := ends.Resolve(segments)
	if err != nil {
		return err
	}
	for _, leg := range list.Legs {
		if err := e.addLeg(ends, leg); err != nil {
			return err
		}
		if len(e.path) > maxHops {
			return fmt.Errorf("it has more than %d hops", maxHops)
		}
	}
	return nil
}

func (e *expansion) addLeg(ends seglist.Ends, leg seglist.Leg) error {
	switch {
	case leg.Port != nil:
		e.path = append(e.path, leg.Port)
	case leg.Bound == nil:
		hops := e.route(leg.From, leg.To)
		if hops == nil {
			return fmt.Errorf("%q cannot reach %q", leg.From.Name, leg.To.Name)
		}
		e.path = append(e.path, hops...)
	case len(leg.Bound) == 1 && leg.Bound[0].Path != nil:
		e.path = append(e.path, leg.Bound[0].Path...)
	case len(leg.Bound) == 1 && leg.Bound[0].Segments != nil:
		ends.Head, ends.Tail = leg.From, nil
		return e.add(ends, seglist.Segments(leg.Bound[0].Segments))
	default:
		return ErrHidden
	}
	return nil
}
