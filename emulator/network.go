// Package emulator turns a topology into Linux network namespaces that forward
// IP, SR-MPLS, SRv6 and MPLS-TE in the kernel. It stands in for the IGP and for
// RSVP. Nothing is added to the host's own namespace.
package emulator

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/topologies"
)

// Network is a running lab network. Its methods may be called concurrently.
//
// Locks are taken in this order: the network's, a tunnel's, and that of the hosts.
type Network struct {
	topology   *topologies.Topology
	routers    []*Router // by node index
	ports      []Port    // by port index
	management *Host
	pces       map[string]*Host // by name
	lastIndex  atomic.Int32
	hosts      hosts
	streams    *traffic.Streams
	bindings   seglist.Bindings // of every router's steerings

	mu        sync.Mutex // guards what follows, and each router's headEnd
	igp       igp
	linkState linkState
	tunnels   pool[tunnelID]
	groups    map[string][]*tunnel // the bidirectional ones, by name
}

// Build creates the network. If it fails or ctx ends, it leaves nothing behind.
func Build(ctx context.Context, topology *topologies.Topology) (*Network, error) {
	if err := errors.Join(topology.CheckForLab(), checkFlavors(topology)); err != nil {
		return nil, err
	}
	n := &Network{
		topology: topology,
		ports:    make([]Port, 2*len(topology.Links)),
		streams:  traffic.StreamsOf(ctx),
		igp:      newIGP(),
		tunnels:  newPool(firstTunnel, lastTunnel),
		groups:   map[string][]*tunnel{},
	}
	n.lastIndex.Store(firstDeviceIndex)
	if err := n.build(ctx); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

func (n *Network) build(ctx context.Context) error {
	if err := n.addManagement(); err != nil {
		return fmt.Errorf("management network: %w", err)
	}
	if err := eachNode(ctx, n.topology, n.addRouter); err != nil {
		return err
	}
	for _, link := range n.topology.Links {
		if err := errors.Join(ctx.Err(), n.addLink(link)); err != nil {
			return fmt.Errorf("link %s: %w", link.Name, err)
		}
	}
	configure := func(node *topologies.Node) error { return n.Router(node).configure() }
	if err := eachNode(ctx, n.topology, configure); err != nil {
		return err
	}
	n.spareBindings()
	if len(n.topology.Nodes) > lablimit.FullRoutesUpTo {
		return nil
	}
	return n.announce(n.topology.Nodes...)
}

func eachNode(ctx context.Context, topology *topologies.Topology, do func(*topologies.Node) error) error {
	for _, node := range topology.Nodes {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := do(node); err != nil {
			return fmt.Errorf("node %s: %w", node.Name, err)
		}
	}
	return nil
}

// firstDeviceIndex is above the indexes of the devices that a new namespace may come with.
const firstDeviceIndex = 100

// newDevice numbers devices across the whole lab. That gives each its own MAC
// address, and the kernel is slow to notice the carrier of a veth whose ends
// have the same index.
func (n *Network) newDevice(name string) rtnl.Device {
	return rtnl.Device{Name: name, Index: int(n.lastIndex.Add(1))}
}

// Router returns the namespace of a node.
func (n *Network) Router(node *topologies.Node) *Router { return n.routers[node.Index] }

// Port returns the device at one end of a link.
func (n *Network) Port(port *topologies.Port) Port { return n.ports[port.Index] }

// Close stops all traffic and lets go of every namespace. The kernel removes
// each as soon as the sockets that callers opened in it are closed too.
func (n *Network) Close() error {
	err := n.stopIGP()
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, router := range n.routers {
		for _, l := range router.lsps {
			err = errors.Join(err, l.load.end())
		}
	}
	return errors.Join(err, n.hosts.close())
}
