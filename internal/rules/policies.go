package rules

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	policyAnnounced  = must("rfc9862/4/association-type", "An SR Policy association is used only if both Opens list its type.")
	policyMissing    = must("rfc9862/4/association-missing", "Where both Opens allow it, an SR LSP with a color begins with an SR Policy association.")
	policyTwice      = must("rfc9862/4/one-policy", "An LSP is in at most one SR Policy association.")
	policyChanged    = must("rfc9862/4.1/policy-constant", "A candidate path keeps its head-end, color and endpoint.")
	candidateChanged = must("rfc9862/4.2/candidate-constant", "A candidate path keeps its identifier.")
	candidateShared  = must("rfc9862/4.2/candidate-unique", "No two candidate paths of a policy have the same identifier.")
	policyParameters = must("rfc9862/4.4/parameters", "An SR Policy association has ID 1, the head-end as its source, an endpoint, and a color other than 0.")
	candidateMissing = must("rfc9862/4.5/candidate-path-id", "An SR Policy association has the SRPOLICY-CPATH-ID TLV.")
	policyName       = must("rfc9862/4.5.1/name", "The name of a policy or a candidate path is printable ASCII.")
	candidateOrigin  = must("rfc9862/4.5.2/origin", "A candidate path that a PCE initiates has Protocol-Origin 10.")
	policyCapability = must("rfc9862/5.1/capability", "An SR Policy association is used only if both Opens have SRPOLICY-CAPABILITY.")
	policyFlags      = must("rfc9862/5.1/flags", "The TLVs for priority, explicit null and invalidation are sent only to a peer that announces each.")
	policyRequest    = must("rfc9862/5.3/stateless", "A path for an SR Policy is requested only of a PCE that announces the L flag.")

	colorAnnounced = must("rfc9863/2/capability", "A speaker that announces the COLOR TLV sends it only to a peer that does too.")
	colorBesides   = must("rfc9863/2/sr-policy", "A speaker that announces the COLOR TLV does not send it for an SR path if both Opens allow the SR Policy association.")
)

// candidate identifies a candidate path among all those of a PCC. The zero value is none.
type candidate struct {
	policyID
	id pcep.CandidatePathID
}

type policyID struct {
	headend, endpoint netip.Addr
	color             te.Color
}

// candidateOf returns the zero value unless the attributes have a whole SR Policy association.
func candidateOf(a *pcep.Attributes) candidate {
	for i := range a.Associations {
		association := &a.Associations[i]
		if p := association.Policy; association.Type == pcep.SRPolicyAssociation && !association.Remove && p.CandidatePath != nil {
			return candidate{policyID{association.Source, p.Endpoint, p.Color}, *p.CandidatePath}
		}
	}
	return candidate{}
}

// policies holds the rules of RFC 9862 and RFC 9863.
type policies struct{ turn }

func allowsPolicies(open *pcep.Open) bool {
	return open.SRPolicy != nil && slices.Contains(open.AssociationTypes, pcep.SRPolicyAssociation)
}

