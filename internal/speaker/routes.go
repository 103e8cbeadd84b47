package speaker

import (
	"net/netip"
	"reflect"
	"slices"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// EndPoint is the address by which a node is an end of an LSP.
func EndPoint(node *topologies.Node, dataplane te.Dataplane) netip.Addr {
	if dataplane == te.SRv6 {
		return node.IPv6
	}
	return node.RouterID
}

// Pin returns the segments that keep a path on exactly these ports.
func Pin(dataplane te.Dataplane, ports []*topologies.Port) []te.Segment {
	segments := make([]te.Segment, len(ports))
	for i, port := range ports {
		segments[i] = port.Segment(dataplane)
	}
	return segments
}

// Include returns the IRO for waypoints: a node by its router-id, and a link by
// the address of one end. With no waypoint the IRO is absent.
func Include(via []topologies.Waypoint) pcep.Route {
	if len(via) == 0 {
		return pcep.Route{}
	}
	hops := make([]te.Segment, len(via))
	for i, waypoint := range via {
		if waypoint.Node != nil {
			hops[i].Node = waypoint.Node.RouterID
		} else {
			hops[i].Node = waypoint.Link.Ends[1].IPv4.Addr()
		}
	}
	return pcep.ExplicitRoute(te.MPLSTE, hops)
}

// PathNames names the nodes that segments lead through, from head on. Between
// segments it assumes the IGP's path with every link up. It returns nil for no
// segments, and for those that do not fit the topology.
func PathNames(t *topologies.Topology, head *topologies.Node, segments []te.Segment) []string {
	if len(segments) == 0 {
		return nil
	}
	names, at := []string{head.Name}, head
	for _, segment := range segments {
		to, port, err := t.Follow(at, segment)
		if err != nil {
			return nil
		}
		var hops []*topologies.Port
		if port == nil && to != at {
			hops = spf.Toward(t, to, spf.IGP).Path(at)
		} else if port != nil && port.Node != at {
			hops = spf.Toward(t, port.Node, spf.IGP).Path(at)
		}
		if port != nil {
			hops = append(hops, port)
		}
		for _, hop := range hops {
			names = append(names, hop.Peer.Node.Name)
		}
		at = to
	}
	return names
}

// SamePathRequest reports whether two definitions of an LSP ask the same of its path.
func SamePathRequest(a, b *topologies.LSP) bool {
	return slices.Equal(a.Path, b.Path) && slices.Equal(a.Via, b.Via) && reflect.DeepEqual(a.Constraints, b.Constraints)
}
