package scenarios

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/scenarios/internal/packets"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// locatedLSP is an LSP as a step that sends packets needs it.
type locatedLSP struct {
	packets.Entry
	report observe.LSP // zero if there has been none
}

// paths returns the LSP's reported paths, but for those that do not fit the network.
func (found locatedLSP) paths() (paths [][]string) {
	for _, list := range found.report.Lists {
		if list.Path != nil {
			paths = append(paths, speaker.NodeNames(list.Path))
		}
	}
	if paths == nil && found.report.Path != nil {
		paths = append(paths, speaker.NodeNames(found.report.Path))
	}
	return paths
}

// locate finds an LSP by its definition and by what its head-end has reported, of which a peer's own LSP has only the second.
func (l *Lab) locate(name string) (locatedLSP, error) {
	lsp, _ := l.scope.lsps.Get(name)
	return l.locateAt(lsp.From, name)
}

// locateAt is locate for the LSP of one head-end, or for nil of any.
func (l *Lab) locateAt(head *topologies.Node, name string) (found locatedLSP, err error) {
	lsp, undefined := l.scope.lsps.Get(name)
	reports := slices.DeleteFunc(l.wire.Reported(name), func(r observe.Report) bool { return head != nil && r.Head != head })
	switch {
	case len(reports) > 1:
		return found, fmt.Errorf("both %s and %s have an LSP named %q", reports[0].Head.Name, reports[1].Head.Name, name)
	case len(reports) == 1:
		r := reports[0]
		if lsp.From != r.Head {
			lsp.To = nil
		}
		lsp.From, lsp.To, lsp.Dataplane = r.Head, cmp.Or(lsp.To, r.Tail), r.Dataplane
		found.Binding, found.report = r.Binding, r.LSP
	case undefined != nil || !l.scope.roster.PCC(lsp.From).Embedded:
		return found, fmt.Errorf("no PCC has reported an LSP named %q", name)
	}
	if lsp.To == nil {
		return found, fmt.Errorf("the report of LSP %q names no node as its tail", name)
	}
	found.Head, found.Tail, found.Destination = lsp.From, lsp.To, speaker.EndPoint(lsp.To, lsp.Dataplane)
	// Every candidate path reports its policy's binding SID, but an embedded PCC has a way into each of them.
	asks := found.Binding == (te.Segment{}) || l.scope.roster.PCC(lsp.From).Embedded
	if ingress, err := supervisor.Find[speakers.Ingress](l.running, lsp.From.Name); err == nil && asks {
		binding, destination := ingress.Entry(name, lsp.To)
		found.Binding, found.Destination = binding, cmp.Or(destination, found.Destination)
	}
	return found, nil
}

// locatePolicy finds the way into an SR Policy. Its report is that of the candidate path that forwards, if one does.
func (l *Lab) locatePolicy(head, tail *topologies.Node, color te.Color) (locatedLSP, error) {
	candidates := l.candidates(head, tail, color)
	if candidates == nil {
		return locatedLSP{}, fmt.Errorf("%s has reported no SR Policy of color %d to %s", head.Name, color, tail.Name)
	}
	active := slices.IndexFunc(candidates, func(c candidate) bool { return c.report.State == events.LSPActive })
	chosen := candidates[max(active, 0)]
	if active < 0 && len(candidates) > 1 {
		chosen.report = observe.LSP{}
	}
	if ingress, err := supervisor.Find[speakers.PolicyIngress](l.running, head.Name); err == nil {
		chosen.Binding = ingress.PolicyEntry(chosen.name)
	}
	return chosen.locatedLSP, nil
}

type candidate struct {
	locatedLSP
	name string
}

// candidates returns the candidate paths of an SR Policy. An LSP that is reported with no color counts by its
// definition, since not every PCC reports one, unless it is an embedded PCC that a PCE had to tell the color.
func (l *Lab) candidates(head, tail *topologies.Node, color te.Color) (all []candidate) {
	var names []string
	for _, lsp := range l.scope.defined(func(lsp topologies.LSP) bool { return lsp.From == head && lsp.Color == color }) {
		names = append(names, lsp.Name)
	}
	for _, session := range l.wire.Status() {
		for _, lsp := range session.LSPs {
			if session.PCC.Node == head && lsp.Policy.Color == color && !slices.Contains(names, lsp.Name) {
				names = append(names, lsp.Name)
			}
		}
	}
	for _, name := range names {
		found, err := l.locateAt(head, name)
		definition, _ := l.scope.lsps.Get(name)
		mayBeSilent := !l.scope.roster.PCC(head).Embedded || definition.Initiator == topologies.ByPCC
		if reported := found.report.Policy.Color; err == nil && found.Tail == tail && (reported == color || reported == 0 && mayBeSilent) {
			all = append(all, candidate{found, name})
		}
	}
	return all
}

// standsBy reports whether an LSP is an outside PCC's candidate path whose policy forwards over another.
func (l *Lab) standsBy(name string, found locatedLSP) bool {
	definition, _ := l.scope.lsps.Get(name)
	color := cmp.Or(found.report.Policy.Color, definition.Color)
	if color == 0 || found.report.State == events.LSPActive || l.scope.roster.PCC(found.Head).Embedded {
		return false
	}
	return slices.ContainsFunc(l.candidates(found.Head, found.Tail, color), func(c candidate) bool { return c.report.State == events.LSPActive })
}
