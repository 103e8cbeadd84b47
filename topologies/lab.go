package topologies

import (
	"cmp"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
)

const (
	// maxLabSID is the last entry of the longest label table that Linux allows.
	maxLabSID = te.MaxLabel - 1
	// maxLabSessions is the number of connections that the embedded PCE accepts.
	maxLabSessions = 4096
)

// CheckForLab refuses a topology that no lab can be built from: one with too many LSPs or
// sessions, with the highest label as a SID, or with a router-id in 127.0.0.0/8. It loads
// all the same, since a PCE alone can serve it.
func (t *Topology) CheckForLab() error { return t.unfitForLab }

func (t *Topology) checkForLab(file *topofile.File) error {
	return cmp.Or(t.checkLabNodes(file), t.checkLabLinks(file), t.checkLabSessions(file), t.checkLabLSPs(file))
}

const sidTooHigh = "Linux forwards no label above %d; it suits only a PCE that runs without a lab"

func (t *Topology) checkLabNodes(file *topofile.File) error {
	for i, node := range t.Nodes {
		switch at := file.Nodes[i].Value.At; {
		case node.RouterID.IsLoopback():
			return at.Get("router-id").Errorf(
				"%v is in 127.0.0.0/8, which routers do not forward to; it suits only a PCE that runs without a lab", node.RouterID)
		case node.SID > maxLabSID:
			return at.Get("sid").Errorf(sidTooHigh, maxLabSID)
		case node.SRGB.Last > maxLabSID:
			return at.Get("srgb").Errorf(sidTooHigh, maxLabSID)
		}
	}
	return nil
}

func (t *Topology) checkLabLinks(file *topofile.File) error {
	for i, link := range t.Links {
		if max(link.Ends[0].SID, link.Ends[1].SID) > maxLabSID {
			return file.Links[i].At.Get("sids").Errorf(sidTooHigh, maxLabSID)
		}
	}
	return nil
}

func (t *Topology) checkLabSessions(file *topofile.File) error {
	sessions := map[string]int{}
	for _, node := range t.Nodes {
		for _, pce := range t.pcesOf(node) {
			if node.Program.Kind == Absent || pce.Program.Kind != Embedded {
				continue
			}
			name := cmp.Or(pce.Name, topofile.PCEName(node.Domain))
			sessions[name]++
			if sessions[name] > maxLabSessions {
				return file.At.Get("nodes").Errorf("the embedded PCE takes at most %d sessions, and %s would have more; use more domains, or pcc: none",
					maxLabSessions, name)
			}
		}
	}
	return nil
}

func (t *Topology) checkLabLSPs(file *topofile.File) error {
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
