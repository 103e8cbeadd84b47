package lablimit

import (
	"fmt"
	"reflect"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Exceeded returns a sentence for each limit that a lab of this topology would pass. It judges
// the LSPs of embedded PCCs, along their explicit paths or, if they have no constraints, the IGP's.
// Only a run shows where the other LSPs go.
func Exceeded(t *topologies.Topology) []string {
	if err := t.CheckForLab(); err != nil {
		return []string{err.Error()}
	}
	var hops, labelStacks, sidLists offenders
	depths := map[te.Dataplane]*offenders{te.SRMPLS: &labelStacks, te.SRv6: &sidLists}
	labels := make([]int, len(t.Nodes))
	paths := pathFinder{topology: t, trees: map[*topologies.Node]spf.Tree{}}
	for i := range t.LSPs {
		lsp := &t.LSPs[i]
		if lsp.From.Program.Kind != topologies.Embedded {
			continue
		}
		path := paths.of(lsp)
		hops.note("LSP", lsp.Name, CheckHops(max(len(path), len(lsp.Local.Protection))))
		if depth := depths[lsp.Dataplane]; depth != nil {
			depth.note("LSP", lsp.Name, CheckDepth(lsp.Dataplane, pinnedDepth(lsp, path)))
		}
		countLabels(labels, lsp, path)
	}
	var sentences []string
	for _, o := range []offenders{hops, labelStacks, sidLists, shortOfLabels(t, labels)} {
		if o.count > 0 {
			sentences = append(sentences, o.String())
		}
	}
	return sentences
}

// offenders are the LSPs or the nodes that pass one limit.
type offenders struct {
	count int
	name  string // of the first, with its kind
	err   error  // of the first
}

// note counts an LSP or a node, unless err is nil.
func (o *offenders) note(kind, name string, err error) {
	if err == nil {
		return
	}
	if o.count == 0 {
		o.name, o.err = fmt.Sprintf("%s %q", kind, name), err
	}
	o.count++
}

func (o offenders) String() string {
	if o.count > 1 {
		return fmt.Sprintf("%s, and %d more: %v", o.name, o.count-1, o.err)
	}
	return fmt.Sprintf("%s: %v", o.name, o.err)
}

// maxTrees bounds the time that the paths of a large topology take to find.
const maxTrees = 256

// pathFinder foresees the paths of LSPs.
type pathFinder struct {
	topology *topologies.Topology
	trees    map[*topologies.Node]spf.Tree // toward each tail
}

// of returns an LSP's path, or nil if it is not known.
func (f pathFinder) of(lsp *topologies.LSP) []*topologies.Port {
	if lsp.Path != nil || len(lsp.Via) > 0 || !reflect.DeepEqual(lsp.Constraints, te.Constraints{}) {
		return lsp.Path
	}
	tree, known := f.trees[lsp.To]
	if !known {
		if len(f.trees) == maxTrees {
			return nil
		}
		tree = spf.Toward(f.topology, lsp.To, spf.IGP)
		f.trees[lsp.To] = tree
	}
	return tree.Path(lsp.From)
}

// pinnedDepth returns the most adjacency SIDs that an LSP is given. A head-end names
// every adjacency of its own paths, and the PCE does so while they fit the MSD.
func pinnedDepth(lsp *topologies.LSP, path []*topologies.Port) int {
	room := int(MSD(lsp.From, lsp.Dataplane))
	if lsp.Dataplane == te.SRv6 {
		room-- // The PCE adds the SID that decapsulates.
	}
	if len(path) <= room || lsp.Initiator == topologies.ByPCC && lsp.Path != nil {
		return max(len(path), len(lsp.Local.Protection))
	}
	return len(lsp.Local.Protection)
}

// countLabels adds the labels that an LSP takes, by node index: its binding
// label, and for MPLS-TE one for each direction at every node.
func countLabels(labels []int, lsp *topologies.LSP, path []*topologies.Port) {
	if lsp.Dataplane != te.SRv6 {
		labels[lsp.From.Index]++
	}
	if lsp.Dataplane != te.MPLSTE {
		return
	}
	labels[lsp.From.Index] += 2
	labels[lsp.To.Index] += 2
	for _, port := range path[min(1, len(path)):] {
		labels[port.Node.Index] += 2
	}
}

// shortOfLabels returns the nodes whose LSPs need more labels than the SIDs leave free.
func shortOfLabels(t *topologies.Topology, needed []int) (short offenders) {
	nodeSIDs := nodeSIDsBySRGB(t)
	for _, node := range t.Nodes {
		free := int(LastLabel-FirstLabel+1) - nodeSIDs[node.SRGB].amongLSPLabels
		for _, port := range node.Ports {
			if isLSPLabel(port.SID) {
				free--
			}
		}
		if need := needed[node.Index]; need > free {
			short.note("node", node.Name, fmt.Errorf("%w: its LSPs need %d labels, and it has %d", ErrExceeded, need, free))
		}
	}
	return short
}

// nodeSIDs sums up the labels that a node has for node SIDs.
type nodeSIDs struct {
	highest        te.Label
	amongLSPLabels int
}

func nodeSIDsBySRGB(t *topologies.Topology) map[te.LabelBlock]nodeSIDs {
	all := map[te.LabelBlock]nodeSIDs{}
	for _, reader := range t.Nodes {
		sum, known := all[reader.SRGB]
		if known {
			continue
		}
		for _, node := range t.Nodes {
			label := node.LabelAt(reader)
			if sum.highest = max(sum.highest, label); isLSPLabel(label) {
				sum.amongLSPLabels++
			}
		}
		all[reader.SRGB] = sum
	}
	return all
}

func isLSPLabel(label te.Label) bool { return label >= FirstLabel && label <= LastLabel }
