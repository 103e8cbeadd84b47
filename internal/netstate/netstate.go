// Package netstate follows a network through a run: which links the IGP uses,
// and what each has done to packets. It says where a route leads.
package netstate

import (
	"sync"

	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxTrees bounds the shortest-path trees that are kept for one state of the links.
const maxTrees = 1024

// Network is safe for concurrent use.
type Network struct {
	Topology *topologies.Topology
	// Bindings are those that PCCs have reported. None is removed, since a PCE may not yet know that it is gone.
	Bindings seglist.Bindings

	mu      sync.Mutex
	down    map[*topologies.Link]bool
	ranges  map[*topologies.Port]Range // of the ports whose impairment has changed
	present *routes
	intact  *routes // with every link up
}

// New returns a network as its topology describes it.
func New(t *topologies.Topology) *Network {
	intact := &routes{topology: t, cost: spf.IGP}
	return &Network{
		Topology: t, down: map[*topologies.Link]bool{}, ranges: map[*topologies.Port]Range{},
		present: intact, intact: intact,
	}
}

// SetUp follows the IGP, once it has converged on a change of carrier.
func (n *Network) SetUp(link *topologies.Link, up bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.down[link] = !up
	n.present = &routes{topology: n.Topology, cost: func(p *topologies.Port) float64 {
		if n.down[p.Link] {
			return spf.Unusable
		}
		return spf.IGP(p)
	}}
}

// Route is where a list of segments leads.
type Route struct {
	Ports []*topologies.Port
	// Tied says that the IGP has another path of the same cost for a part of it.
	Tied bool
}

// Resolve returns where segments lead from head now, or says why they lead nowhere.
// If tail is not nil, a label that any other node does not know is no service label.
func (n *Network) Resolve(head, tail *topologies.Node, segments []te.Segment) (Route, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.present.resolve(n.ends(head, tail), segments)
}

// ResolveIntact is Resolve with every link up, which is all that a PCE may know.
func (n *Network) ResolveIntact(head, tail *topologies.Node, segments []te.Segment) (Route, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.intact.resolve(n.ends(head, tail), segments)
}

func (n *Network) ends(head, tail *topologies.Node) seglist.Ends {
	return seglist.Ends{Topology: n.Topology, Head: head, Tail: tail, Bindings: &n.Bindings}
}

// routes are the IGP's for one state of the links.
type routes struct {
	topology *topologies.Topology
	cost     spf.Cost
	trees    map[*topologies.Node]spf.Tree
}

func (r *routes) toward(root *topologies.Node) spf.Tree {
	if tree, known := r.trees[root]; known {
		return tree
	}
	if r.trees == nil || len(r.trees) == maxTrees {
		r.trees = map[*topologies.Node]spf.Tree{}
	}
	r.trees[root] = spf.Toward(r.topology, root, r.cost)
	return r.trees[root]
}

func (r *routes) resolve(ends seglist.Ends, segments []te.Segment) (route Route, err error) {
	route.Ports, err = spf.Expand(ends, segments, func(from, to *topologies.Node) []*topologies.Port {
		tree := r.toward(to)
		path := tree.Path(from)
		for _, taken := range path {
			for _, other := range taken.Node.Ports {
				asShort := r.cost(other)+tree.Distance[other.Peer.Node.Index] == tree.Distance[taken.Node.Index]
				route.Tied = route.Tied || other != taken && asShort
			}
		}
		return path
	})
	return route, err
}
