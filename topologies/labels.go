package topologies

import (
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
)

const (
	firstNodeSID      te.Label = 16001
	firstAdjacencySID te.Label = 15000
)

// assignLabels checks the SR-MPLS SIDs that the file gives, and then assigns the rest
// around them. Every node knows every node SID, but only its own adjacency SIDs.
func (t *Topology) assignLabels(file *topofile.File) error {
	for i, node := range t.Nodes {
		if node.SID == 0 {
			continue
		}
		if other := t.index.nodeSIDs[node.SID]; other != nil {
			return file.Nodes[i].Value.At.Get("sid").Errorf("%d is already the node SID of %q", node.SID, other.Name)
		}
		t.index.nodeSIDs[node.SID] = node
	}
	adjacent, err := t.claimAdjacencySIDs(file)
	if err != nil {
		return err
	}
	next := firstNodeSID
	for _, node := range t.Nodes {
		for ; node.SID == 0; next++ {
			if t.index.nodeSIDs[next] == nil && !adjacent[next] {
				node.SID, t.index.nodeSIDs[next] = next, node
			}
		}
	}
	for _, node := range t.Nodes {
		next := firstAdjacencySID
		for _, port := range node.Ports {
			for ; port.SID == 0; next++ {
				if key := (adjacency{node, next}); t.index.nodeSIDs[next] == nil && t.index.adjacencies[key] == nil {
					port.SID, t.index.adjacencies[key] = next, port
				}
			}
		}
	}
	return nil
}

// claimAdjacencySIDs returns the labels that the file gives to any adjacency.
func (t *Topology) claimAdjacencySIDs(file *topofile.File) (map[te.Label]bool, error) {
	used := map[te.Label]bool{}
	for i, link := range t.Links {
		for end, port := range link.Ends {
			if port.SID == 0 {
				continue
			}
			at, key := file.Links[i].At.Get("sids").Item(end), adjacency{port.Node, port.SID}
			if port.SID < te.MinLabel {
				return nil, at.Errorf("%d is a reserved label; use %d to %d, or 0 to have one assigned", port.SID, te.MinLabel, te.MaxLabel)
			}
			if node := t.index.nodeSIDs[port.SID]; node != nil {
				return nil, at.Errorf("%d is already the node SID of %q", port.SID, node.Name)
			}
			if other := t.index.adjacencies[key]; other != nil {
				return nil, at.Errorf("%q already uses %d for the link %q", port.Node.Name, port.SID, other.Link.Name)
			}
			t.index.adjacencies[key], used[port.SID] = port, true
		}
	}
	return used, nil
}
