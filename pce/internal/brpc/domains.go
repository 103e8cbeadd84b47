package brpc

import (
	"slices"

	"github.com/pceplab/pceplab/topologies"
)

// sequence returns the domains that a path crosses, which RFC 5441 takes as
// given: the fewest there can be, and the same for every PCE. It is nil if none leads there.
func sequence(t *topologies.Topology, from, to string) []string {
	ways := map[string][]string{from: {from}}
	for queue := []string{from}; len(queue) > 0 && ways[to] == nil; queue = queue[1:] {
		for _, link := range t.Links {
			for _, port := range link.Ends {
				if next := port.Peer.Node.Domain; port.Node.Domain == queue[0] && ways[next] == nil {
					ways[next], queue = append(slices.Clone(ways[queue[0]]), next), append(queue, next)
				}
			}
		}
	}
	return ways[to]
}

// entries lists the nodes of a domain that have a link from the one before.
func entries(t *topologies.Topology, before, domain string) []*topologies.Node {
	leadsBack := func(p *topologies.Port) bool { return p.Peer.Node.Domain == before }
	return slices.DeleteFunc(slices.Clone(t.Nodes), func(n *topologies.Node) bool {
		return n.Domain != domain || !slices.ContainsFunc(n.Ports, leadsBack)
	})
}
