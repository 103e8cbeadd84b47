package needs

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// This file is about the extensions for SR Policy and association groups.

// extension is something that an Open announces, and that a topology's key open can leave out.
type extension struct {
	name      string
	omittedBy topofile.OpenTLV
	isIn      func(*pcep.Open) bool
}

func association(name string, omittedBy topofile.OpenTLV, types ...pcep.AssociationType) extension {
	return extension{name, topofile.AssociationTLV | omittedBy, func(open *pcep.Open) bool {
		return slices.ContainsFunc(types, func(typ pcep.AssociationType) bool { return slices.Contains(open.AssociationTypes, typ) })
	}}
}

var (
	srPolicy = association("the SR Policy association", topofile.SRPolicyTLV, pcep.SRPolicyAssociation, pcep.JuniperPolicyAssociation)
	color    = extension{"SR Policy or colors", srPolicy.omittedBy | topofile.ColorFlag, func(open *pcep.Open) bool {
		return open.Color || srPolicy.isIn(open)
	}}
)

func weightedLists(count int) extension {
	return extension{fmt.Sprintf("%d weighted segment lists", count), topofile.MultipathTLV, func(open *pcep.Open) bool {
		return open.Multipath != nil && open.Multipath.Weight && int(open.Multipath.Paths) >= count
	}}
}

// extensionsFor lists what a speaker must announce to take part in an LSP.
func extensionsFor(m *roster.Member, lsp *topologies.LSP) (needed []extension) {
	switch {
	case lsp.Color == 0 || m.Program.Kind == topologies.FRR: // which reads Cisco's object unannounced
	case lsp.Preference != te.DefaultPreference:
		needed = append(needed, srPolicy)
	default:
		needed = append(needed, color)
	}
	if len(lsp.Paths) > 1 {
		needed = append(needed, weightedLists(len(lsp.Paths)))
	}
	for _, group := range speaker.Groups(lsp) {
		// A PCE keeps the paths of its own LSPs apart without the head-end's help.
		if group.Type != pcep.Disjoint || m.IsPCE() || lsp.Initiator == topologies.ByPCC {
			needed = append(needed, association(fmt.Sprint("association type ", uint16(group.Type)), 0, group.Type))
		}
	}
	return needed
}

// lackedExtension names the first extension that an LSP needs and an Open
// lacks, or returns "". A scenario may be about a speaker that leaves one out.
func lackedExtension(m *roster.Member, lsp *topologies.LSP, open *pcep.Open) string {
	for _, needed := range extensionsFor(m, lsp) {
		if m.Settings().Encodings.Omitted&needed.omittedBy == 0 && !needed.isIn(open) {
			return needed.name
		}
	}
	return ""
}

// announcesOmitted reports whether an Open has something that the topology's key open leaves out.
func announcesOmitted(keys topofile.Encodings, open *pcep.Open) bool {
	allowed := *open
	speaker.Restrict(&allowed, keys)
	isWithheld := func(d te.Dataplane) bool { return !slices.Contains(allowed.Dataplanes, d) }
	isDropped := func(typ pcep.AssociationType) bool { return !slices.Contains(allowed.AssociationTypes, typ) }
	return open.Color != allowed.Color || open.Multipath != allowed.Multipath || open.SRPolicy != allowed.SRPolicy ||
		open.EarlySR && keys.Omitted&topofile.EarlySRTLV != 0 ||
		slices.ContainsFunc(open.Dataplanes, isWithheld) || slices.ContainsFunc(open.AssociationTypes, isDropped)
}

// hasOlderPeer reports whether a speaker has a peer that is set to do without RFC 9862, whatever the speaker announces.
func hasOlderPeer(m *roster.Member) bool {
	isOlder := func(keys topofile.Encodings) bool {
		return keys.Policy&^topofile.AssociationEncoding != 0 || keys.Omitted&srPolicy.omittedBy != 0
	}
	if m.Node != nil {
		return slices.ContainsFunc(m.PCEs, func(pce management.PCE) bool { return isOlder(pce.Settings.Encodings) })
	}
	return slices.ContainsFunc(m.Topology.Nodes, func(node *topologies.Node) bool { return m.PCE().Serves(node) && isOlder(node.Encodings) })
}

// lacksNAIResolution reports whether a PCC would be sent segments without SIDs, and does not take them (RFC 8664, section 4.1.2).
func lacksNAIResolution(m *roster.Member, open *pcep.Open) bool {
	sendsNAIAlone := func(pce management.PCE) bool { return pce.Settings.Encodings.NAI == topofile.NAIAlone }
	return m.Node != nil && !open.ResolvesNAI && slices.ContainsFunc(m.PCEs, sendsNAIAlone)
}

// ignoresBinding reports whether a head-end has set an LSP up without the binding SID
// that it was given. No Open announces bindings, and a PCC may ignore the TLV (RFC 9604, section 5).
func (n *Needs) ignoresBinding(name string, reported events.LSP) bool {
	if reported.BindingSID != "" || reported.State != events.LSPUp && reported.State != events.LSPActive {
		return false
	}
	if i := slices.IndexFunc(n.Created, func(lsp topologies.LSP) bool { return lsp.Name == name }); i >= 0 {
		return !n.Created[i].BindingSID.IsZero()
	}
	lsp, err := n.Topology.LSP(name)
	return err == nil && !lsp.BindingSID.IsZero()
}
