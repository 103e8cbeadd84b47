package emulator

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/topologies"
)

// managementNet belongs to the management namespace, and holds the address of each PCE.
var managementNet = netip.PrefixFrom(topofile.PCEAddress(0), 24)

// Management returns the namespace of the PCE. Every router has a link of its
// own to it, which failures of the data plane do not touch.
func (n *Network) Management() *Host { return n.management }

// ManagementAddress is where routers reach the management namespace, from their router-id.
func ManagementAddress() netip.Addr { return managementNet.Addr() }

// ManagementLink returns the two ends of a node's link to the management namespace.
func (n *Network) ManagementLink(node *topologies.Node) (atNode, atPCE Port) {
	link := n.Router(node).management
	return link[0], link[1]
}

func (n *Network) addManagement() (err error) {
	if n.management, err = n.hosts.add(); err != nil {
		return err
	}
	return n.management.ns.Apply(rtnl.Loopback.AddAddress(managementNet))
}

func (r *Router) connectManagement() error {
	near := Port{r.Host, r.network.newDevice("mgmt")}
	far := Port{r.network.management, r.network.newDevice(fmt.Sprintf("node%d", r.node.Index))}
	r.management = [2]Port{near, far}
	if err := cable(near, far); err != nil {
		return err
	}
	return errors.Join(
		near.Apply(
			near.device.AddNeighbor(ManagementAddress(), far.device),
			rtnl.Route{To: managementNet, Device: near.device, Via: ManagementAddress(), OnLink: true, Source: r.node.RouterID}.Replace()),
		far.Apply(
			far.device.AddNeighbor(r.node.RouterID, near.device),
			rtnl.Route{To: rtnl.Host(r.node.RouterID), Device: far.device, Source: ManagementAddress()}.Replace()),
		near.awaitCarrier(), far.awaitCarrier())
}
