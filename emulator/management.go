package emulator

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/topologies"
)

// managementNet belongs to the first PCE's namespace, where the PCEs of all domains have their addresses.
var managementNet = netip.PrefixFrom(management.FirstIPv4, 24)

// Management returns the namespace of the PCE, or of the first under pces. Every router
// has a link of its own to it, which failures of the data plane do not touch.
func (n *Network) Management() *Host { return n.management }

// ManagementAddress is where routers reach the management namespace, from their router-id.
func ManagementAddress() netip.Addr { return managementNet.Addr() }

// ManagementLink returns the two ends of a node's link to the management namespace.
func (n *Network) ManagementLink(node *topologies.Node) (atNode, atPCE Port) {
	link := n.Router(node).management[n.management]
	return link[0], link[1]
}

// PCEHost returns the namespace of a PCE, or nil if none has that name.
// Each of those under pces has its own, and the PCEs of domains share one.
func (n *Network) PCEHost(name string) *Host { return n.pces[name] }

// PCELink returns the two ends of the link between a node and one of its PCEs.
func (n *Network) PCELink(node *topologies.Node, pce string) (atNode, atPCE Port) {
	link := n.Router(node).management[n.pces[pce]]
	return link[0], link[1]
}

func (n *Network) addManagement() (err error) {
	if n.management, err = n.hosts.add(); err != nil {
		return err
	}
	if err := n.management.ns.Apply(rtnl.Loopback.AddAddress(managementNet)); err != nil {
		return err
	}
	n.pces = map[string]*Host{}
	for i, pce := range management.PCEs(n.topology) {
		host := n.management
		if i > 0 && pce.Domain == "" {
			if host, err = n.hosts.add(); err != nil {
				return err
			}
		}
		n.pces[pce.Name] = host
		if n.needsOwnAddress(pce) {
			if err := host.ns.Apply(rtnl.Loopback.AddAddress(rtnl.Host(pce.Address.Addr()))); err != nil {
				return err
			}
		}
	}
	return nil
}

// needsOwnAddress reports whether managementNet and the routes to it do not lead to a PCE.
func (n *Network) needsOwnAddress(pce management.PCE) bool {
	return n.pces[pce.Name] != n.management || pce.Address.Addr().Is6()
}

// connectManagement links a router to the management namespace, and to each of its PCEs.
func (r *Router) connectManagement() error {
	n := r.network
	r.management = map[*Host][2]Port{}
	near, far, err := r.linkTo(n.management)
	if err != nil {
		return err
	}
	err = errors.Join(
		near.Apply(
			near.device.AddNeighbor(ManagementAddress(), far.device),
			rtnl.Route{To: managementNet, Device: near.device, Via: ManagementAddress(), OnLink: true, Source: r.node.RouterID}.Replace()),
		far.reach(r.node.RouterID, near, ManagementAddress()))
	if err != nil {
		return err
	}
	for _, pce := range management.PCEsOf(n.topology, r.node) {
		if !n.needsOwnAddress(pce) {
			continue
		}
		near, far, err := r.linkTo(n.pces[pce.Name])
		if err != nil {
			return err
		}
		source, address := management.Source(n.topology, r.node), pce.Address.Addr()
		if err := errors.Join(near.reach(address, far, source), far.reach(source, near, address)); err != nil {
			return fmt.Errorf("the link to %s: %w", pce.Name, err)
		}
	}
	return nil
}

// linkTo returns the ends of the router's link to a PCE's namespace, which it makes on first use.
func (r *Router) linkTo(host *Host) (near, far Port, err error) {
	if link, exists := r.management[host]; exists {
		return link[0], link[1], nil
	}
	name := "mgmt"
	if len(r.management) > 0 {
		name += strconv.Itoa(len(r.management))
	}
	near = Port{r.Host, r.network.newDevice(name)}
	far = Port{host, r.network.newDevice(fmt.Sprintf("node%d", r.node.Index))}
	r.management[host] = [2]Port{near, far}
	if err := cable(near, far); err != nil {
		return near, far, err
	}
	return near, far, errors.Join(near.awaitCarrier(), far.awaitCarrier())
}

// reach routes an address to the other end of the port's link.
func (p Port) reach(address netip.Addr, far Port, source netip.Addr) error {
	return p.Apply(p.device.AddNeighbor(address, far.device), rtnl.Route{To: rtnl.Host(address), Device: p.device, Source: source}.Replace())
}
