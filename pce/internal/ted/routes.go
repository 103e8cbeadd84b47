package ted

import (
	"slices"
	"sync/atomic"

	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// SolePaths holds, for each node by index, the index of the last port on the
// only shortest IGP path from one root. A node SID can stand for such a path
// and for no other, since routers share traffic among equal ones.
type SolePaths []int32

const noSolePath = -1

// Reaches reports whether the root has exactly one shortest path to n.
func (s SolePaths) Reaches(n *topologies.Node) bool { return s[n.Index] != noSolePath }

// EndsWith reports whether the root has exactly one shortest path to the far end of p, and p is its last hop.
func (s SolePaths) EndsWith(p *topologies.Port) bool { return int(s[p.Peer.Node.Index]) == p.Index }

// routes caches the IGP's trees by root, for all the views in which the same links are up.
type routes []struct {
	from   atomic.Pointer[SolePaths]
	toward atomic.Pointer[spf.Tree]
}

func newRoutes(t *topologies.Topology) *routes {
	r := make(routes, len(t.Nodes))
	return &r
}

// SolePaths returns the paths from root that the IGP cannot stray from.
func (v *View) SolePaths(root *topologies.Node) SolePaths {
	cached := &(*v.routes)[root.Index].from
	if paths := cached.Load(); paths != nil {
		return *paths
	}
	paths := v.solePaths(root)
	cached.Store(&paths)
	return paths
}

// Shortest returns the path that the routers take, or nil if there is none.
func (v *View) Shortest(from, to *topologies.Node) []*topologies.Port { return v.toward(to).Path(from) }

func (v *View) toward(to *topologies.Node) *spf.Tree {
	cached := &(*v.routes)[to.Index].toward
	if cached.Load() == nil {
		cached.Store(new(spf.Toward(v.Topology, to, v.IGP)))
	}
	return cached.Load()
}

// IGP is the cost that the routers give a port.
func (v *View) IGP(p *topologies.Port) float64 {
	if link := &v.Links[p.Index]; link.Up {
		return float64(link.IGP)
	}
	return spf.Unusable
}

func (v *View) solePaths(root *topologies.Node) SolePaths {
	// Costing each port as its opposite turns the tree toward the root into the tree from it.
	inward := func(p *topologies.Port) float64 { return v.IGP(p.Peer) }
	tree := spf.Toward(v.Topology, root, inward)
	paths := make(SolePaths, len(v.Topology.Nodes))
	for i := range paths {
		paths[i] = noSolePath
	}
	tied := func(n *topologies.Node) bool {
		for _, p := range n.Ports {
			if p != tree.Next[n.Index] && tree.Distance[p.Peer.Node.Index]+inward(p) == tree.Distance[n.Index] {
				return true
			}
		}
		return false
	}
	var descend func(*topologies.Node)
	descend = func(n *topologies.Node) {
		for _, p := range n.Ports {
			if child := p.Peer.Node; tree.Next[child.Index] == p.Peer && !tied(child) {
				paths[child.Index] = int32(p.Index)
				descend(child)
			}
		}
	}
	descend(root)
	return paths
}

// Resolve returns the ports that segments lead through from head. It returns
// nil if they do not make a path in this network.
func (v *View) Resolve(head *topologies.Node, segments []te.Segment) []*topologies.Port {
	ends := seglist.Ends{Topology: v.Topology, Head: head}
	path, _ := spf.Expand(ends, segments, v.Shortest) // with an error there is no path
	return path
}

// Alternates returns the further ports that a route's flows may leave through, where
// the routers share them among paths of equal cost. The route's Resolve has none of them.
func (v *View) Alternates(head *topologies.Node, segments []te.Segment) (ports []*topologies.Port) {
	if !v.Topology.ECMP {
		return nil
	}
	behind := func(from, to *topologies.Node) []*topologies.Port {
		tree, seen := v.toward(to), map[*topologies.Node]bool{from: true}
		for queue := []*topologies.Node{from}; len(queue) > 0; queue = queue[1:] {
			for _, port := range tree.Equal(queue[0], v.IGP) {
				if ports = append(ports, port); !seen[port.Peer.Node] {
					seen[port.Peer.Node], queue = true, append(queue, port.Peer.Node)
				}
			}
		}
		return tree.Path(from)
	}
	path, err := spf.Expand(seglist.Ends{Topology: v.Topology, Head: head}, segments, behind)
	if err != nil {
		return nil
	}
	return slices.DeleteFunc(ports, func(port *topologies.Port) bool { return slices.Contains(path, port) })
}
