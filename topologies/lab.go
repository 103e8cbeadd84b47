package topologies

import (
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
)

// CheckForLab refuses a topology that no lab can be built from: one with too many LSPs, or
// with a router-id in 127.0.0.0/8. It loads all the same, since a PCE alone can serve it.
func (t *Topology) CheckForLab() error { return t.unfitForLab }

func (t *Topology) checkForLab(file *topofile.File) error {
	for i, node := range t.Nodes {
		if node.RouterID.IsLoopback() {
			return file.Nodes[i].Value.At.Get("router-id").Errorf(
				"%v is in 127.0.0.0/8, which routers do not forward to; it suits only a PCE that runs without a lab", node.RouterID)
		}
	}
	if len(t.LSPs) > topofile.MaxLabLSPs {
		return file.At.Get("lsps").Errorf("there are %d, and a lab holds at most %d", len(t.LSPs), topofile.MaxLabLSPs)
	}
	bindings := make([]int, len(t.Nodes))
	for i := range t.LSPs {
		if lsp := &t.LSPs[i]; lsp.Dataplane != te.SRv6 {
			bindings[lsp.From.Index]++
			if bindings[lsp.From.Index] > topofile.MaxLabLabels {
				return file.At.Get("lsps").Errorf("in a lab at most %d MPLS LSPs start at one node, and %q has more", topofile.MaxLabLabels, lsp.From.Name)
			}
		}
	}
	return nil
}
