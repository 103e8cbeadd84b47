package layout

import (
	"github.com/pceplab/pceplab/pcep"
)

var (
	metricNames = map[uint32]string{
		1: "igp", 2: "te", 3: "hops", 4: "aggregate-bandwidth", 5: "most-loaded-link", 6: "cumulative-igp", 7: "cumulative-te",
		8: "p2mp-igp", 9: "p2mp-te", 10: "p2mp-hops", 11: "sid-depth", 12: "delay", 13: "jitter", 14: "loss",
		15: "p2mp-delay", 16: "p2mp-jitter", 17: "p2mp-loss",
	}
	metricUnits    = map[uint32]Unit{4: Rate, 12: Microseconds, 13: Microseconds, 14: Percent, 15: Microseconds, 16: Microseconds, 17: Percent}
	objectiveNames = map[uint32]string{
		1: "mcp", 2: "mlp", 3: "mbp", 4: "mbc", 5: "mll", 6: "mcc", 7: "spt", 8: "mct", 9: "mplp", 10: "mup", 11: "mrup",
		15: "msl", 16: "mss", 17: "msn",
	}
	leafNames = map[uint32]string{1: "new", 2: "removed", 3: "reoptimized", 4: "unchanged"}
)

// byMetric gives a layout a variant for each metric type that has a unit. The type is at shift in the first word.
func byMetric(shift int, build func(Unit) *Layout) *Layout {
	l := build("")
	l.Mask, l.Variants = 0xff<<shift, map[uint32]*Layout{}
	for metric, unit := range metricUnits {
		l.Variants[metric<<shift] = build(unit)
	}
	return l
}

func lspState() Field { return enum("state", 3, named(pcep.LSPDown, pcep.LSPGoingUp)) }

func standardObjects(tlvs map[uint16]*Layout) map[Key]*Layout {
	objects := map[Key]*Layout{}
	add := func(class pcep.Class, typ uint8, f ...Field) *Layout {
		objects[Key{class, typ}] = fields(class.String(), f...)
		return objects[Key{class, typ}]
	}
	colors := func(name string) Field { return Field{Name: name, Bits: 32, Kind: Bits} }

	add(pcep.ClassOpen, 1, number("version", 3).or(1), otherFlags(5), quantity("keepalive", 8, Seconds), quantity("dead-timer", 8, Seconds), number("session-id", 8)).with(tlvs)
	add(pcep.ClassRP, 1, otherFlags(18), flag("fragment"), flag("p2mp"), flag("compress"), flag("order"), flag("make-before-break"), flag("path-key"),
		flag("supply-of"), flag("vspt"), flag("loose"), flag("bidirectional"), flag("reoptimize"), number("priority", 3), number("request-id", 32)).with(tlvs)
	add(pcep.ClassNoPath, 1, enum("nature", 8, map[uint32]string{0: "no-path-found", 1: "chain-broken"}), flag("constraints"), otherFlags(15), reserved(8)).with(tlvs)
	for i, bits := range []int{32, 128} {
		add(pcep.ClassEndPoints, uint8(1+i), address("source", bits), address("destination", bits))
		add(pcep.ClassEndPoints, uint8(3+i), enum("leaves", 32, leafNames), address("source", bits)).repeating("destinations", address("destination", bits))
		add(pcep.ClassUnreachable, uint8(1+i)).repeating("destinations", address("destination", bits))
	}
	add(pcep.ClassBandwidth, 1, float("bandwidth", Rate))
	add(pcep.ClassBandwidth, 2, float("existing", Rate))
	objects[Key{pcep.ClassMetric, 1}] = byMetric(0, func(unit Unit) *Layout {
		return fields("METRIC", reserved(16), otherFlags(6), flag("computed"), flag("bound"), enum("metric", 8, metricNames), float("value", unit))
	})
	explicit, recorded := subobjects(false), subobjects(true)
	for class, hops := range map[pcep.Class]map[uint8]*Layout{
		pcep.ClassERO: explicit, pcep.ClassIRO: explicit, pcep.ClassSERO: explicit, pcep.ClassRRO: recorded, pcep.ClassSRRO: recorded,
	} {
		add(class, 1).hold("loose", hops)
	}
	add(pcep.ClassXRO, 1, reserved(16), otherFlags(15), flag("fail")).hold("desired", exclusions())
	add(pcep.ClassLSPA, 1, colors("exclude-any"), colors("include-any"), colors("include-all"),
		number("setup-priority", 8), number("holding-priority", 8), otherFlags(6),
		flag("enforce-protection"), flag("local-protection"), reserved(8)).with(tlvs)
	add(pcep.ClassSVEC, 1, reserved(8), otherFlags(21), flag("srlg-diverse"), flag("node-diverse"), flag("link-diverse")).repeating("request-ids", number("request-id", 32))
	add(pcep.ClassNotification, 1, reserved(8), otherFlags(8), number("notification-type", 8), number("notification-value", 8)).with(tlvs)
	add(pcep.ClassError, 1, reserved(8), otherFlags(8), number("error-type", 8), number("error-value", 8)).with(tlvs)
	add(14, 1, reserved(16), otherFlags(8), number("max-lsps", 8), float("min-bandwidth", Rate))
	add(pcep.ClassClose, 1, reserved(16), otherFlags(8), enum("reason", 8, named(pcep.CloseNoReason, pcep.CloseUnknownMessages))).with(tlvs)
	add(pcep.ClassOF, 1, enum("objective", 16, objectiveNames), reserved(16)).with(tlvs)
	add(pcep.ClassLSP, 1, number("plsp-id", 20), otherFlags(4), flag("create"), lspState(),
		flag("admin"), flag("remove"), flag("sync"), flag("delegate")).with(tlvs)
	add(pcep.ClassSRP, 1, otherFlags(31), flag("remove"), number("srp-id", 32)).with(tlvs)
	add(pcep.ClassBU, 1, reserved(24), enum("utilization", 8, map[uint32]string{1: "lbu", 2: "lrbu"}), float("limit", Percent))
	return objects
}

