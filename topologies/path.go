package topologies

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// maxHops is the most that a packet's TTL allows.
const maxHops = 255

// Waypoint is a member of an IRO. Exactly one field is set.
type Waypoint struct {
	Node *Node
	Link *Link // crossed in either direction
}

// Exclusions are the members of an XRO (RFC 5521).
type Exclusions struct {
	Places []Waypoint
	SRLGs  []te.SRLG
}

// changeExclusions applies exclude and exclude-srlg. Each replaces its whole list.
func (t *Topology) changeExclusions(e Exclusions, given *topofile.Wanted, at yamlfile.Node) (_ Exclusions, err error) {
	for i, srlg := range given.ExcludeSRLG {
		if _, err := t.SRLG(srlg); err != nil {
			return e, at.Get("exclude-srlg").Item(i).Errorf("%w", err)
		}
	}
	if given.ExcludeSRLG != nil {
		e.SRLGs = append([]te.SRLG(nil), given.ExcludeSRLG...)
	}
	if given.Exclude != nil {
		e.Places, err = t.resolveVia(given.Exclude, at.Get("exclude"))
	}
	return e, err
}

// resolveVia takes a name for a node's before a link's.
func (t *Topology) resolveVia(names []string, at yamlfile.Node) ([]Waypoint, error) {
	var via []Waypoint
	for i, name := range names {
		node, err := t.Node(name)
		waypoint := Waypoint{Node: node}
		if err != nil {
			waypoint.Link = t.index.links[name]
			if waypoint.Link == nil {
				return nil, at.Item(i).Errorf("%w; no link has that name either", err)
			}
		}
		if slices.Contains(via, waypoint) {
			return nil, at.Item(i).Errorf("%q is named twice; a computed path passes it once", name)
		}
		via = append(via, waypoint)
	}
	return via, nil
}

// resolvePath turns names into the ports that lead from an LSP's head to its tail.
func (t *Topology) resolvePath(lsp LSP, names []string, at yamlfile.Node) ([]*Port, error) {
	if len(names) == 0 {
		return nil, nil
	}
	var path []*Port
	here := lsp.From
	for i, name := range names {
		if i == 0 && name == here.Name {
			continue
		}
		if len(path) == maxHops {
			return nil, at.Errorf("it has more hops than the limit of %d", maxHops)
		}
		port, err := t.hop(here, name)
		if err != nil {
			return nil, at.Item(i).Errorf("%w", err)
		}
		path, here = append(path, port), port.Peer.Node
	}
	if here != lsp.To {
		return nil, at.Errorf("it ends at %q, but the LSP goes to %q", here.Name, lsp.To.Name)
	}
	return slices.Clip(path), nil
}

// hop returns the port of from that leads to the neighbour of that name, or else is on the link of that name.
func (t *Topology) hop(from *Node, name string) (*Port, error) {
	node, link := t.index.nodes[name], t.index.links[name]
	if ports := from.portsTo(node); len(ports) > 0 {
		return slices.MinFunc(ports, func(a, b *Port) int { return cmp.Compare(a.Metric, b.Metric) }), nil
	}
	switch {
	case link != nil && link.Ends[0].Node == from:
		return link.Ends[0], nil
	case link != nil && link.Ends[1].Node == from:
		return link.Ends[1], nil
	case node != nil:
		return nil, notNeighbours(from, node)
	case link != nil:
		return nil, fmt.Errorf("the link %q joins %q and %q, but the path is at %q", name, link.Ends[0].Node.Name, link.Ends[1].Node.Name, from.Name)
	}
	var next []string
	for _, port := range from.Ports {
		next = append(next, port.Peer.Node.Name, port.Link.Name)
	}
	if len(next) == 0 {
		return nil, fmt.Errorf("unknown node or link %q; %q has no links", name, from.Name)
	}
	slices.Sort(next)
	return nil, fmt.Errorf("unknown node or link %q%s; after %q comes one of %s", name, yamlfile.Suggest(name, next), from.Name, list(slices.Compact(next)))
}
