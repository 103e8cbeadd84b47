package pcc

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// isCandidate reports whether an LSP with these parameters is a candidate path
// of an SR Policy. The color of an MPLS-TE LSP is only reported (RFC 9863).
func (l *lsp) isCandidate(p *parameters) bool {
	return p.candidate.Color != 0 && l.dataplane != te.MPLSTE
}

// newCandidate returns the candidate path of an LSP that was given no more than a color and a preference.
func (l *lsp) newCandidate(color te.Color, preference te.Preference) srpolicy.CandidatePath {
	if color == 0 {
		return srpolicy.CandidatePath{}
	}
	id := pcep.CandidatePathID{Origin: pcep.OriginPCEP, Originator: l.source, Discriminator: uint32(l.id)}
	if l.own != nil {
		id.Origin = pcep.OriginConfiguration
	}
	return srpolicy.CandidatePath{
		Color: color, Preference: preference, Headend: l.source, Endpoint: l.destination, ID: id,
	}
}

// requestedCandidate returns an LSP's place in an SR Policy after a request of a PCE, and
// the encodings that the request used. What the request leaves out stays as it is.
func (h handler) requestedCandidate(
	l *lsp, object *pcep.LSP, a *pcep.Attributes,
) (srpolicy.CandidatePath, srpolicy.Encodings, pcep.ErrorCode) {
	old := l.candidate
	if code := h.checkPolicyAssociations(l, a.Associations); code != 0 {
		return old, 0, code
	}
	asked, in, statesPreference := srpolicy.Read(object, a)
	associated := asked.Headend.IsValid()
	switch {
	case asked.Color == 0 && object.Color != nil: // RFC 9863, section 2
		return old, 0, pcep.ErrInvalidColor
	case asked.Color == 0:
		return old, 0, 0
	case max(len(asked.PolicyName), len(asked.PathName)) > longestName:
		return old, 0, pcep.ErrCannotJoin
	case old.Color == 0:
		return l.completed(asked), in, 0
	case !associated && asked.Color != old.Color && l.isCandidate(&l.parameters):
		return old, 0, pcep.ErrInvalidColor
	case !associated:
		old.Color = asked.Color
		if statesPreference {
			old.Preference = asked.Preference
		}
		return old, in, 0
	case asked.Color != old.Color || asked.Endpoint != old.Endpoint: // RFC 9862, section 4.1
		return old, 0, pcep.ErrPolicyMismatch
	case asked.ID != old.ID && in&topofile.AssociationEncoding != 0: // RFC 9862, section 4.2
		return old, 0, pcep.ErrCandidatePathMismatch
	}
	asked.ID = old.ID
	return asked, in, 0
}

// completed fills in what the encoding of a new candidate path had no room for.
func (l *lsp) completed(asked srpolicy.CandidatePath) srpolicy.CandidatePath {
	assumed := l.newCandidate(asked.Color, asked.Preference)
	asked.Headend = cmp.Or(asked.Headend, assumed.Headend)
	asked.Endpoint = cmp.Or(asked.Endpoint, assumed.Endpoint)
	asked.ID = cmp.Or(asked.ID, assumed.ID)
	return asked
}

// checkPolicyAssociations applies RFC 9862, sections 4 to 4.5, to the ASSOCIATION objects of one request.
func (h handler) checkPolicyAssociations(l *lsp, all []pcep.Association) pcep.ErrorCode {
	seen := false
	for _, a := range all {
		if a.Type != pcep.SRPolicyAssociation {
			continue
		}
		elsewhere := h.config.Topology.NodeAt(a.Source) != h.config.Node
		switch p := a.Policy; {
		case !slices.Contains(h.session.open.AssociationTypes, a.Type):
			return pcep.ErrUnsupportedAssociation
		case seen || l.dataplane == te.MPLSTE:
			return pcep.ErrCannotJoin
		case p == nil || !p.Endpoint.IsValid() || p.CandidatePath == nil:
			return pcep.ErrMissingPolicyTLV
		case a.Remove || a.ID != srpolicy.AssociationID || elsewhere || p.Color == 0:
			return pcep.ErrPolicyMismatch
		}
		seen = true
	}
	return 0
}

// policyEncodings returns how a session is told of an LSP's candidate path and
// binding SID. Unless a key or RFC 9862 decides, a PCE also gets back what it sent.
func (s *session) policyEncodings(l *lsp, forced srpolicy.Encodings) srpolicy.Encodings {
	knowsColor := s.open.Color && s.Peer().Color
	chosen := srpolicy.Choose(forced, s.open, s.Peer())
	switch {
	case forced == 0 && l.dataplane == te.MPLSTE && knowsColor:
		return topofile.ColorTLVEncoding
	case forced == 0 && l.dataplane == te.MPLSTE:
		return topofile.CiscoEncoding
	case forced != 0 || chosen == topofile.AssociationEncoding || l.initiator != s.pce:
		return chosen
	case knowsColor:
		return chosen | l.encodings
	}
	return chosen | l.encodings&^topofile.ColorTLVEncoding // RFC 9863, section 2
}
