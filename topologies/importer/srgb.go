package importer

import (
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// setSRGB keeps the block of labels from first up to, but not including, end. It ignores one that is not known.
func (n *node) setSRGB(first, end te.Label) {
	if first != 0 && end > first {
		n.SRGB = []te.Label{first, end - 1}
	}
}

// fitSRGBs leaves out all SRGBs unless they make a topology together, with each node SID in each of them.
func (n *network) fitSRGBs(file *topofile.File) {
	if !slices.ContainsFunc(n.nodes, func(n *node) bool { return n.SRGB != nil }) {
		return
	}
	text, err := yamlfile.Marshal(*file)
	if err == nil {
		_, err = topologies.Parse(n.name, text)
	}
	if err == nil {
		return
	}
	for i := range file.Nodes {
		if node := &file.Nodes[i]; node.Value.SRGB != nil {
			node.Value.SRGB = nil
			n.notes.add("left out SRGBs that do not fit the SIDs, so a node SID is the same label everywhere", node.Name)
		}
	}
}
