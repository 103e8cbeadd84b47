package speaker

import (
	"net/netip"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Groups returns the ASSOCIATION objects for an LSP's disjoint, protection and
// bidirectional groups. A group that several head-ends can share has the source
// 0.0.0.0, so that its number alone identifies it.
func Groups(lsp *topologies.LSP) []pcep.Association {
	var all []pcep.Association
	if p := lsp.Protection; p.Group != 0 {
		all = append(all, pcep.Association{
			AssociationGroup: pcep.AssociationGroup{Type: pcep.PathProtection, ID: p.Group, Source: lsp.From.RouterID},
			Protection:       &pcep.ProtectionTLV{Type: pcep.OneToN, Protecting: p.Protecting},
		})
	}
	if d := lsp.Disjoint; d.Group != 0 {
		all = append(all, pcep.Association{
			AssociationGroup: pcep.AssociationGroup{Type: pcep.Disjoint, ID: d.Group, Source: netip.IPv4Unspecified()},
			Disjointness:     &pcep.DisjointnessTLVs{Kind: d.Kind, Strict: d.Strict, Shortest: d.Shortest},
		})
	}
	if b := lsp.Bidirectional; b.Group != 0 {
		typ := pcep.SRBidirectional
		if lsp.Dataplane == te.MPLSTE { // the types of RFC 9059 are for RSVP-TE alone
			typ = pcep.DoubleSidedBidirectional
		}
		all = append(all, pcep.Association{
			AssociationGroup: pcep.AssociationGroup{Type: typ, ID: b.Group, Source: netip.IPv4Unspecified()},
			// The forward LSP is the one whose head-end has the higher address (RFC 9059, section 3.2).
			Bidirectional: &pcep.BidirectionalTLV{CoRouted: b.CoRouted, Reverse: lsp.From.RouterID.Less(lsp.To.RouterID)},
		})
	}
	return all
}

// Exclude returns the XRO for exclusions: a node by its router-id, and a link by
// the addresses of both its ends. With none it returns nil.
func Exclude(given topologies.Exclusions) *pcep.XRO {
	var all []pcep.Exclusion
	add := func(address netip.Addr, attribute pcep.ExclusionAttribute) {
		host := pcep.Resource{Kind: pcep.PrefixResource, Prefix: netip.PrefixFrom(address, address.BitLen())}
		all = append(all, pcep.Exclusion{Resource: host, Attribute: attribute})
	}
	for _, place := range given.Places {
		if place.Node != nil {
			add(place.Node.RouterID, pcep.ExcludeNode)
			continue
		}
		for _, end := range place.Link.Ends {
			add(end.IPv4.Addr(), pcep.ExcludeInterface)
		}
	}
	for _, srlg := range given.SRLGs {
		all = append(all, pcep.Exclusion{Resource: pcep.Resource{Kind: pcep.SRLGResource, SRLG: srlg}, Attribute: pcep.ExcludeSRLG})
	}
	if all == nil {
		return nil
	}
	return &pcep.XRO{Exclusions: all, Mandatory: true}
}
