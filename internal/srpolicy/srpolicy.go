// Package srpolicy reads a candidate path of an SR Policy from any of the
// encodings that speakers use, and writes it in those that a peer understands.
package srpolicy

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// CandidatePath is what a message says of an LSP's place in an SR Policy. It can be compared.
type CandidatePath struct {
	Color      te.Color // 0 if the LSP is in no policy
	Preference te.Preference

	// Only an association has these. Headend and Endpoint are not valid without one.
	Headend, Endpoint    netip.Addr
	ID                   pcep.CandidatePathID
	PolicyName, PathName string
}

// Encodings is a set of ways to write a candidate path.
type Encodings = topofile.PolicyEncoding

// AssociationID is that of every SR Policy association (RFC 9862, section 4.4).
const AssociationID = 1

// IsPolicy reports whether an association is that of an SR Policy, in either encoding.
func IsPolicy(a pcep.Association) bool {
	return a.Type == pcep.SRPolicyAssociation || a.Type == pcep.JuniperPolicyAssociation
}

// Read returns the candidate path that a message describes, and every encoding
// that it came in. An association decides over the COLOR TLV (RFC 9863, section 2),
// and that over the vendor object. stated says that it gave a preference.
func Read(lsp *pcep.LSP, a *pcep.Attributes) (path CandidatePath, in Encodings, stated bool) {
	var preference *te.Preference
	if cisco := a.Cisco; cisco != nil && cisco.Color != nil {
		in |= topofile.CiscoEncoding
		path.Color, preference = *cisco.Color, cisco.Preference
	}
	if lsp != nil && lsp.Color != nil {
		in |= topofile.ColorTLVEncoding
		path.Color = *lsp.Color
	}
	for i := range slices.Backward(a.Associations) {
		association := &a.Associations[i]
		p := association.Policy
		if p == nil || association.Remove {
			continue
		}
		if association.Type == pcep.SRPolicyAssociation {
			in |= topofile.AssociationEncoding
		} else {
			in |= topofile.JuniperEncoding
		}
		path = CandidatePath{
			Color: p.Color, Headend: association.Source, Endpoint: p.Endpoint, PolicyName: p.PolicyName, PathName: p.PathName,
		}
		if p.CandidatePath != nil {
			path.ID = *p.CandidatePath
		}
		preference = cmp.Or(p.Preference, preference)
	}
	if path.Color == 0 {
		return CandidatePath{}, in, false
	}
	path.Preference = te.DefaultPreference
	if preference != nil {
		path.Preference = *preference
	}
	return path, in, preference != nil
}

// Choose returns the encodings for a session: those that a key forces, or else
// the one that both Opens allow. A peer that announces none gets Cisco's, which
// IOS XR and FRR read unannounced and which any other speaker may ignore.
func Choose(forced Encodings, local, peer *pcep.Open) Encodings {
	switch {
	case forced != 0:
		return forced
	case Negotiated(local, peer, pcep.SRPolicyAssociation):
		return topofile.AssociationEncoding
	case slices.Contains(peer.AssociationTypes, pcep.JuniperPolicyAssociation):
		return topofile.JuniperEncoding
	case local.Color && peer.Color:
		return topofile.ColorTLVEncoding
	}
	return topofile.CiscoEncoding
}

// Negotiated reports whether both Opens list an association type.
func Negotiated(local, peer *pcep.Open, typ pcep.AssociationType) bool {
	return slices.Contains(local.AssociationTypes, typ) && slices.Contains(peer.AssociationTypes, typ)
}

// Write puts a candidate path into a message, in the place of any that it holds.
// It does not change what the message's fields pointed to before.
func Write(path CandidatePath, in Encodings, lsp *pcep.LSP, a *pcep.Attributes) {
	lsp.Color, a.Cisco = nil, nil
	if slices.ContainsFunc(a.Associations, IsPolicy) {
		a.Associations = slices.DeleteFunc(slices.Clone(a.Associations), IsPolicy)
	}
	if path.Color == 0 {
		return
	}
	if in&topofile.AssociationEncoding != 0 {
		a.Associations = append(slices.Clip(a.Associations), path.association(pcep.SRPolicyAssociation))
	}
	if in&topofile.JuniperEncoding != 0 {
		a.Associations = append(slices.Clip(a.Associations), path.association(pcep.JuniperPolicyAssociation))
	}
	if in&topofile.ColorTLVEncoding != 0 {
		lsp.Color = new(path.Color)
	}
	if in&topofile.CiscoEncoding != 0 {
		a.Cisco = &pcep.CiscoPolicy{Color: new(path.Color), Preference: new(path.Preference)}
	}
}

func (p CandidatePath) association(typ pcep.AssociationType) pcep.Association {
	return pcep.Association{
		AssociationGroup: pcep.AssociationGroup{Type: typ, ID: AssociationID, Source: p.Headend},
		Policy: &pcep.SRPolicy{
			Color: p.Color, Endpoint: p.Endpoint, CandidatePath: new(p.ID), Preference: new(p.Preference),
			PolicyName: p.PolicyName, PathName: p.PathName,
		},
	}
}
