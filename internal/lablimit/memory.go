package lablimit

import (
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// FullRoutesUpTo is the largest lab in which every node gets a route to every other. That
// is quadratic, so a larger lab routes only to the nodes whose node SID an LSP uses.
const FullRoutesUpTo = 128

// What the parts of a lab take in the kernel and in this process together. The figures come
// from the memory rows of make bench. They err on the low side, since a lab is refused by them.
const (
	perNode     = 500 * units.KiB // a namespace, its management link, its sockets and its session
	perLabel    = 8               // bytes in each node's label table, up to the highest label
	perRoute    = 2 * units.KiB   // from one node to another
	perLink     = 140 * units.KiB // two devices, with their queues, addresses and SIDs
	perLSP      = 12 * units.KiB
	perMeter    = 8 * units.KiB   // for an LSP that is measured
	perCounters = 120 * units.KiB // three devices, for an LSP whose data is counted
)

// Memory estimates what a lab takes once it is up. It leaves out what only a run
// shows: outside programs, queued packets, and the LSPs that steps create.
func Memory(t *topologies.Topology) units.Size {
	nodeSIDs := nodeSIDsBySRGB(t)
	total := perLink * units.Size(len(t.Links))
	for _, node := range t.Nodes {
		highest := max(LastLabel, nodeSIDs[node.SRGB].highest)
		for _, port := range node.Ports {
			highest = max(highest, port.SID)
		}
		total += perNode + perLabel*units.Size(highest)
	}
	if nodes := units.Size(len(t.Nodes)); nodes <= FullRoutesUpTo {
		total += perRoute * nodes * nodes
	}
	for i := range t.LSPs {
		total += lspMemory(&t.LSPs[i])
	}
	return total
}

func lspMemory(lsp *topologies.LSP) units.Size {
	switch m := lsp.Measure; {
	case lsp.From.Program.Kind != topologies.Embedded || !m.Enabled():
		return perLSP
	case m.Bandwidth != nil || m.Loss != nil && m.Loss.Methods == pm.Direct:
		return perLSP + perMeter + perCounters
	}
	return perLSP + perMeter
}