func standardTLVs() map[uint16]*Layout {
	setupType := enum("setup-type", 8, map[uint32]string{0: "mpls-te", 1: "sr-mpls", 2: "pcecc", 3: "srv6"})
	identifiers := func(name string, bits int) *Layout {
		return fields(name, address("source", bits), number("lsp-id", 16), number("tunnel-id", 16), address("extended-id", bits), address("destination", bits))
	}
	sr := fields("SR-PCE-CAPABILITY", reserved(16), otherFlags(6), flag("resolves-nai"), flag("unlimited"), number("msd", 8))
	srv6 := fields("SRv6-PCE-CAPABILITY", reserved(16), otherFlags(14), flag("resolves-nai"), reserved(1)).repeating("depths", number("msd-type", 8), number("msd", 8))
	setupTypes := fields("PATH-SETUP-TYPE-CAPABILITY", reserved(24), number("count", 8)).repeating("setup-types", setupType).with(map[uint16]*Layout{26: sr, 27: srv6})
	setupTypes.Counted, setupTypes.Count = true, "count"
	lspErrors := named(pcep.LSPErrorUnknown, pcep.LSPErrorSignaling)
	lspErrors[uint32(pcep.LSPErrorSIDVerification)] = pcep.LSPErrorSIDVerification.String()
	return map[uint16]*Layout{
		1: fields("NO-PATH-VECTOR", highFlags(10), flag("disjointness-unsupported"), flag("no-disjoint-path"),
			otherFlags(12), flag("leaves-unreachable"), reserved(3), flag("brpc-chain-unavailable"),
			flag("unknown-source"), flag("unknown-destination"), flag("pce-unavailable")),
		2: fields("OVERLOADED-DURATION", quantity("duration", 32, Seconds)),
		3: fields("REQ-MISSING", number("request-id", 32)),
		4: fields("OF-LIST").repeating("objectives", enum("objective", 16, objectiveNames)),
		6: fields("P2MP-CAPABLE", reserved(16)),
		7: fields("VENDOR-INFORMATION", number("enterprise", 32)),
		16: fields("STATEFUL-PCE-CAPABILITY", highFlags(20), flag("color"), otherFlags(8),
			flag("initiate"), flag("db-version"), flag("update")),
		17: fields("SYMBOLIC-PATH-NAME", Field{Name: "path-name", Kind: Text}),
		18: identifiers("IPV4-LSP-IDENTIFIERS", 32),
		19: identifiers("IPV6-LSP-IDENTIFIERS", 128),
		20: fields("LSP-ERROR-CODE", enum("error", 32, lspErrors)),
		24: fields("SPEAKER-ENTITY-ID", Field{Name: "id", Kind: Text}),
		26: sr,
		28: fields("PATH-SETUP-TYPE", reserved(24), setupType),
		34: setupTypes,
	}
}
