// Package management is the plan of a lab's PCEP sessions: which PCEs there are,
// where each listens, and which of them a node connects to.
package management

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// The first address of a PCE in each family. Both are in ranges that no topology may use.
var (
	FirstIPv4 = netip.MustParseAddr("198.18.0.1") // RFC 2544 sets it aside for test networks
	firstIPv6 = netip.MustParseAddr("fdff:4189::1")
)

// PCE is one PCE of a lab: the only one, that of a domain, or one of those under pces.
type PCE struct {
	Name     string
	Domain   string // empty if it serves the whole network
	Settings *topologies.PCE
	Address  netip.AddrPort // where it listens
}

// PCEs lists a topology's PCEs, of which there is at least one.
func PCEs(t *topologies.Topology) (all []PCE) {
	address := FirstIPv4
	if t.IPv6Sessions {
		address = firstIPv6
	}
	add := func(name, domain string, settings *topologies.PCE) {
		all = append(all, PCE{name, domain, settings, netip.AddrPortFrom(address, pcep.Port)})
		address = address.Next()
	}
	for i := range t.PCEs {
		add(t.PCEs[i].Name, "", &t.PCEs[i])
	}
	for _, domain := range t.Domains {
		add(topofile.PCEName(domain), domain, &t.PCE)
	}
	if all == nil {
		add(topofile.WholePCE, "", &t.PCE)
	}
	return all
}

// PCEsOf lists the PCEs that a node has sessions with, in its order of preference. There is at least one.
func PCEsOf(t *topologies.Topology, node *topologies.Node) (own []PCE) {
	all, names := PCEs(t), node.PCEs
	if names == nil {
		names = []string{topofile.PCEName(node.Domain)}
	}
	for _, name := range names {
		own = append(own, all[slices.IndexFunc(all, func(p PCE) bool { return p.Name == name })])
	}
	return own
}

// PCEOf returns the PCE of a node that a step names, where pce stands for the node's first.
func PCEOf(t *topologies.Topology, node *topologies.Node, name string) (PCE, error) {
	var names []string
	for _, pce := range PCEsOf(t, node) {
		if name == pce.Name || name == topofile.WholePCE {
			return pce, nil
		}
		names = append(names, pce.Name)
	}
	return PCE{}, fmt.Errorf("%s has a connection only to %s, not to %s", node.Name, strings.Join(names, " and "), name)
}

// PCEAt returns the PCE that has an address in a lab.
func PCEAt(t *topologies.Topology, address netip.Addr) (pce PCE, found bool) {
	for _, pce := range PCEs(t) {
		if pce.Address.Addr() == address {
			return pce, true
		}
	}
	return PCE{}, false
}

// Serves reports whether a node is among the PCE's peers.
func (p PCE) Serves(node *topologies.Node) bool {
	return node.Domain == p.Domain && (node.PCEs == nil || slices.Contains(node.PCEs, p.Name))
}

// Source returns the address that a node's PCC connects from.
func Source(t *topologies.Topology, node *topologies.Node) netip.Addr {
	if t.IPv6Sessions {
		return node.IPv6
	}
	return node.RouterID
}
