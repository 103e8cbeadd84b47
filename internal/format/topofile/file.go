// Package topofile declares version 1 of the topology format, as it is written.
// Package topologies checks and resolves it; importers fill it in and write it
// with yamlfile.Marshal. A nil or zero field is a key that is left out.
package topofile

import (
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// Version is the version of the format.
const Version = 1

// The limits of the format. The tags of [File] repeat the first two.
const (
	MaxNodes      = 10_000
	MaxLinks      = 100_000
	MaxNameLength = 128 // in characters
)

// The limits of a lab, which a file for a PCE alone may exceed.
const (
	MaxLabLSPs   = 1<<15 - 1 // each takes two of the 65,536 addresses that a locator keeps for LSPs
	MaxLabLabels = 14_900    // that one node has for LSPs
)

// DefaultMetric is the IGP metric of a link that gives none.
const DefaultMetric = 10

// ReservedNames are what the lab calls its own namespaces and speakers. No node may have one.
var ReservedNames = []string{WholePCE, "edge", NMSName}

// File is a whole topology.
type File struct {
	At          yamlfile.Node      `yaml:",self"`
	Version     int                `yaml:"version" min:"1" max:"1" doc:"The version of the format."`
	Name        string             `yaml:"name" doc:"The topology's name; by default that of the file."`
	Convergence *time.Duration     `yaml:"convergence" doc:"How long routes take to follow a change of carrier; by default 200ms."`
	ECMP        bool               `yaml:"ecmp" doc:"Share flows among all the paths of equal cost behind a node SID; by default one is taken."`
	SRv6        SRv6Format         `yaml:"srv6" doc:"Whether the nodes advertise full SRv6 SIDs, by default, or uSIDs."`
	CodePoints  *pcep.CodePoints   `yaml:"codepoints" doc:"Code points that differ from the defaults, for every speaker."`
	Nodes       yamlfile.Map[Node] `yaml:"nodes,required" most:"10000" doc:"The routers, by name."`
	Links       []Link             `yaml:"links,required" most:"100000" doc:"The links between the routers."`
	PCE         PCE                `yaml:"pce" doc:"What the PCE does, and how it speaks PCEP."`
	PCEs        yamlfile.Map[PCE]  `yaml:"pces" most:"16" doc:"In place of pce, several PCEs by name, each with the keys of pce."`
	Sessions    Family             `yaml:"sessions" doc:"The version of IP that PCEP runs over; by default ipv4."`
	NMS         *NMS               `yaml:"nms" doc:"Adds a management system, which sets measurements and receives them over gNMI."`
	LSPs        []LSP              `yaml:"lsps" most:"100000" doc:"The LSPs that are set up at the start."`
}

// Node is a router.
type Node struct {
	RouterID netip.Addr   `yaml:"router-id" doc:"The IPv4 loopback address; assigned from 10.255.0.1."`
	IPv6     netip.Addr   `yaml:"ipv6" doc:"The IPv6 loopback address; assigned from fd00:ffff::1."`
	SID      te.Label     `yaml:"sid" min:"16" max:"1048575" doc:"The node SID, as a label in the node's own SRGB; assigned from index 1."`
	SRGB     []te.Label   `yaml:"srgb" max:"1048575" doc:"The first and the last label that the node has for node SIDs; by default [16000, 23999]."`
	Locator  netip.Prefix `yaml:"locator" doc:"The SRv6 locator, /96 or shorter; a /48 is assigned from fc00::/32."`
	End      netip.Addr   `yaml:"end" doc:"The SRv6 End SID; assigned from the locator."`
	EndDT6   netip.Addr   `yaml:"end-dt6" doc:"The SRv6 End.DT6 SID; assigned from the locator."`
	MSD      uint8        `yaml:"msd" min:"1" doc:"The deepest segment list that the node accepts; by default 30."`
	Domain   string       `yaml:"domain" doc:"The node's domain, whose PCE is called pce-DOMAIN; all nodes have one, or none has."`
	PCC      Program      `yaml:"pcc" doc:"What runs as the node's PCC; by default the embedded one."`
	PCEs     []string     `yaml:"pces" most:"16" doc:"The PCEs that it has sessions with, in order of preference; by default all."`
	Speaker  `yaml:",inline"`
	HeadEnd  `yaml:",inline"`

	MaxReportsPerSecond int `yaml:"max-reports-per-second" min:"0" max:"1000000000" doc:"Paces the node's measurement reports; 0 means no limit."`
}

// Link joins two nodes. Each list has a member for each end.
type Link struct {
	Ends      []string       `yaml:"ends,required" doc:"The two nodes that the link joins."`
	Name      string         `yaml:"name" doc:"The link's name; by default made from its ends, as in a-b."`
	IPv4      []netip.Prefix `yaml:"ipv4" doc:"The two ends' addresses, with the subnet's length; a /30 is assigned from 10.0.0.0/9."`
	IPv6      []netip.Prefix `yaml:"ipv6" doc:"The two ends' addresses, with the subnet's length; a /64 is assigned from fd00::/32."`
	SIDs      []te.Label     `yaml:"sids" max:"1048575" doc:"The two ends' adjacency SIDs; assigned from 15000 on each node, also where 0 is given."`
	EndX      []netip.Addr   `yaml:"end-x" doc:"The two ends' SRv6 End.X SIDs; assigned from the locators."`
	SRLG      []te.SRLG      `yaml:"srlg" most:"64" doc:"The shared risk link groups that the link is in."`
	Direction `yaml:",inline"`
	Reverse   Direction `yaml:"reverse" doc:"What differs from the second end to the first."`
}

// Direction is what the two directions of a link may differ in.
type Direction struct {
	At          yamlfile.Node `yaml:",self"`
	Metric      *uint32       `yaml:"metric" doc:"The IGP metric; by default 10."`
	TEMetric    *uint32       `yaml:"te-metric" doc:"The TE metric; by default the IGP metric."`
	Colors      *te.Colors    `yaml:"colors" doc:"The administrative groups, one to a bit."`
	Utilization *units.Ratio  `yaml:"utilization" doc:"The load that the PCE assumes; no packets are sent for it."`
	Impairment  `yaml:",inline"`
}

// Impairment is what a link does to packets.
type Impairment struct {
	Delay     *time.Duration `yaml:"delay" doc:"The delay of each packet."`
	Jitter    *time.Duration `yaml:"jitter" doc:"Each packet's delay is uniform within this much of the delay."`
	Loss      *units.Ratio   `yaml:"loss" doc:"The share of packets that are lost."`
	Burst     *float64       `yaml:"burst" doc:"The mean length of a run of lost packets; 0 makes losses independent."`
	Rate      *units.Rate    `yaml:"rate" doc:"The capacity; 0 means unlimited."`
	Buffer    *uint32        `yaml:"buffer" doc:"How many packets can wait for the rate before more are dropped; 0 means the default of 1000."`
	Reorder   *units.Ratio   `yaml:"reorder" doc:"The share of packets that skip the delay."`
	Duplicate *units.Ratio   `yaml:"duplicate" doc:"The share of packets that are sent twice."`
	Corrupt   *units.Ratio   `yaml:"corrupt" doc:"The share of packets that have one bit flipped."`
}
