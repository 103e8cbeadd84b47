// Package topologies reads the YAML description of a lab, and holds the
// topologies that ship with pceplab.
package topologies

import (
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// Topology is a checked network with every address and SID assigned.
// It comes from [Load] or [Parse], and nothing changes it afterwards, so labs may share one.
type Topology struct {
	Name  string
	Nodes []*Node // in the order of the file
	Links []*Link // in the order of the file
	LSPs  []LSP   // with every count expanded
	PCE   PCE     // with several, the first
	PCEs  []PCE   // those under pces, in the order of the file; nil if it has pce instead
	NMS   *NMS    // nil if the lab has none

	// Domains are in order of appearance; nil if no node has one.
	// Each has a PCE of its own, called pce-DOMAIN.
	Domains []string

	// IPv6Sessions has each PCC connect from its IPv6 loopback, and not from its router-id.
	IPv6Sessions bool

	// Convergence is how long the routes take to follow a change of carrier.
	Convergence time.Duration

	ECMP      bool // the routers share flows among paths of equal cost
	MicroSIDs bool // the nodes' SRv6 SIDs have the NEXT-CSID flavor (RFC 9800)

	index       index
	unfitForLab error
	warnings    []string
}

// Warnings returns a line for each thing in the topology's file that is valid, but does not do what it seems to.
func (t *Topology) Warnings() []string { return slices.Clone(t.warnings) }

// Node is a router.
type Node struct {
	Name     string
	Index    int // in Topology.Nodes
	RouterID netip.Addr
	IPv6     netip.Addr // the IPv6 loopback address
	SID      te.Label   // the node SID, as the label that the node itself knows it by
	SRGB     te.LabelBlock
	Locator  netip.Prefix
	MSD      uint8    // the deepest segment list that it accepts
	Ports    []*Port  // in the order of their links
	Domain   string   // one of Topology.Domains, or empty if there are none
	Program  Program  // its PCC; never Outside
	PCEs     []string // its PCEs among Topology.PCEs, in order of preference
	Speaker
	HeadEnd

	// MaxReportsPerSecond paces the measurement reports of its PCC; 0 means no limit.
	MaxReportsPerSecond int

	end, decap netip.Addr

	// These say that the node leaves the key out and that its PCEs differ in it. See SecurityWith.
	variedMD5, variedTLS bool
}

// Link joins two nodes. Forward is from Ends[0] to Ends[1].
type Link struct {
	Name  string // unique; made from the ends' names unless given
	Index int    // in Topology.Links
	Ends  [2]*Port

	srlgs *[]te.SRLG // behind a pointer, so that links can be compared
}

// SRLGs returns the shared risk link groups that the link is in. The caller must not change them.
func (l *Link) SRLGs() []te.SRLG {
	if l.srlgs == nil {
		return nil
	}
	return *l.srlgs
}

// Port is one end of a link, and the direction of travel that leaves through it.
type Port struct {
	Index      int // 2*Link.Index, plus 1 for the second end
	Node       *Node
	Link       *Link
	Peer       *Port
	IPv4, IPv6 netip.Prefix // the port's address, with the length of the link's subnet
	SID        te.Label     // the adjacency SID, which only Node understands
	EndX       netip.Addr   // the SRv6 adjacency SID

	Metric, TEMetric uint32
	Colors           te.Colors
	Utilization      units.Ratio // load that the PCE assumes; no packets are sent for it
	Impairment       Impairment
}
