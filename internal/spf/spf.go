// Package spf computes shortest-path trees over a topology.
package spf

import (
	"math"

	"github.com/pceplab/pceplab/topologies"
)

// Unusable is the cost of a port that a path may not leave through, and the
// distance of a node that cannot reach the root.
var Unusable = math.Inf(1)

// Cost gives the cost of leaving through a port. It is never negative.
type Cost func(*topologies.Port) float64

// IGP is the cost that the routers use.
func IGP(p *topologies.Port) float64 { return float64(p.Metric) }

// Tree holds every node's shortest path to one root, by node index.
type Tree struct {
	Distance []float64
	Next     []*topologies.Port // nil at the root and where it cannot be reached
}

// Toward runs Dijkstra's algorithm backwards from root. Among equal paths the
// lowest port index wins, so that the lab and the PCE choose alike.
func Toward(t *topologies.Topology, root *topologies.Node, cost Cost) Tree {
	tree := Tree{Distance: make([]float64, len(t.Nodes)), Next: make([]*topologies.Port, len(t.Nodes))}
	for i := range tree.Distance {
		tree.Distance[i] = Unusable
	}
	tree.Distance[root.Index] = 0
	var queue Queue[*topologies.Node]
	queue.Push(0, root)
	for queue.Len() > 0 {
		distance, node := queue.Pop()
		if distance > tree.Distance[node.Index] {
			continue
		}
		for _, back := range node.Ports {
			port := back.Peer
			from, through := port.Node.Index, distance+cost(port)
			switch best := tree.Distance[from]; {
			case through < best:
				tree.Distance[from], tree.Next[from] = through, port
				queue.Push(through, port.Node)
			// A tie across a free link could close a loop, so it must cost something.
			case through == best && through > distance && tree.Next[from] != nil && port.Index < tree.Next[from].Index:
				tree.Next[from] = port
			}
		}
	}
	return tree
}

// Path lists the ports from a node to the root, or nil if there is no path.
func (t Tree) Path(from *topologies.Node) []*topologies.Port {
	var path []*topologies.Port
	for port := t.Next[from.Index]; port != nil; port = t.Next[port.Peer.Node.Index] {
		path = append(path, port)
	}
	return path
}
