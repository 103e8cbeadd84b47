package emulator

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/topologies"
)

// igp is the state of the routing protocol that the lab stands in for.
type igp struct {
	down      map[*topologies.Link]bool
	installed map[*topologies.Node]nextHops // toward each announced node
	onChange  func(link *topologies.Link, up bool)

	pending sync.WaitGroup // convergences that have not ended
	stop    chan struct{}
	stopped bool
	err     error // from a convergence, which has no caller to tell
}

func newIGP() igp {
	return igp{
		down:      map[*topologies.Link]bool{},
		installed: map[*topologies.Node]nextHops{},
		stop:      make(chan struct{}),
	}
}

// OnConvergence has f called each time that the routes have followed a change of carrier.
func (n *Network) OnConvergence(f func(link *topologies.Link, up bool)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.igp.onChange = f
}

// Carrier reports whether a link is up.
func (n *Network) Carrier(link *topologies.Link) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return !n.igp.down[link]
}

// SetCarrier takes a link down or brings it back. The routes follow after the
// topology's convergence time; adjacency SIDs stay on the link.
func (n *Network) SetCarrier(link *topologies.Link, up bool) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.igp.down[link] != up || n.igp.stopped {
		return nil
	}
	err := setUp(up, n.Port(link.Ends[0]), n.Port(link.Ends[1]))
	if err == nil && up {
		err = errors.Join(n.revive(link.Ends[0]), n.revive(link.Ends[1]))
	}
	if err != nil {
		return fmt.Errorf("link %s: %w", link.Name, err)
	}
	n.igp.down[link] = !up
	n.igp.pending.Go(func() {
		select {
		case <-time.After(n.topology.Convergence):
			n.converge(link)
		case <-n.igp.stop:
		}
	})
	return nil
}

// revive puts back what the kernel forgot when the port went down.
func (n *Network) revive(port *topologies.Port) error {
	if err := n.Port(port).awaitCarrier(); err != nil {
		return err
	}
	requests := n.addresses(port)
	for to, next := range n.igp.installed {
		if hops := next[port.Node.Index]; slices.Contains(hops, port) {
			isDown := func(other *topologies.Port) bool { return other != port && n.igp.down[other.Link] }
			requests = append(requests, n.routesTo(to, slices.DeleteFunc(slices.Clone(hops), isDown))...)
		}
	}
	return n.Port(port).Apply(requests...)
}

func (n *Network) converge(changed *topologies.Link) {
	n.mu.Lock()
	var announced []*topologies.Node
	for node := range n.igp.installed {
		announced = append(announced, node)
	}
	n.igp.err = errors.Join(n.igp.err, n.route(announced))
	notify, up := n.igp.onChange, !n.igp.down[changed]
	tellHeadEnds := n.linkState.flood(n.igp.down)
	n.mu.Unlock()
	tellHeadEnds()
	if notify != nil {
		notify(changed, up)
	}
}

func (n *Network) stopIGP() error {
	n.mu.Lock()
	if !n.igp.stopped {
		n.igp.stopped = true
		close(n.igp.stop)
	}
	n.mu.Unlock()
	n.igp.pending.Wait()
	return n.igp.err
}

// announce makes sure that every router has routes to the nodes.
func (n *Network) announce(nodes ...*topologies.Node) error {
	var fresh []*topologies.Node
	for _, node := range nodes {
		if n.igp.installed[node] == nil {
			n.igp.installed[node] = make(nextHops, len(n.routers))
			fresh = append(fresh, node)
		}
	}
	return n.route(fresh)
}

// route brings the routes toward some announced nodes in line with the links that are up.
func (n *Network) route(destinations []*topologies.Node) error {
	changes := map[*Router][]rtnl.Request{}
	for _, to := range destinations {
		before, after := n.igp.installed[to], n.nextHopsTo(to)
		for i, router := range n.routers {
			switch {
			case slices.Equal(after[i], before[i]):
			case after[i] == nil:
				changes[router] = append(changes[router], withdraw(router.node, to)...)
			default:
				changes[router] = append(changes[router], n.routesTo(to, after[i])...)
			}
		}
		n.igp.installed[to] = after
	}
	for router, requests := range changes {
		if err := router.ns.Apply(requests...); err != nil {
			return fmt.Errorf("routes of %s: %w", router.node.Name, err)
		}
	}
	return nil
}
