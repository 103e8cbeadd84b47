package spf

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxHops is the most that a packet's TTL allows.
const maxHops = 255

// Router returns the path that the IGP takes between two different nodes, or nil if there is none.
type Router func(from, to *topologies.Node) []*topologies.Port

// Expand returns the ports that segments lead through from head, or says why they make no path.
func Expand(t *topologies.Topology, head *topologies.Node, segments []te.Segment, route Router) ([]*topologies.Port, error) {
	var path []*topologies.Port
	for _, s := range segments {
		to, port, err := t.Follow(head, s)
		if err != nil {
			return nil, err
		}
		routed := to
		if port != nil {
			routed = port.Node
		}
		if routed != head {
			hops := route(head, routed)
			if hops == nil {
				return nil, fmt.Errorf("%q cannot reach %q", head.Name, routed.Name)
			}
			path = append(path, hops...)
		}
		if port != nil {
			path = append(path, port)
		}
		head = to
		if len(path) > maxHops {
			return nil, fmt.Errorf("it has more than %d hops", maxHops)
		}
	}
	return slices.Clip(path), nil
}
