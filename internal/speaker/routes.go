package speaker

import (
	"net/netip"
	"reflect"
	"slices"

	"github.com/pceplab/pceplab/internal/seglist"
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
	path, _ := spf.Expand(seglist.Ends{Topology: t, Head: head}, segments, func(from, to *topologies.Node) []*topologies.Port {
		return spf.Toward(t, to, spf.IGP).Path(from)
	})
	return NodeNames(path)
}

// MSD returns the depth that a PCC's Open allows on a data plane, or 0 for no limit.
func MSD(open *pcep.Open, dataplane te.Dataplane) uint8 {
	switch dataplane {
	case te.SRMPLS:
		return open.MSD
	case te.SRv6:
		return open.SRv6MSD
	}
	return 0
}

// NodeNames names the nodes of a path from head to tail, or returns nil for no path.
func NodeNames(path []*topologies.Port) []string {
	if len(path) == 0 {
		return nil
	}
	names := append(make([]string, 0, len(path)+1), path[0].Node.Name)
	for _, port := range path {
		names = append(names, port.Peer.Node.Name)
	}
	return names
}

// NameAt names the node that has an address, or else returns the address. t may be nil.
func NameAt(t *topologies.Topology, address netip.Addr) string {
	if t != nil && t.NodeAt(address) != nil {
		return t.NodeAt(address).Name
	}
	return address.Unmap().String()
}

// SamePathRequest reports whether two definitions of an LSP ask the same of its path.
func SamePathRequest(a, b *topologies.LSP) bool {
	return SameExplicitRoute(a, b) &&
		slices.Equal(a.Via, b.Via) &&
		slices.Equal(a.Exclude.Places, b.Exclude.Places) &&
		slices.Equal(a.Exclude.SRLGs, b.Exclude.SRLGs) &&
		reflect.DeepEqual(a.Constraints, b.Constraints)
}

// SameExplicitRoute reports whether two definitions of an LSP give the same route, or both give none.
func SameExplicitRoute(a, b *topologies.LSP) bool {
	sameList := func(a, b topologies.WeightedPath) bool {
		return slices.Equal(a.Path, b.Path) && slices.Equal(a.Segments, b.Segments) && a.Weight == b.Weight
	}
	return slices.Equal(a.Path, b.Path) && slices.Equal(a.Segments, b.Segments) && slices.EqualFunc(a.Paths, b.Paths, sameList)
}
