package layout

import (
	"math"
	"slices"

	"github.com/pceplab/pceplab/pcep"
)

// The features under which the dissector files what Wireshark 4.0 does not know.
const (
	policyFeature    = "policy"
	multipathFeature = "multipath"
)

// policyTLVs are those of RFC 9604, 9862 and 9863, and the capability of draft-ietf-pce-multipath-14.
func policyTLVs() map[uint16]*Layout {
	return map[uint16]*Layout{
		55: binding().of(policyFeature),
		56: fields("SRPOLICY-POL-NAME", Field{Name: "policy-name", Kind: Text}),
		57: candidatePathID("SRPOLICY-CPATH-ID"),
		58: fields("SRPOLICY-CPATH-NAME", Field{Name: "path-name", Kind: Text}),
		59: preference("SRPOLICY-CPATH-PREFERENCE"),
		60: fields("MULTIPATH-CAP", number("paths", 16), otherFlags(11),
			flag("composite"), flag("forward-class"), flag("opposite"), flag("backup"), flag("weighted")).of(multipathFeature),
		67: color().of(policyFeature),
		68: fields("COMPUTATION-PRIORITY", number("priority", 8), reserved(24)).of(policyFeature),
		69: fields("EXPLICIT-NULL-LABEL-POLICY", number("enlp", 8), reserved(24)).of(policyFeature),
		70: fields("INVALIDATION", otherFlags(7), flag("dropping"), otherFlags(7), flag("drop-enabled"), reserved(16)).of(policyFeature),
		71: fields("SRPOLICY-CAPABILITY", otherFlags(27), flag("stateless"), otherFlags(1),
			flag("invalidation"), flag("explicit-null"), flag("computation-priority")).of(policyFeature),
	}
}

// addPolicyObjects comes after the drafts have added their TLVs, since it copies tlvs.
func addPolicyObjects(objects map[Key]*Layout, tlvs map[uint16]*Layout) {
	earlyBinding := fields("EARLY-PATH-BINDING", reserved(16), number("label", 20), reserved(12)).of(policyFeature)
	objects[Key{pcep.ClassLSP, 1}].TLVs = merged(tlvs, map[uint16]*Layout{65505: earlyBinding})
	objects[Key{pcep.ClassAssociation, 1}] = association(32, tlvs)
	objects[Key{pcep.ClassAssociation, 2}] = association(128, tlvs)
	objects[Key{pcep.ClassVendor, 1}] = vendor()
	objects[Key{pcep.ClassPathAttrib, 1}] = pathAttrib().of(multipathFeature)
}

func color() *Layout                 { return fields("COLOR", number("color", 32)) }
func preference(name string) *Layout { return fields(name, number("preference", 32)) }

// policyID has an endpoint of either family, which only its length tells (RFC 9862, section 4.4).
func policyID(name string) *Layout {
	l := fields(name)
	l.Lengths = map[int]*Layout{
		8:  fields(name, number("color", 32), address("endpoint", 32)),
		20: fields(name, number("color", 32), address("endpoint", 128)),
	}
	return l
}

// candidatePathID shows an originator that begins with zeros as an IPv4 address (RFC 9256, section 2.4).
func candidatePathID(name string) *Layout {
	form := func(originator ...Field) *Layout {
		origin := enum("origin", 8, map[uint32]string{10: "pcep", 20: "bgp", 30: "configuration"})
		return fields(name, slices.Concat([]Field{origin, reserved(24), number("asn", 32)}, originator, []Field{number("discriminator", 32)})...)
	}
	l := form(address("originator", 128))
	l.MaskAt, l.Mask = 8, math.MaxUint32
	l.Variants = map[uint32]*Layout{0: form(reserved(32), reserved(32), reserved(32), address("originator", 32))}
	return l
}

// binding describes TE-PATH-BINDING, which has no value if its length is 4 (RFC 9604, section 4).
func binding() *Layout {
	form := func(value ...Field) *Layout {
		typ := enum("binding-type", 8, map[uint32]string{0: "label", 1: "label-stack-entry", 2: "srv6", 3: "srv6-structure"})
		return fields("TE-PATH-BINDING", append([]Field{typ, flag("remove"), otherFlags(7), reserved(16)}, value...)...)
	}
	l := form()
	l.Lengths = map[int]*Layout{4: form()}
	l.Mask, l.Variants = 0xff<<24, map[uint32]*Layout{
		0 << 24: form(number("label", 20), reserved(4)),
		1 << 24: form(labelStackEntry...),
		2 << 24: form(address("sid", 128)),
		3 << 24: form(append([]Field{address("sid", 128), reserved(16), number("behavior", 16)}, sidStructure...)...),
	}
	return l
}

// vendor describes VENDOR-INFORMATION (RFC 7470, section 4), with the TLVs that Cisco has in it.
func vendor() *Layout {
	const cisco = 9
	form := func() *Layout { return fields(pcep.ClassVendor.String(), number("enterprise", 32)) }
	l := form()
	l.Mask, l.Variants = math.MaxUint32, map[uint32]*Layout{
		cisco: form().with(map[uint16]*Layout{1: color().of(policyFeature), 3: preference("PREFERENCE").of(policyFeature)}),
	}
	return l
}

// pathAttrib follows draft-ietf-pce-multipath-14, section 4.
func pathAttrib() *Layout {
	backup := fields("MULTIPATH-BACKUP", number("count", 16), otherFlags(15), flag("pure-backup"))
	backup.Count = "count"
	return fields(pcep.ClassPathAttrib.String(), otherFlags(28), flag("reverse"), lspState(), number("path-id", 32)).with(map[uint16]*Layout{
		61: fields("MULTIPATH-WEIGHT", number("weight", 32)),
		62: backup.repeating("backup-ids", number("backup-id", 32)),
		63: fields("MULTIPATH-OPPDIR-PATH", reserved(16), otherFlags(14), flag("link-co-routed"), flag("node-co-routed"), number("opposite-id", 32)),
		67: color(),
	})
}
