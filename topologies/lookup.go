package topologies

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/csid"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// index finds the parts of a topology in constant time.
type index struct {
	nodes       map[string]*Node
	links       map[string]*Link
	srlgs       map[te.SRLG][]*Link
	lsps        map[string]int // into Topology.LSPs
	nodeSIDs    map[prefixSID]*Node
	adjacencies map[adjacency]*Port
	owners      map[netip.Addr]owner
	bindings    map[binding][]*LSP
}

type adjacency struct {
	node *Node
	sid  te.Label
}

// owner is what an address belongs to. The port is nil for an address of the node as a whole.
type owner struct {
	node *Node
	port *Port
}

func newIndex() index {
	return index{
		nodes: map[string]*Node{}, links: map[string]*Link{}, lsps: map[string]int{}, srlgs: map[te.SRLG][]*Link{},
		nodeSIDs: map[prefixSID]*Node{}, adjacencies: map[adjacency]*Port{}, owners: map[netip.Addr]owner{},
		bindings: map[binding][]*LSP{},
	}
}

func (t *Topology) indexAddresses() {
	for _, node := range t.Nodes {
		if csid.IsLocator(node.Locator) {
			t.index.owners[node.Locator.Addr()] = owner{node: node}
		}
		for _, address := range []netip.Addr{node.RouterID, node.IPv6, node.End(), node.Decap()} {
			t.index.owners[address] = owner{node: node}
		}
		for _, port := range node.Ports {
			for _, address := range []netip.Addr{port.IPv4.Addr(), port.IPv6.Addr(), port.EndX} {
				t.index.owners[address] = owner{node, port}
			}
		}
	}
}

// Node returns the node of that name.
func (t *Topology) Node(name string) (*Node, error) { return find(t.index.nodes, "node", name) }

// Link returns the link of that name.
func (t *Topology) Link(name string) (*Link, error) { return find(t.index.links, "link", name) }

// LSP returns the LSP of that name.
func (t *Topology) LSP(name string) (LSP, error) {
	i, err := find(t.index.lsps, "LSP", name)
	if err != nil {
		return LSP{}, err
	}
	return t.LSPs[i], nil
}

// SRLG returns the links in a shared risk link group. It fails if there are none.
func (t *Topology) SRLG(srlg te.SRLG) ([]*Link, error) {
	if links := t.index.srlgs[srlg]; links != nil {
		return slices.Clone(links), nil
	}
	if len(t.index.srlgs) == 0 {
		return nil, fmt.Errorf("unknown SRLG %d; no link has the key srlg", srlg)
	}
	var known []string
	for _, other := range slices.Sorted(maps.Keys(t.index.srlgs)) {
		known = append(known, fmt.Sprint(other))
	}
	return nil, fmt.Errorf("unknown SRLG %d; the links are in %s", srlg, list(known))
}

// NodeAt returns the node that has an address, on its loopback, on a link or as
// an SRv6 SID. It returns nil if none has.
func (t *Topology) NodeAt(address netip.Addr) *Node { return t.index.owners[address.Unmap()].node }

// Between returns the port of node a that leads to node b. It fails unless exactly one link joins them.
func (t *Topology) Between(a, b string) (*Port, error) {
	from, err := t.Node(a)
	if err != nil {
		return nil, err
	}
	to, err := t.Node(b)
	if err != nil {
		return nil, err
	}
	ports := from.portsTo(to)
	if len(ports) == 0 {
		return nil, notNeighbours(from, to)
	}
	if len(ports) > 1 {
		names := make([]string, len(ports))
		for i, port := range ports {
			names[i] = port.Link.Name
		}
		return nil, fmt.Errorf("%d links join %q and %q; name one of %s", len(ports), a, b, list(names))
	}
	return ports[0], nil
}

func (n *Node) portsTo(neighbour *Node) []*Port {
	var ports []*Port
	for _, port := range n.Ports {
		if port.Peer.Node == neighbour {
			ports = append(ports, port)
		}
	}
	return ports
}

func notNeighbours(from, to *Node) error {
	if len(from.Ports) == 0 {
		return fmt.Errorf("no link joins %q and %q; %[1]q has no links", from.Name, to.Name)
	}
	var names []string
	for _, port := range from.Ports {
		names = append(names, port.Peer.Node.Name)
	}
	slices.Sort(names)
	return fmt.Errorf("no link joins %q and %q; %[1]q has links to %[3]s", from.Name, to.Name, list(slices.Compact(names)))
}

func find[V any](byName map[string]V, kind, name string) (V, error) {
	value, ok := byName[name]
	if ok {
		return value, nil
	}
	if len(byName) == 0 {
		return value, fmt.Errorf("unknown %s %q; the topology has none", kind, name)
	}
	names := slices.Sorted(maps.Keys(byName))
	return value, fmt.Errorf("unknown %s %q%s; the %[1]ss are %[4]s", kind, name, yamlfile.Suggest(name, names), list(names))
}

// list joins names, up to as many as a message has room for.
func list(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
