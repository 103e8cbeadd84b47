package spf

import "github.com/pceplab/pceplab/topologies"

// maxEqual is the most next hops that a router shares one route's flows among.
const maxEqual = 64

// Equal returns the ports on which a node's shortest paths begin, the tree's own first.
// cost must be the one that the tree was made with.
func (t Tree) Equal(from *topologies.Node, cost Cost) []*topologies.Port {
	chosen, distance := t.Next[from.Index], t.Distance[from.Index]
	if chosen == nil {
		return nil
	}
	ports := []*topologies.Port{chosen}
	for _, port := range from.Ports {
		// A tie across a free link could close a loop, so the next hop must be nearer.
		rest := t.Distance[port.Peer.Node.Index]
		if port != chosen && rest < distance && rest+cost(port) == distance && len(ports) < maxEqual {
			ports = append(ports, port)
		}
	}
	return ports
}
