package emulator

import (
	"net/netip"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/topologies"
)

// nextHops holds the ports that each node sends through toward one destination, by node
// index. They are nil at the destination, and where it cannot be reached.
type nextHops [][]*topologies.Port

// hopsFrom counts the links of the path that takes the first port at each node.
func (h nextHops) hopsFrom(node *topologies.Node) (hops int) {
	for ; h[node.Index] != nil; hops++ {
		node = h[node.Index][0].Peer.Node
	}
	return hops
}

func (n *Network) cost(port *topologies.Port) float64 {
	if n.igp.down[port.Link] {
		return spf.Unusable
	}
	return spf.IGP(port)
}

func (n *Network) shortestPaths(to *topologies.Node) spf.Tree {
	return spf.Toward(n.topology, to, n.cost)
}

// nextHopsTo goes by the links that are up.
func (n *Network) nextHopsTo(to *topologies.Node) nextHops {
	tree, hops := n.shortestPaths(to), make(nextHops, len(n.routers))
	for i, node := range n.topology.Nodes {
		switch {
		case n.topology.ECMP:
			hops[i] = tree.Equal(node, n.cost)
		case tree.Next[i] != nil:
			hops[i] = tree.Next[i : i+1]
		}
	}
	return hops
}

// routesTo lists one router's routes toward a node, through at least one of its ports.
func (n *Network) routesTo(to *topologies.Node, through []*topologies.Port) []rtnl.Request {
	from := through[0].Node
	var ipv4, ipv6 []rtnl.NextHop
	var swaps rtnl.LabelMultipath
	for _, port := range through {
		device := n.Port(port).device
		ipv4 = append(ipv4, rtnl.NextHop{Device: device, Via: port.Peer.IPv4.Addr()})
		ipv6 = append(ipv6, rtnl.NextHop{Device: device, Via: port.Peer.IPv6.Addr()})
		// The outgoing label is from the next hop's SRGB (RFC 8660, section 2.8).
		swaps = append(swaps, n.labelRoute(to.LabelAt(from), port, to.LabelAt(port.Peer.Node)))
	}
	return []rtnl.Request{
		ipRoute(rtnl.Host(to.RouterID), from.RouterID, ipv4),
		ipRoute(rtnl.Host(to.IPv6), from.IPv6, ipv6),
		ipRoute(to.Locator, netip.Addr{}, ipv6),
		swaps.Replace(),
	}
}

func ipRoute(to netip.Prefix, source netip.Addr, hops []rtnl.NextHop) rtnl.Request {
	if len(hops) == 1 {
		return rtnl.Route{To: to, Device: hops[0].Device, Via: hops[0].Via, Source: source}.Replace()
	}
	return rtnl.Multipath{To: to, Source: source, Hops: hops}.Replace()
}

// withdraw removes what routesTo has installed at from.
func withdraw(from, to *topologies.Node) []rtnl.Request {
	return []rtnl.Request{
		rtnl.Route{To: rtnl.Host(to.RouterID)}.Delete(),
		rtnl.Route{To: rtnl.Host(to.IPv6)}.Delete(),
		rtnl.Route{To: to.Locator}.Delete(),
		rtnl.LabelRoute{In: to.LabelAt(from)}.Delete(),
	}
}
