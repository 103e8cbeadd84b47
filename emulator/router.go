package emulator

import (
	"fmt"
	"net/netip"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/system/namespace"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Router is the namespace of one node.
type Router struct {
	*Host
	network    *Network
	node       *topologies.Node
	sids       rtnl.Device       // carries the SRv6 routes, which the kernel would turn into rejects on lo
	management map[*Host][2]Port // the links to PCEs, by their namespaces

	headEnd
	asleep []packetListener // until an MPLS LSP starts or ends here
	awake  bool
	exits  sync.Map // netip.Addr to []counter: where the traffic of the LSP with that source leaves
}

var routerSettings = []namespace.Sysctl{
	{Path: "ipv6/ip_nonlocal_bind", Value: 1}, // an LSP's source is a local route, not an address
	{Path: "ipv6/conf/all/seg6_enabled", Value: 1},
	{Path: "ipv6/conf/default/seg6_enabled", Value: 1},
	{Path: "ipv6/conf/lo/seg6_enabled", Value: 1},
	{Path: "mpls/conf/lo/input", Value: 1},
}

func (n *Network) addRouter(node *topologies.Node) error {
	host, err := n.hosts.add(slices.Concat(forwardingSettings, routerSettings)...)
	if err != nil {
		return err
	}
	if err := host.openInjector(); err != nil {
		return err
	}
	r := &Router{
		Host: host, network: n, node: node, sids: n.newDevice("srv6"),
		headEnd: newHeadEnd(),
	}
	n.routers = append(n.routers, r)
	for i, port := range node.Ports {
		n.ports[port.Index] = Port{host, n.newDevice(fmt.Sprintf("eth%d", i))}
	}
	err = host.ns.Apply(
		rtnl.Loopback.AddAddress(rtnl.Host(node.RouterID)), rtnl.Loopback.AddAddress(rtnl.Host(node.IPv6)),
		r.sids.AddDummy(), r.sids.SetUp(true))
	if err != nil {
		return err
	}
	return r.connectManagement()
}

func (n *Network) addLink(link *topologies.Link) error {
	return cable(n.Port(link.Ends[0]), n.Port(link.Ends[1]))
}

// configure gives a router whose links exist its addresses and its own SIDs.
func (r *Router) configure() error {
	if err := r.sizeLabelTable(r.reserveSIDs()); err != nil {
		return err
	}
	var settings []namespace.Sysctl
	requests := append(r.nodeSIDRoutes(), rtnl.LabelRoute{In: r.node.SID, Device: rtnl.Loopback}.Replace())
	for _, port := range r.node.Ports {
		if err := r.network.Port(port).awaitCarrier(); err != nil {
			return err
		}
		settings = append(settings, r.network.Port(port).acceptLabels())
		requests = append(append(requests, r.network.addresses(port)...), r.network.labelRoute(port.SID, port).Replace())
		requests = append(requests, r.endXRoutes(port)...)
	}
	if err := r.ns.Set(settings...); err != nil {
		return err
	}
	return r.ns.Apply(requests...)
}

// reserveSIDs keeps LSPs off the labels that the topology uses, and returns the highest label.
func (r *Router) reserveSIDs() te.Label {
	highest := lablimit.LastLabel
	reserve := func(label te.Label) {
		r.labels.reserve(label)
		highest = max(highest, label)
	}
	for _, node := range r.network.topology.Nodes {
		reserve(node.LabelAt(r.node))
	}
	for _, port := range r.node.Ports {
		reserve(port.SID)
	}
	return highest
}

func (r *Router) sidRoute(sid netip.Addr, behavior rtnl.Encap) rtnl.Route {
	return rtnl.Route{To: rtnl.Host(sid), Device: r.sids, Encap: behavior}
}

// addresses lists what a port needs each time that it comes up.
func (n *Network) addresses(port *topologies.Port) []rtnl.Request {
	near, far := n.Port(port).device, n.Port(port.Peer).device
	return []rtnl.Request{
		near.AddAddress(port.IPv4), near.AddNeighbor(port.Peer.IPv4.Addr(), far),
		near.AddAddress(port.IPv6), near.AddNeighbor(port.Peer.IPv6.Addr(), far),
	}
}

// labelRoute replaces a label with out, or pops it, and sends the packet through a port.
func (n *Network) labelRoute(in te.Label, through *topologies.Port, out ...te.Label) rtnl.LabelRoute {
	return rtnl.LabelRoute{In: in, Out: out, Device: n.Port(through).device, Via: through.Peer.IPv4.Addr()}
}
