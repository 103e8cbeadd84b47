package layout_test

import (
	"net/netip"
	"strconv"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// The samples of associations, bindings, exclusions and segment lists.

func policyOpen(message *expectation) pcep.Message {
	object, m := bareOpen(message)
	name, typ := anyOf(object, map[string]pcep.AssociationType{"disjoint": pcep.Disjoint, "sr-policy": pcep.SRPolicyAssociation})
	object.has("ASSOC-TYPE-LIST").showsList("association-types", "", strconv.Quote(name))
	m.AssociationTypes = []pcep.AssociationType{typ}

	policy := object.has("SRPOLICY-CAPABILITY")
	m.SRPolicy = &pcep.SRPolicyCapability{
		Priority: policy.flag("computation-priority"), ExplicitNull: policy.flag("explicit-null"),
		Invalidation: policy.flag("invalidation"), Stateless: policy.flag("stateless"),
	}

	multipath := object.has("MULTIPATH-CAP")
	multipath.showsClear("composite", "forward-class")
	m.Multipath = &pcep.MultipathCapability{
		Paths:  uint16(multipath.number("paths", 16)),
		Weight: multipath.flag("weighted"), Backup: multipath.flag("backup"), Opposite: multipath.flag("opposite"),
	}
	return m
}

func policyReport(message *expectation) pcep.Message {
	object, l := lspObject(message)
	l.Color = new(te.Color(object.has("COLOR").number("color", 32)))
	l.Bindings = []pcep.Binding{
		binding(object.has("TE-PATH-BINDING")),
		{Early: true, SID: te.SID{Label: te.Label(object.has("EARLY-PATH-BINDING").number("label", 20))}},
	}
	vendor := message.has("VENDOR-INFORMATION")
	vendor.showsNumber("enterprise", 9)
	return &pcep.PCRpt{Reports: []pcep.Report{{
		Dataplane: te.MPLSTE, LSP: l, Lists: []pcep.SegmentList{segmentList(message), segmentList(message)},
		Attributes: pcep.Attributes{
			Associations: []pcep.Association{association(message.has("ASSOCIATION"))},
			XRO:          xro(message.has("XRO")),
			Cisco: &pcep.CiscoPolicy{
				Color:      new(te.Color(vendor.has("COLOR").number("color", 32))),
				Preference: new(te.Preference(vendor.has("PREFERENCE").number("preference", 32))),
			},
		},
	}}}
}

func binding(tlv *expectation) pcep.Binding {
	b := pcep.Binding{Remove: tlv.flag("remove"), Type: choose(tlv, "binding-type", map[string]pcep.BindingType{
		"label": pcep.BindingLabel, "label-stack-entry": pcep.BindingLabelStackEntry,
		"srv6": pcep.BindingSRv6, "srv6-structure": pcep.BindingSRv6Structure,
	})}
	if empty := tlv.toss(); empty {
		return b
	}
	switch b.Type {
	case pcep.BindingLabel:
		b.SID.Label = te.Label(tlv.number("label", 20))
	case pcep.BindingLabelStackEntry:
		b.SID.Label = te.Label(tlv.number("label", 20))
		tlv.showsNumber("traffic-class", 0)
		tlv.showsFlag("bottom", true)
		tlv.showsNumber("ttl", 255)
	case pcep.BindingSRv6:
		b.SID.Address = tlv.address("sid", ipv6)
	case pcep.BindingSRv6Structure:
		b.SID.Address, b.Behavior, b.Structure = tlv.address("sid", ipv6), te.Behavior(tlv.number("behavior", 16)), sidStructure(tlv)
	}
	return b
}

func sidStructure(e *expectation) te.SIDStructure {
	bits := func(field string) uint8 { return uint8(e.number(field, 5)) }
	return te.SIDStructure{Block: bits("block-bits"), Node: bits("node-bits"), Function: bits("function-bits"), Argument: bits("argument-bits")}
}

func segmentList(message *expectation) pcep.SegmentList {
	object := message.has("PATH-ATTRIB")
	backup := object.has("MULTIPATH-BACKUP")
	backup.showsNumber("count", 0)
	backup.showsFlag("pure-backup", true)
	backup.showsList("backup-ids", "")
	return pcep.SegmentList{
		ID: te.PathID(object.number("path-id", 32)), Reverse: object.flag("reverse"), Backup: true,
		State:  choose(object, "state", byName(pcep.LSPDown, pcep.LSPActive, pcep.LSPGoingUp)),
		Weight: object.has("MULTIPATH-WEIGHT").number("weight", 32),
		ERO:    explicitRoute(message.has("ERO")),
	}
}

func association(object *expectation) (a pcep.Association) {
	a.Type = choose(object, "association-type", map[string]pcep.AssociationType{
		"path-protection": pcep.PathProtection, "disjoint": pcep.Disjoint, "sr-bidirectional": pcep.SRBidirectional,
		"single-sided-bidirectional": pcep.SingleSidedBidirectional, "double-sided-bidirectional": pcep.DoubleSidedBidirectional,
		"sr-policy": pcep.SRPolicyAssociation, "juniper-sr-policy": pcep.JuniperPolicyAssociation,
	})
	a.ID, a.Source, a.Remove = uint16(object.number("association-id", 16)), object.address("source", object.family()), object.flag("remove")
	a.GlobalSource = object.has("GLOBAL-ASSOCIATION-SOURCE").number("global-source", 32)
	switch a.Type {
	case pcep.SRPolicyAssociation:
		a.Policy = policy(object, "EXTENDED-ASSOCIATION-ID", "SRPOLICY")
	case pcep.JuniperPolicyAssociation:
		a.Policy = policy(object, "JUNIPER-POLICY-ID", "JUNIPER")
	case pcep.Disjoint:
		wanted, status := object.has("DISJOINTNESS-CONFIGURATION"), object.has("DISJOINTNESS-STATUS")
		status.showsClear("strict")
		kinds := []te.Disjointness{te.LinkDisjoint, te.NodeDisjoint, te.SRLGDisjoint}
		a.Disjointness = &pcep.DisjointnessTLVs{
			Kind: flags(wanted, "", kinds...), Shortest: wanted.flag("shortest"), Strict: wanted.flag("strict"),
			HasStatus: true, Achieved: flags(status, "", kinds...), AchievedShortest: status.flag("shortest"),
		}
	case pcep.PathProtection:
		tlv := object.has("PATH-PROTECTION")
		a.Protection = &pcep.ProtectionTLV{
			Type: pcep.ProtectionType(tlv.number("protection-type", 6)), Protecting: tlv.flag("protecting"), Secondary: tlv.flag("secondary"),
		}
	default:
		tlv := object.has("BIDIRECTIONAL-LSP")
		a.Bidirectional = &pcep.BidirectionalTLV{Reverse: tlv.flag("reverse"), CoRouted: tlv.flag("co-routed")}
	}
	return a
}

func policy(object *expectation, identifier, prefix string) *pcep.SRPolicy {
	id, path := object.has(identifier), object.has(prefix+"-CPATH-ID")
	return &pcep.SRPolicy{
		Color: te.Color(id.number("color", 32)), Endpoint: id.address("endpoint", id.family()),
		CandidatePath: &pcep.CandidatePathID{
			Origin: choose(path, "origin", map[string]pcep.ProtocolOrigin{"pcep": pcep.OriginPCEP, "configuration": pcep.OriginConfiguration}),
			ASN:    path.number("asn", 32), Originator: path.address("originator", path.family()), Discriminator: path.number("discriminator", 32),
		},
		Preference: new(te.Preference(object.has(prefix+"-CPATH-PREFERENCE").number("preference", 32))),
		PolicyName: object.has("SRPOLICY-POL-NAME").text("policy-name"),
		PathName:   object.has("SRPOLICY-CPATH-NAME").text("path-name"),
	}
}

func xro(object *expectation) *pcep.XRO {
	attributes := map[string]pcep.ExclusionAttribute{"interface": pcep.ExcludeInterface, "node": pcep.ExcludeNode, "srlg": pcep.ExcludeSRLG}
	f := object.family()
	prefix, unnumbered, srlg := object.has(map[family]string{ipv4: "IPv4", ipv6: "IPv6"}[f]), object.has("Unnumbered"), object.has("SRLG")
	srlg.showsWord("attribute", "srlg")
	return &pcep.XRO{Fail: object.flag("fail"), Exclusions: []pcep.Exclusion{
		{Attribute: choose(prefix, "attribute", attributes), Resource: pcep.Resource{
			Kind: pcep.PrefixResource, Prefix: netip.PrefixFrom(prefix.address("address", f), int(prefix.number("prefix-length", 5))),
		}},
		{Attribute: choose(unnumbered, "attribute", attributes), Resource: pcep.Resource{
			Kind: pcep.UnnumberedResource, Prefix: netip.PrefixFrom(unnumbered.address("router-id", ipv4), 32), Interface: unnumbered.number("interface", 32),
		}},
		{Resource: pcep.Resource{Kind: pcep.SRLGResource, SRLG: te.SRLG(srlg.number("srlg", 32))}},
		{Resource: pcep.Resource{Kind: pcep.ASResource, AS: object.has("AS").number("as", 17)}},
	}}
}
