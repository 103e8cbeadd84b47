package pcc

import (
	"cmp"
	"fmt"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// outlook is the part of an LSP's report that other LSPs and the network can change. It can be compared.
type outlook struct {
	state   pcep.LSPState
	binding te.SID
	lists   [forwarding.MaxShares]pcep.LSPState
}

func (l *lsp) outlook() outlook {
	o := outlook{state: l.state(), binding: l.bindingSID()}
	for i, list := range l.lists {
		o.lists[i] = list.state()
	}
	return o
}

// announcement is what the PCEs were last told of an LSP, as far as the next report must take it back.
type announcement struct {
	outlook
	groups   []pcep.Association
	instance uint16
}

func (s *segmentList) state() pcep.LSPState {
	switch {
	case s.carrying:
		return pcep.LSPActive
	case s.valid:
		return pcep.LSPUp
	}
	return pcep.LSPDown
}

// object returns the LSP object of a report or a request to a PCE (RFC 8231, section 7.3).
func (l *lsp) object(to *peer) pcep.LSP {
	object := pcep.LSP{
		ID: l.id, Name: l.name, Delegate: l.delegatedTo() == to, Create: l.own == nil,
		Admin: l.disabled == 0, State: l.state(), Error: cmp.Or(l.disabled, l.refusedRoute),
		Identifiers: pcep.Identifiers{
			Source: l.source, Destination: l.destination, ExtendedID: l.source,
			TunnelID: uint16(l.id), LSPID: l.instance,
		},
	}
	if s := l.steering; s != nil && s.failed {
		object.Error = cmp.Or(object.Error, pcep.LSPErrorInternal)
	}
	if l.steering != nil && l.group(pcep.PathProtection) != nil {
		object.Identifiers.TunnelID = l.steering.tunnelID // RFC 8745, section 3.1
	}
	return object
}

// stateReport returns an LSP's state as a session is to be told it, with the withdrawal of what
// it had before. Each report carries the attributes in force (draft-gandhi-pce-pm, section 9.1).
func (s *session) stateReport(l *lsp, before announcement, forced srpolicy.Encodings) pcep.Report {
	report := pcep.Report{Dataplane: l.dataplane, LSP: l.object(s.pce), Attributes: l.Attributes}
	report.Measure = s.visibleMeasurements(l)
	report.Associations = s.knownGroups(l.Associations)
	for _, left := range s.knownGroups(before.groups) {
		if indexOfGroup(l.Associations, left.AssociationGroup) < 0 {
			left.Remove = true
			report.Associations = append(report.Associations, left)
		}
	}
	in := s.policyEncodings(l, forced)
	srpolicy.Write(l.candidate, in, &report.LSP, &report.Attributes)
	if l.candidate.Color == 0 && forced == 0 {
		// RFC 9604's TLV needs no capability, and only a color calls for Cisco's alone.
		in |= topofile.AssociationEncoding
	}
	report.LSP.Bindings = srpolicy.Bindings(before.binding, l.bindingSID(), in)

	for _, r := range s.visibleRoutes(l) {
		entry := pcep.SegmentList{ID: r.id, Weight: r.weight, ERO: r.ero}
		if list := l.list(r.id); list != nil {
			entry.State, entry.RRO = list.state(), list.rro
		}
		if r.id == 0 || !s.knowsLists() {
			report.ERO, report.RRO = entry.ERO, entry.RRO
			break
		}
		report.Lists = append(report.Lists, entry)
	}
	return report
}

// knowsLists reports whether PATH-ATTRIB objects may be sent (draft-ietf-pce-multipath-14, section 5.1.1).
func (s *session) knowsLists() bool { return s.open.Multipath != nil && s.Peer().Multipath != nil }

// visibleRoutes returns the paths of an LSP that the PCE is told of: without PATH-ATTRIB, only the first.
func (s *session) visibleRoutes(l *lsp) routes {
	if s.knowsLists() {
		return l.routes
	}
	return l.routes[:min(len(l.routes), 1)]
}

// knownGroups returns, in a new slice, the groups whose type both Opens list.
func (s *session) knownGroups(groups []pcep.Association) []pcep.Association {
	var known []pcep.Association
	for _, a := range groups {
		if srpolicy.Negotiated(s.open, s.Peer(), a.Type) {
			known = append(known, a)
		}
	}
	return known
}

// omissions says what the PCE cannot be told of an LSP.
func (s *session) omissions(l *lsp) (reasons []string) {
	for _, a := range l.Associations {
		if !srpolicy.Negotiated(s.open, s.Peer(), a.Type) {
			reasons = append(reasons,
				fmt.Sprintf("group %d is left out, since not both Opens list association type %d", a.ID, a.Type))
		}
	}
	if len(s.visibleRoutes(l)) < len(l.routes) {
		reasons = append(reasons, "only its first segment list is reported, since not both Opens have MULTIPATH-CAP")
	}
	return reasons
}
