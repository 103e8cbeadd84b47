package query

import (
	"cmp"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// waypoints reads the hops of a route, and returns the node that it ends at.
// That is nil if a hop is not in the topology.
func waypoints(
	t *topologies.Topology, at *topologies.Node, route pcep.Route,
) (include []cspf.Waypoint, end *topologies.Node) {
	segments, err := route.Segments()
	if err != nil {
		return nil, nil
	}
	for _, s := range segments {
		var port *topologies.Port
		at, port = follow(t, at, s)
		switch {
		case at == nil:
			return nil, nil
		case port != nil:
			include = append(include, cspf.Waypoint{Link: port.Link})
		default:
			include = append(include, cspf.Waypoint{Node: at})
		}
	}
	return include, at
}

// follow is Topology.Follow for hops that need not be adjacent: the address of an interface always stands for its link.
func follow(t *topologies.Topology, from *topologies.Node, s te.Segment) (*topologies.Node, *topologies.Port) {
	address := cmp.Or(s.Remote, s.Node)
	node := t.NodeAt(address)
	if node == nil {
		node, port, _ := t.Follow(from, s)
		return node, port
	}
	for _, port := range node.Ports {
		if port.IPv4.Addr() == address || port.IPv6.Addr() == address {
			return node, port
		}
	}
	return node, nil
}
