package cspf

import (
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/topologies"
)

// FindTree computes a point-to-multipoint tree from a request for each leaf
// (RFC 8306). The cost of the worst leaf is the least possible, and then the
// sum over all leaves. It returns either a path for each leaf, or an error for each.
func FindTree(v *ted.View, leaves []Request) ([]Path, []error) {
	return Joint{Requests: leaves, tree: true}.findAll(v, Tree)
}

// remerges returns the first place where two paths come to one node by different ports.
func remerges(p plan) []conflict {
	arrivals := map[*topologies.Node]ban{}
	for i, m := range p {
		for hop, port := range m.path {
			here := ban{request: i, ports: m.path[hop : hop+1]}
			if other, ok := arrivals[port.Peer.Node]; !ok {
				arrivals[port.Peer.Node] = here
			} else if other.ports[0] != port {
				return []conflict{{other, here}}
			}
		}
	}
	return nil
}
