package topologies

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
)

// defaultSRGB is the block that routers commonly come with.
var defaultSRGB = te.LabelBlock{First: 16000, Last: 23999}

// prefixSID is a node SID as the whole network knows it: an index into each node's
// SRGB (RFC 8402, section 3.1.2), or else a label that is the same everywhere.
type prefixSID struct {
	index uint32
	fixed te.Label
}

// prefixSID returns what a label would stand for at n, if it were a node SID.
func (n *Node) prefixSID(label te.Label) prefixSID {
	if index, ok := n.SRGB.Index(label); ok {
		return prefixSID{index: index}
	}
	return prefixSID{fixed: label}
}

// LabelAt returns the label by which another node knows n's node SID.
// A SID outside n's own SRGB has no index, and is the same label everywhere.
func (n *Node) LabelAt(reader *Node) te.Label {
	if index, ok := n.SRGB.Index(n.SID); ok {
		return reader.SRGB.First + te.Label(index)
	}
	return n.SID
}

// assignLabels checks the SR-MPLS SIDs that the file gives, and then assigns the rest
// around them. Every node knows every node SID, but only its own adjacency SIDs.
func (t *Topology) assignLabels(file *topofile.File) error {
	if err := t.claimNodeSIDs(file); err != nil {
		return err
	}
	adjacent, err := t.claimAdjacencySIDs(file)
	if err != nil {
		return err
	}
	next := te.Label(1)
	for _, node := range t.Nodes {
		for ; node.SID == 0; next++ {
			if sid := node.prefixSID(node.SRGB.First + next); t.index.nodeSIDs[sid] == nil && !adjacent[sid] {
				node.SID, t.index.nodeSIDs[sid] = node.SRGB.First+next, node
			}
		}
	}
	for _, node := range t.Nodes {
		next := te.SRLB().First
		for _, port := range node.Ports {
			for ; port.SID == 0; next++ {
				if key := (adjacency{node, next}); t.nodeWithLabel(node, next) == nil && t.index.adjacencies[key] == nil {
					port.SID, t.index.adjacencies[key] = next, port
				}
			}
		}
	}
	return t.checkSRGBs(file)
}

// nodeWithLabel returns the node whose SID a label is at reader, or nil.
func (t *Topology) nodeWithLabel(reader *Node, label te.Label) *Node {
	return t.index.nodeSIDs[reader.prefixSID(label)]
}

func (t *Topology) claimNodeSIDs(file *topofile.File) error {
	for i, node := range t.Nodes {
		given := &file.Nodes[i].Value
		if node.SRGB = defaultSRGB; given.SRGB != nil {
			if len(given.SRGB) != 2 || given.SRGB[0] < te.MinLabel || given.SRGB[0] > given.SRGB[1] {
				return given.At.Get("srgb").Errorf("expected the first and the last label of a block from %d on, as in [16000, 23999]", te.MinLabel)
			}
			node.SRGB = te.LabelBlock{First: given.SRGB[0], Last: given.SRGB[1]}
		}
		if node.SID == 0 {
			continue
		}
		if other := t.nodeWithLabel(node, node.SID); other != nil {
			return given.At.Get("sid").Errorf("%d is already the node SID of %q", node.SID, other.Name)
		}
		t.index.nodeSIDs[node.prefixSID(node.SID)] = node
	}
	return nil
}

// claimAdjacencySIDs returns the node SIDs that would clash with a label that the file gives to an adjacency.
func (t *Topology) claimAdjacencySIDs(file *topofile.File) (map[prefixSID]bool, error) {
	used := map[prefixSID]bool{}
	for i, link := range t.Links {
		for end, port := range link.Ends {
			if port.SID == 0 {
				continue
			}
			at, key := file.Links[i].At.Get("sids").Item(end), adjacency{port.Node, port.SID}
			if port.SID < te.MinLabel {
				return nil, at.Errorf("%d is a reserved label; use %d to %d, or 0 to have one assigned", port.SID, te.MinLabel, te.MaxLabel)
			}
			if node := t.nodeWithLabel(port.Node, port.SID); node != nil {
				return nil, at.Errorf("%d is already the node SID of %q", port.SID, node.Name)
			}
			if other := t.index.adjacencies[key]; other != nil {
				return nil, at.Errorf("%q already uses %d for the link %q", port.Node.Name, port.SID, other.Link.Name)
			}
			t.index.adjacencies[key], used[port.Node.prefixSID(port.SID)] = port, true
		}
	}
	return used, nil
}

// checkSRGBs makes sure that every node has one label, of its own, for each node SID.
func (t *Topology) checkSRGBs(file *topofile.File) error {
	var fixed []*Node // in the order of their SIDs
	var highest *Node
	var highestIndex uint32
	for i, node := range t.Nodes {
		given := &file.Nodes[i].Value
		switch index, ok := node.SRGB.Index(node.SID); {
		case !ok && given.SRGB != nil:
			return given.At.Get("srgb").Errorf("the node's SID, %d, is outside this block", node.SID)
		case !ok:
			fixed = append(fixed, node)
		case index >= highestIndex:
			highest, highestIndex = node, index
		}
	}
	slices.SortFunc(fixed, func(a, b *Node) int { return cmp.Compare(a.SID, b.SID) })
	for i, node := range t.Nodes {
		at := file.Nodes[i].Value.At
		if _, ok := node.SRGB.Label(highestIndex); !ok {
			return at.Get("srgb").Errorf("the SRGB of %q, %v, has no room for index %d, the node SID of %q",
				node.Name, node.SRGB, highestIndex, highest.Name)
		}
		first, _ := slices.BinarySearchFunc(fixed, node.SRGB.First, func(n *Node, l te.Label) int { return cmp.Compare(n.SID, l) })
		if first < len(fixed) && fixed[first].SID <= node.SRGB.Last {
			return at.Get("srgb").Errorf("it holds %d, which is the SID of %q at every node; give that node an srgb too",
				fixed[first].SID, fixed[first].Name)
		}
	}
	return nil
}