func (p policies) judgeAssociation(a *pcep.Association, in pcep.MessageType) {
	policy := a.Policy
	whose, lacks := p.eitherLacks(func(open *pcep.Open) bool { return open.SRPolicy != nil })
	p.check(lacks, policyCapability, "%s Open lacks it", whose)
	if open := p.peer.open; in == pcep.TypePCReq && !lacks && open != nil {
		p.check(!open.SRPolicy.Stateless, policyRequest, "the PCE's Open lacks the L flag")
	}
	switch {
	case a.ID != 1:
		p.blame(policyParameters, "the Association ID is %d", a.ID)
	case !policy.Endpoint.IsValid():
		p.blame(policyParameters, "it has no Extended Association ID with a color and an endpoint")
	case policy.Color == 0:
		p.blame(policyParameters, "the color is 0")
	case in == pcep.TypePCInitiate && p.Head != nil && p.Network != nil:
		source := p.Network.Topology.NodeAt(a.Source)
		p.check(source != nil && source != p.Head, policyParameters, "the source is %v, and the head-end is %s", a.Source, p.Head.Name)
	}
	if id := policy.CandidatePath; id == nil {
		p.blame(candidateMissing, "the association for color %d has none", policy.Color)
	} else {
		p.check(in == pcep.TypePCInitiate && id.Origin != pcep.OriginPCEP, candidateOrigin, "the Protocol-Origin is %d", uint8(id.Origin))
	}
	for _, name := range []string{policy.PolicyName, policy.PathName} {
		p.check(strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' }), policyName, "a name is %.100q", name)
	}
}

// judgeTLVs takes an item that has an LSP object.
func (p policies) judgeTLVs(it item) {
	const priorityTLV = 68 // which those for explicit null and invalidation follow
	own, peer := p.own.open, p.peer.open
	if own == nil || peer == nil {
		return
	}
	if it.object.Color != nil && own.Color {
		p.check(!peer.Color, colorAnnounced, "the peer's Open lacks the color capability")
		p.check(it.dataplane != te.MPLSTE && p.negotiated(allowsPolicies), colorBesides,
			"color %d is in the COLOR TLV, though both Opens allow the SR Policy association", *it.object.Color)
	}
	if own.SRPolicy == nil || it.object.Unknown == nil {
		return
	}
	has := orZero(peer.SRPolicy)
	for typ, announced := range [...]bool{has.Priority, has.ExplicitNull, has.Invalidation} {
		p.check(!announced && hasTLV(it.object.Unknown, priorityTLV+uint16(typ)), policyFlags, "the peer's Open lacks the flag for TLV %d", priorityTLV+typ)
	}
}

// judgeBeginning takes the message with which the sender originates an LSP.
func (p policies) judgeBeginning(it item) {
	path, in, _ := srpolicy.Read(it.object, it.Attributes)
	p.check(path.Color != 0 && in&topofile.AssociationEncoding == 0 && it.dataplane != te.MPLSTE && p.negotiated(allowsPolicies),
		policyMissing, "color %d comes only in another encoding", path.Color)
}

// judgeConstant takes what either speaker says of an LSP that has been reported.
func (p policies) judgeConstant(l *lsp, said candidate) {
	switch was := l.candidate; {
	case was == candidate{} || said == candidate{}:
	case said.policyID != was.policyID:
		p.blame(policyChanged, "it was of color %d from %v to %v, and is of color %d from %v to %v",
			was.color, was.headend, was.endpoint, said.color, said.headend, said.endpoint)
	case said.id != was.id:
		p.blame(candidateChanged, "it was %s, and is %s", describeCandidate(was.id), describeCandidate(said.id))
	}
}

func describeCandidate(id pcep.CandidatePathID) string {
	return fmt.Sprintf("number %d of %v in AS %d with origin %d", id.Discriminator, id.Originator, id.ASN, uint8(id.Origin))
}

// judgeReport keeps the table of the PCC's candidate paths.
func (p policies) judgeReport(report *pcep.Report, l *lsp) {
	if path, in, _ := srpolicy.Read(&report.LSP, &report.Attributes); in != 0 {
		l.color = path.Color
	}
	said := candidateOf(&report.Attributes)
	leaves := report.LSP.Remove || slices.ContainsFunc(report.Associations, func(a pcep.Association) bool { return srpolicy.IsPolicy(a) && a.Remove })
	switch {
	case leaves:
		said = candidate{}
	case said == candidate{} || said == l.candidate:
		return
	}
	p.judgeConstant(l, said)
	if p.candidates[l.candidate] == l {
		delete(p.candidates, l.candidate)
	}
	if l.candidate = said; leaves {
		return
	}
	if other := p.candidates[said]; other != nil {
		p.blame(candidateShared, "%.100q is %s too", other.name, describeCandidate(said.id))
	}
	p.candidates[said] = l
}

// judgeInitiation blames a PCE for the identifier of a candidate path that it must know to exist.
func (p policies) judgeInitiation(n *pcep.Initiation) {
	said := candidateOf(&n.Attributes)
	if other := p.candidates[said]; other != nil && other.name != n.LSP.Name && p.names[other.name] == other && p.hasHeard(other.appeared) {
		p.blame(candidateShared, "%.100q is %s too", other.name, describeCandidate(said.id))
	}
}
