package inventory

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/topologies"
)

// A Go program builds LSPs and requests by hand. These checks refuse one whose
// nodes or links are nil or from another topology, which the speakers would index by.

func checkLSP(t *topologies.Topology, lsp topologies.LSP) error {
	foreignPort := func(port *topologies.Port) bool { return port == nil || !hasLink(t, port.Link) }
	var err error
	switch {
	case lsp.Name == "":
		return errors.New("an LSP needs a name")
	case !hasNode(t, lsp.From):
		err = errors.New("its From is not a node of the lab's topology")
	case !hasNode(t, lsp.To):
		err = errors.New("its To is not a node of the lab's topology")
	case slices.ContainsFunc(lsp.Path, foreignPort) || slices.ContainsFunc(lsp.Local.Protection, foreignPort) ||
		slices.ContainsFunc(lsp.Paths, func(list topologies.WeightedPath) bool { return slices.ContainsFunc(list.Path, foreignPort) }):
		err = errors.New("a hop of its path is not a port of the lab's topology")
	default:
		err = cmp.Or(checkWaypoints(t, "Via", lsp.Via), checkWaypoints(t, "Exclude", lsp.Exclude.Places))
	}
	if err != nil {
		return fmt.Errorf("LSP %q: %w", lsp.Name, err)
	}
	return nil
}

// CheckRequest refuses a request that names something that is not in the topology.
func CheckRequest(t *topologies.Topology, r topologies.Request) error {
	foreign := func(node *topologies.Node) bool { return !hasNode(t, node) }
	switch {
	case foreign(r.From):
		return errors.New("the request's From is not a node of the lab's topology")
	case r.To != nil && foreign(r.To) || slices.ContainsFunc(r.Leaves, foreign):
		return errors.New("the request's To, or one of its Leaves, is not a node of the lab's topology")
	}
	return cmp.Or(checkWaypoints(t, "Via", r.Via), checkWaypoints(t, "Exclude", r.Exclude.Places))
}

func checkWaypoints(t *topologies.Topology, field string, waypoints []topologies.Waypoint) error {
	for i, w := range waypoints {
		if w.Node != nil && !hasNode(t, w.Node) || w.Node == nil && !hasLink(t, w.Link) {
			return fmt.Errorf("waypoint %d of %s is neither a node nor a link of the lab's topology", i+1, field)
		}
	}
	return nil
}

func hasNode(t *topologies.Topology, node *topologies.Node) bool {
	return node != nil && node.Index >= 0 && node.Index < len(t.Nodes) && t.Nodes[node.Index] == node
}

func hasLink(t *topologies.Topology, link *topologies.Link) bool {
	return link != nil && link.Index >= 0 && link.Index < len(t.Links) && t.Links[link.Index] == link
}
