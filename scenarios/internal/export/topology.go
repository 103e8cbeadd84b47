// Package export writes a checked topology back in the topology format, with
// every address, SID and default filled in, for programs that are not pceplab.
package export

import (
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Topology returns the file that {topology} names, with the LSPs that are wanted.
// It names no program, so that any speaker can take it as its own configuration.
func Topology(t *topologies.Topology, wanted func(topologies.LSP) bool) ([]byte, error) {
	file := topofile.File{Version: topofile.Version, Name: t.Name, Convergence: &t.Convergence, ECMP: t.ECMP}
	if t.MicroSIDs {
		file.SRv6 = topofile.MicroSIDs
	}
	if t.IPv6Sessions {
		file.Sessions = topofile.IPv6
	}
	if t.PCEs == nil {
		file.PCE = pceOf(&t.PCE)
	}
	for i := range t.PCEs {
		file.PCEs = append(file.PCEs, yamlfile.Named[topofile.PCE]{Name: t.PCEs[i].Name, Value: pceOf(&t.PCEs[i])})
	}
	if t.NMS != nil {
		file.NMS = &topofile.NMS{OnAnomaly: t.NMS.OnAnomaly, OnDown: t.NMS.OnDown}
	}
	for _, node := range t.Nodes {
		file.Nodes = append(file.Nodes, yamlfile.Named[topofile.Node]{Name: node.Name, Value: nodeOf(node, management.PCEsOf(t, node))})
	}
	for _, link := range t.Links {
		file.Links = append(file.Links, linkOf(link))
	}
	for _, lsp := range t.LSPs {
		if wanted(lsp) {
			file.LSPs = append(file.LSPs, LSP(lsp))
		}
	}
	text, err := yamlfile.Marshal(file)
	return append([]byte(results.TopologyHeading+"\n"), text...), err
}

func pceOf(pce *topologies.PCE) topofile.PCE {
	written := topofile.PCE{Speaker: speakerOf(&pce.Speaker), Policy: topofile.Policy(pce.Policy)}
	if r := pce.Reroute; r != nil {
		written.Reroute = &topofile.Reroute{HoldDown: &r.HoldDown}
	}
	if p := pce.Probing; p != nil {
		written.Probing = &topofile.Probing{Transmit: &p.Transmit, Interval: &p.Interval, History: &p.History, Damping: &p.Damping}
	}
	return written
}

func nodeOf(node *topologies.Node, pces []management.PCE) topofile.Node {
	written := topofile.Node{
		RouterID: node.RouterID, IPv6: node.IPv6, SID: node.SID, Locator: node.Locator, End: node.End(), EndDT6: node.Decap(),
		MSD: node.MSD, Domain: node.Domain, Speaker: speakerOf(&node.Speaker), MaxReportsPerSecond: node.MaxReportsPerSecond,
		PCEs: node.PCEs,
		HeadEnd: topofile.HeadEnd{
			RedelegationTimeout: &node.RedelegationTimeout, StateTimeout: &node.StateTimeout,
			RequestFirst: node.RequestFirst, ObeyAdminFlag: node.ObeyAdminFlag,
		},
	}
	if _, indexed := node.SRGB.Index(node.SID); indexed { // any other node has the default SRGB
		written.SRGB = []te.Label{node.SRGB.First, node.SRGB.Last}
	}
	if node.Program.Kind == topologies.Absent {
		written.PCC.BuiltIn = topofile.NoPCC
	}
	secure(&written.Speaker, node, pces)
	return written
}

// secure writes a node's md5 and tls so that each of its sessions gets the right ones. A node that leaves them out inherits each PCE's.
func secure(written *topofile.Speaker, node *topologies.Node, pces []management.PCE) {
	for _, pce := range pces {
		if pce.Settings.MD5 != "" {
			written.MD5 = &node.MD5
		}
		if pce.Settings.TLS != nil && node.TLS == nil {
			written.TLS = &topofile.TLS{}
		}
	}
	for _, pce := range pces {
		md5, tls := node.SecurityWith(pce.Settings)
		if md5 != node.MD5 {
			written.MD5 = nil
		}
		if (tls == nil) != (node.TLS == nil) {
			written.TLS = nil
		}
	}
}

func speakerOf(s *topologies.Speaker) topofile.Speaker {
	written := topofile.Speaker{
		Overwhelm: topofile.Overwhelm(s.Overwhelm), Dialect: s.Dialect, Keepalive: &s.Keepalive, DeadTimer: &s.DeadTimer,
		MD5: unlessZero(s.MD5), MaxMeasuredLSPs: s.MaxMeasuredLSPs, IgnoreCapabilities: s.IgnoreCapabilities,
		Open: topofile.Open{Omit: members(s.Encodings.Omitted)}, PolicyEncodings: members(s.Encodings.Policy),
		SIDForm: s.Encodings.SIDForm, NAI: s.Encodings.NAI,
	}
	if types := s.Encodings.SetupTypes(); !slices.Equal(types, topofile.Encodings{}.SetupTypes()) {
		written.Open.SetupTypes = types
	}
	if s.CodePoints != pcep.DefaultCodePoints() {
		written.CodePoints = &s.CodePoints
	}
	if s.TLS != nil {
		written.TLS = &topofile.TLS{On: true, Certificates: topofile.Certificates(*s.TLS)}
	}
	if c := s.Capabilities; c != pm.AllCapabilities() {
		written.Capabilities = topofile.Capabilities{
			Delay: append([]pm.Mode{}, c.Delay.Each()...), Loss: topofile.LossCapabilities(c.Loss, c.LossMethods),
			Bandwidth: &c.Bandwidth, Liveness: &c.Liveness,
		}
	}
	return written
}

func linkOf(link *topologies.Link) topofile.Link {
	a, b := link.Ends[0], link.Ends[1]
	written := topofile.Link{
		Ends: []string{a.Node.Name, b.Node.Name}, Name: link.Name, SRLG: link.SRLGs(),
		IPv4: []netip.Prefix{a.IPv4, b.IPv4}, IPv6: []netip.Prefix{a.IPv6, b.IPv6},
		SIDs: []te.Label{a.SID, b.SID}, EndX: []netip.Addr{a.EndX, b.EndX},
		Direction: directionOf(a, &topologies.Port{}), Reverse: directionOf(b, a),
	}
	written.Metric, written.TEMetric = &a.Metric, &a.TEMetric
	return written
}

// directionOf gives the values in which a port differs from another.
func directionOf(port, base *topologies.Port) topofile.Direction {
	own, other := port.Impairment, base.Impairment
	return topofile.Direction{
		Metric: unless(port.Metric, base.Metric), TEMetric: unless(port.TEMetric, base.TEMetric),
		Colors: unless(port.Colors, base.Colors), Utilization: unless(port.Utilization, base.Utilization),
		Impairment: topofile.Impairment{
			Delay: unless(own.Delay, other.Delay), Jitter: unless(own.Jitter, other.Jitter),
			Loss: unless(own.Loss, other.Loss), Burst: unless(own.Burst, other.Burst),
			Rate: unless(own.Rate, other.Rate), Buffer: unless(own.Buffer, other.Buffer),
			Reorder: unless(own.Reorder, other.Reorder), Duplicate: unless(own.Duplicate, other.Duplicate), Corrupt: unless(own.Corrupt, other.Corrupt),
		},
	}
}

// members lists the bits of a set.
func members[T ~uint8](set T) (list []T) {
	for bit := T(1); bit != 0; bit <<= 1 {
		if set&bit != 0 {
			list = append(list, bit)
		}
	}
	return list
}

// unless leaves a key out if its value is the one that is implied.
func unless[T comparable](value, implied T) *T {
	if value == implied {
		return nil
	}
	return &value
}

func unlessZero[T comparable](value T) *T { return unless(value, *new(T)) }
