package layout

import "slices"

// nais is indexed by the NAI type (RFC 8664, section 4.3.2).
var nais = [][]Field{
	1: {address("node", 32)},
	2: {address("node", 128)},
	3: {address("local", 32), address("remote", 32)},
	4: {address("local", 128), address("remote", 128)},
	5: {address("local", 32), number("local-interface", 32), address("remote", 32), number("remote-interface", 32)},
	6: {address("local", 128), number("local-interface", 32), address("remote", 128), number("remote-interface", 32)},
}

// subobjects describes what follows each subobject's type and length.
func subobjects(recorded bool) map[uint8]*Layout {
	sr := segment("SR", srFields, srNoNAI)
	all := map[uint8]*Layout{
		1:  fields("IPv4", address("address", 32), number("prefix-length", 8).or(32), otherFlags(8)),
		2:  fields("IPv6", address("address", 128), number("prefix-length", 8).or(128), otherFlags(8)),
		3:  fields("Label", otherFlags(7), flag("global"), number("c-type", 8).or(1), number("label", 32)),
		4:  fields("Unnumbered", reserved(16), address("router-id", 32), number("interface", 32)),
		5:  sr, // before RFC 8664
		32: fields("AS", number("as", 16)),
		36: sr,
		40: segment("SRv6", srv6Fields, srv6NoNAI),
	}
	if recorded {
		all[5], all[6] = fields("Attributes", reserved(16)), sr // RFC 5420, section 7.2
	}
	return all
}

// exclusions describes the subobjects of an XRO (RFC 5521, section 2.1.1, and RFC 7897).
func exclusions() map[uint8]*Layout {
	attribute := enum("attribute", 8, map[uint32]string{0: "interface", 1: "node", 2: "srlg"})
	return map[uint8]*Layout{
		1:  fields("IPv4", address("address", 32), number("prefix-length", 8).or(32), attribute),
		2:  fields("IPv6", address("address", 128), number("prefix-length", 8).or(128), attribute),
		4:  fields("Unnumbered", reserved(8), attribute, address("router-id", 32), number("interface", 32)),
		5:  fields("AS", reserved(16), number("as", 32)),
		32: fields("AS", number("as", 16)),
		34: fields("SRLG", number("srlg", 32), reserved(8), attribute.or(2)),
	}
}

// The fields that subobjects and bindings share (RFC 3032, section 2.1, and RFC 9603, section 4.3.1.1).
var (
	labelStackEntry = []Field{number("label", 20), number("traffic-class", 3), flag("bottom"), number("ttl", 8)}
	sidStructure    = []Field{number("block-bits", 8), number("node-bits", 8), number("function-bits", 8), number("argument-bits", 8)}
)

// The F flag of each kind of segment.
const (
	srNoNAI   = 8
	srv6NoNAI = 2
)

// segment has a variant for each NAI type and each setting of the four flags, which say what is present.
func segment(name string, build func(nai []Field, flags uint32) []Field, noNAI uint32) *Layout {
	l := fields(name, number("nai-type", 4), otherFlags(12))
	l.Mask, l.Variants = 0xf00f0000, map[uint32]*Layout{}
	for typ, nai := range nais {
		for flags := range uint32(16) {
			variant := fields(name, build(nai, flags)...)
			variant.Invalid = (nai == nil) != (flags&noNAI != 0)
			l.Variants[uint32(typ)<<28|flags<<16] = variant
		}
	}
	return l
}

func when(present bool, f ...Field) []Field {
	if present {
		return f
	}
	return nil
}

// srFields follows RFC 8664, section 4.3.1.
func srFields(nai []Field, flags uint32) []Field {
	label, whole, hasSID, hasNAI := flags&1 != 0, flags&2 != 0, flags&4 == 0, flags&srNoNAI == 0
	return slices.Concat(
		[]Field{number("nai-type", 4), otherFlags(8), flag("no-nai"), flag("no-sid"), flag("whole-entry"), flag("mpls")},
		when(hasSID && !label, number("index", 32)),
		when(hasSID && label && !whole, number("label", 20), reserved(12)),
		when(hasSID && label && whole, labelStackEntry...),
		when(hasNAI, nai...))
}

// srv6Fields follows RFC 9603, section 4.3.1.
func srv6Fields(nai []Field, flags uint32) []Field {
	hasSID, hasNAI, structured := flags&1 == 0, flags&srv6NoNAI == 0, flags&4 != 0
	return slices.Concat(
		[]Field{number("nai-type", 4), otherFlags(8), flag("verify"), flag("structure"), flag("no-nai"), flag("no-sid"), reserved(16), number("behavior", 16)},
		when(hasSID, address("sid", 128)),
		when(hasNAI, nai...),
		when(hasSID && structured, sidStructure...),
		when(hasSID && structured, reserved(32)))
}
