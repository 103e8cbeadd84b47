package scenarios

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
)

// The names of the speakers that are not nodes.
const (
	pceName = "pce"
	nmsName = "nms"
)

const maxEverLSPs = 100_000

// inventory is what steps can name. Checking a scenario walks through one just
// as running it does, so both refuse the same things.
type inventory struct {
	topology *topologies.Topology
	known    match.Names               // its LSPs are everLSPs
	lsps     map[string]topologies.LSP // those that exist now
	everLSPs map[string]bool           // events may still speak of a deleted one
}

func newInventory(topology *topologies.Topology) *inventory {
	inv := &inventory{topology: topology, lsps: map[string]topologies.LSP{}, everLSPs: map[string]bool{}}
	inv.known = inv.listNames()
	for _, lsp := range topology.LSPs {
		inv.put(lsp)
	}
	return inv
}

func (inv *inventory) put(lsp topologies.LSP) { inv.lsps[lsp.Name], inv.everLSPs[lsp.Name] = lsp, true }

func (inv *inventory) lsp(name string) (topologies.LSP, error) {
	if lsp, ok := inv.lsps[name]; ok {
		return lsp, nil
	}
	if inv.everLSPs[name] {
		return topologies.LSP{}, fmt.Errorf("LSP %q has been deleted", name)
	}
	if _, err := inv.names().ExpandLSP(name); err != nil {
		return topologies.LSP{}, err
	}
	return topologies.LSP{}, fmt.Errorf("%q stands for several LSPs, and this step takes one", name)
}

// add admits new LSPs, all or none.
func (inv *inventory) add(lsps []topologies.LSP) error {
	if total := len(inv.lsps) + len(lsps); total > topofile.MaxLabLSPs || len(inv.everLSPs)+len(lsps) > maxEverLSPs {
		return fmt.Errorf("this makes %d LSPs; a lab holds %d at once, and a scenario names %d in all", total, topofile.MaxLabLSPs, maxEverLSPs)
	}
	for _, lsp := range lsps {
		if _, exists := inv.lsps[lsp.Name]; exists {
			return fmt.Errorf("LSP %q exists already", lsp.Name)
		}
		if err := inv.commandable(lsp); err != nil {
			return err
		}
	}
	for _, lsp := range lsps {
		inv.put(lsp)
	}
	return nil
}

// replace admits a change to an LSP. The PCE changes any LSP that an outside PCC has delegated to it.
func (inv *inventory) replace(lsp topologies.LSP) error {
	old, err := inv.lsp(lsp.Name)
	switch {
	case err != nil:
		return err
	case old.From != lsp.From || old.To != lsp.To || old.Dataplane != lsp.Dataplane || old.Initiator != lsp.Initiator:
		return fmt.Errorf("an update cannot change the ends, the data plane or the initiator of LSP %q", lsp.Name)
	case inv.commandable(lsp) != nil && inv.embeddedPCE() != nil:
		return inv.embeddedPCE()
	}
	inv.put(lsp)
	return nil
}

func (inv *inventory) remove(name string) (topologies.LSP, error) {
	lsp, err := inv.lsp(name)
	if err == nil {
		err = inv.commandable(lsp)
	}
	if err == nil {
		delete(inv.lsps, name)
	}
	return lsp, err
}

// loadable returns an LSP that the lab can send traffic into, which takes an embedded head-end.
func (inv *inventory) loadable(name string) (topologies.LSP, error) {
	lsp, err := inv.lsp(name)
	if err == nil {
		_, err = inv.embeddedPCC(lsp.From.Name)
	}
	return lsp, err
}

// pces names the PCE of each domain, or the only one.
func (inv *inventory) pces() []string {
	if len(inv.topology.Domains) == 0 {
		return []string{pceName}
	}
	var names []string
	for _, domain := range inv.topology.Domains {
		names = append(names, pceOf(domain))
	}
	return names
}

func pceOf(domain string) string {
	if domain == "" {
		return pceName
	}
	return pceName + "-" + domain
}

func (inv *inventory) names() match.Names { return inv.known }

func (inv *inventory) listNames() match.Names {
	names := match.Names{LSPs: inv.everLSPs}
	for _, node := range inv.topology.Nodes {
		names.Nodes = append(names.Nodes, node.Name)
	}
	for _, link := range inv.topology.Links {
		names.Links = append(names.Links, link.Name)
	}
	names.Speakers = slices.Concat(inv.pces(), names.Nodes)
	if inv.topology.NMS != nil {
		names.Speakers = append(names.Speakers, nmsName)
	}
	return names
}

// embeddedPCC returns a node whose PCC the lab itself plays, and so can command.
func (inv *inventory) embeddedPCC(name string) (*topologies.Node, error) {
	node, err := inv.topology.Node(name)
	if err == nil && node.Program.Kind != topologies.Embedded {
		return nil, fmt.Errorf("the PCC of %s is not the embedded one, so a step cannot speak for it", name)
	}
	return node, err
}

func (inv *inventory) embeddedPCE() error {
	if inv.topology.PCE.Program.Kind != topologies.Embedded {
		return errors.New("the PCE is not the embedded one, so a step cannot speak for it")
	}
	return nil
}

// commandable refuses an LSP whose initiator is an outside program.
func (inv *inventory) commandable(lsp topologies.LSP) error {
	if lsp.Initiator == topologies.ByPCE {
		return inv.embeddedPCE()
	}
	_, err := inv.embeddedPCC(lsp.From.Name)
	return err
}

// restartable refuses a name that is not that of a speaker which the lab runs.
func (inv *inventory) restartable(name string) error {
	program := inv.topology.PCE.Program
	if !slices.Contains(inv.pces(), name) {
		node, err := inv.topology.Node(name)
		if err != nil {
			return fmt.Errorf("%w; a PCE is named %s", err, match.Abridge(inv.pces()))
		}
		program = node.Program
	}
	if program.Kind == topologies.Absent || program.Kind == topologies.Outside {
		return fmt.Errorf("the lab runs no speaker for %s", name)
	}
	return nil
}

// connection returns the node whose PCEP connection carries bytes from one
// speaker to another, and whether they come from the PCE.
func (inv *inventory) connection(from, to string) (node *topologies.Node, fromPCE bool, err error) {
	if from == pceName || slices.Contains(inv.pces(), from) {
		if to == "" {
			return nil, false, fmt.Errorf("say which node %s sends to", from)
		}
		if err := inv.embeddedPCE(); err != nil {
			return nil, false, err
		}
		node, err = inv.topology.Node(to)
		return node, true, err
	}
	node, err = inv.embeddedPCC(from)
	if err == nil && to != "" && to != pceName && to != pceOf(node.Domain) {
		return nil, false, fmt.Errorf("%s has a connection only to %s, not to %s", from, pceOf(node.Domain), to)
	}
	return node, false, err
}
