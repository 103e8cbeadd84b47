package layout

import (
	"maps"

	"github.com/pceplab/pceplab/pcep"
)

var associationNames = map[uint32]string{
	1: "path-protection", 2: "disjoint", 3: "policy", 4: "single-sided-bidirectional", 5: "double-sided-bidirectional",
	6: "sr-policy", 7: "virtual-network", 8: "sr-bidirectional", 65505: "juniper-sr-policy",
}

const extendedIDName = "EXTENDED-ASSOCIATION-ID"

// associationTLVs are those of RFC 8697, 8745, 8800 and 9059.
func associationTLVs() map[uint16]*Layout {
	typ := enum("association-type", 16, associationNames)
	disjointness := func(name string) *Layout {
		return fields(name, otherFlags(27), flag("strict"), flag("shortest"), flag("srlg"), flag("node"), flag("link"))
	}
	return map[uint16]*Layout{
		29: fields("OP-CONF-ASSOC-RANGE").repeating("ranges", reserved(16), typ, number("start", 16), number("range", 16)),
		30: fields("GLOBAL-ASSOCIATION-SOURCE", number("global-source", 32)),
		31: fields(extendedIDName),
		35: fields("ASSOC-TYPE-LIST").repeating("association-types", typ),
		38: fields("PATH-PROTECTION", Field{Name: "protection-type", Bits: 6, Kind: Bits}, otherFlags(24), flag("secondary"), flag("protecting")),
		46: disjointness("DISJOINTNESS-CONFIGURATION"),
		47: disjointness("DISJOINTNESS-STATUS"),
		54: fields("BIDIRECTIONAL-LSP", otherFlags(30), flag("co-routed"), flag("reverse")),
	}
}

// association describes the object of RFC 8697, section 6.1. An SR Policy gives some TLVs a meaning of its own.
func association(addressBits int, tlvs map[uint16]*Layout) *Layout {
	form := func(own map[uint16]*Layout) *Layout {
		return fields(pcep.ClassAssociation.String(), reserved(16), otherFlags(15), flag("remove"),
			enum("association-type", 16, associationNames), number("association-id", 16), address("source", addressBits),
		).with(merged(tlvs, own))
	}
	l := form(nil)
	l.MaskAt, l.Mask, l.Variants = 4, 0xffff0000, map[uint32]*Layout{
		uint32(pcep.SRPolicyAssociation) << 16: form(map[uint16]*Layout{31: policyID(extendedIDName)}),
		uint32(pcep.JuniperPolicyAssociation) << 16: form(map[uint16]*Layout{
			65507: policyID("JUNIPER-POLICY-ID").of(policyFeature),
			65508: candidatePathID("JUNIPER-CPATH-ID").of(policyFeature),
			65509: preference("JUNIPER-CPATH-PREFERENCE").of(policyFeature),
		}),
	}
	return l
}

// merged returns the layouts of several maps, in which a later one takes the place of an earlier.
func merged(all ...map[uint16]*Layout) map[uint16]*Layout {
	tlvs := map[uint16]*Layout{}
	for _, some := range all {
		maps.Copy(tlvs, some)
	}
	return tlvs
}
