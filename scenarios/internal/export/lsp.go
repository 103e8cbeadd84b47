package export

import (
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// LSP returns an LSP as a topology lists it.
func LSP(lsp topologies.LSP) topofile.LSP {
	local := lsp.Local
	written := topofile.LSP{
		Name: lsp.Name, From: lsp.From.Name, To: lsp.To.Name, Dataplane: lsp.Dataplane, Initiator: lsp.Initiator,
		Local: topofile.Local{Quiet: local.Quiet, OnAnomaly: local.OnAnomaly, OnDown: local.OnDown, Protection: hops(local.Protection), Admit: local.Admit},
		Color: lsp.Color, Groups: groupsOf(lsp.Groups),
		LSPChange: topofile.LSPChange{
			Path: hops(lsp.Path), Segments: lsp.Segments, BindingSID: unlessZero(lsp.BindingSID),
			Wanted: topofile.Wanted{
				Via: places(lsp.Via), Exclude: places(lsp.Exclude.Places), ExcludeSRLG: lsp.Exclude.SRLGs, Constraints: lsp.Constraints,
			},
			Measure: measureOf(lsp.Measure), Unchecked: lsp.Unchecked,
		},
	}
	if lsp.MeasuredByNMS {
		written.MeasuredBy = topofile.MeasuredByNMS
	}
	if lsp.IPv6EndPoints {
		written.EndPoints = topofile.IPv6
	}
	if lsp.Color != 0 {
		written.Preference = &lsp.Preference
	}
	for _, list := range lsp.Paths {
		written.Paths = append(written.Paths, topofile.WeightedPath{Path: hops(list.Path), Segments: list.Segments, Weight: list.Weight})
	}
	return written
}

func groupsOf(groups topologies.Groups) topofile.Groups {
	written := topofile.Groups{
		Protection:    unlessZero(topofile.Protection(groups.Protection)),
		Bidirectional: unlessZero(topofile.Bidirectional(groups.Bidirectional)),
	}
	if d := groups.Disjoint; d.Group != 0 {
		written.Disjoint = &topofile.Disjoint{Group: d.Group, Kind: d.Kind, Strict: &d.Strict, Shortest: d.Shortest}
	}
	return written
}

func places(waypoints []topologies.Waypoint) (names []string) {
	for _, waypoint := range waypoints {
		if waypoint.Node != nil {
			names = append(names, waypoint.Node.Name)
		} else {
			names = append(names, waypoint.Link.Name)
		}
	}
	return names
}

// hops names each next node, or the link where several lead to that node.
func hops(path []*topologies.Port) (names []string) {
	for _, port := range path {
		parallel := func(other *topologies.Port) bool { return other != port && other.Peer.Node == port.Peer.Node }
		if slices.ContainsFunc(port.Node.Ports, parallel) {
			names = append(names, port.Link.Name)
		} else {
			names = append(names, port.Peer.Node.Name)
		}
	}
	return names
}

func measureOf(c pm.Config) *topofile.Measure {
	if !c.Enabled() {
		return nil
	}
	var written topofile.Measure
	if a := c.Delay; a != nil {
		written.Delay = &topofile.Delay{Modes: modesOf(a.Schedule), Probes: probesOf(a.Schedule), Reports: reportsOf(a)}
	}
	if a := c.Loss; a != nil {
		written.Loss = &topofile.Loss{Modes: modesOf(a.Schedule), Method: a.Methods, Probes: probesOf(a.Schedule), Reports: reportsOf(a)}
	}
	if a := c.Bandwidth; a != nil {
		written.Bandwidth = new(reportsOf(a))
	}
	if s := c.Liveness; s != nil {
		written.Liveness = &topofile.Liveness{Probes: probesOf(*s), Interval: &s.Interval}
	}
	return &written
}

// modesOf is never nil, which would stand for the default mode.
func modesOf(s pm.Schedule) []pm.Mode { return append([]pm.Mode{}, s.Modes.Each()...) }

func probesOf(s pm.Schedule) topofile.Probes {
	return topofile.Probes{Protocol: s.Protocol, Transmit: &s.Transmit}
}

func reportsOf[V pm.Value](a *pm.Attributes[V]) topofile.Reports[V] {
	return topofile.Reports[V]{
		Interval: &a.Interval, Report: &a.Report,
		Threshold: a.Threshold, Percent: topofile.Percent(a.Percent), Minimum: a.Minimum, Upper: a.Upper, Lower: a.Lower,
	}
}
