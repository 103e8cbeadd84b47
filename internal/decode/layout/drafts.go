package layout

import (
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

const (
	delayName = "DELAY-MEASUREMENT"
	lossName  = "LOSS-MEASUREMENT"
)

var unitNames = map[uint32]string{1: "microsecond", 2: "millisecond", 3: "second", 4: "minute", 5: "hour", 6: "day", 7: "week", 8: "month", 9: "year"}

func draft(name string, f ...Field) *Layout { return &Layout{Name: name, Draft: true, Fields: f} }

func addDrafts(codec *pcep.Codec, objects map[Key]*Layout, tlvs map[uint16]*Layout) {
	p := codec.CodePoints()
	objects[Key{pcep.Class(p.PrecisionClass), p.PrecisionType}] = byMetric(16, func(unit Unit) *Layout {
		l := draft("PRECISION-METRIC", otherFlags(6), flag("computed"), flag("statistical"), enum("metric", 8, metricNames),
			enum("function", 8, named(te.Histogram, te.CDF)), number("tier-count", 8), number("period", 8), enum("interval-unit", 8, unitNames),
			number("interval", 16), float("vir", Percent), float("svir", Percent)).repeating("tiers", float("boundary", Percent), float("threshold", unit))
		l.Trailing, l.Count = []Field{float("critical", unit)}, "tier-count"
		return l
	})
	if codec.Dialect() == pcep.Draft03 {
		addDraft03(p, objects, tlvs)
	} else {
		addObjects11(p, objects)
		addTLVs11(p, tlvs)
	}
}

// addDelays adds the three object-types of each mode, numbered from typ.
func addDelays(objects map[Key]*Layout, class, typ uint8, modes pm.Mode, anomalyFlags bool) {
	for _, mode := range modes.Each() {
		for _, values := range [][]string{{"average"}, {"minimum", "maximum"}, {"variation"}} {
			l := draft(delayName)
			for _, name := range values {
				anomaly := reserved(1)
				if anomalyFlags {
					anomaly = flag(name + "-anomaly")
				}
				l.Fields = append(l.Fields, anomaly, reserved(7), quantity(mode.String()+"-"+name, 24, Microseconds))
			}
			objects[Key{pcep.Class(class), typ}] = l
			typ++
		}
	}
}

func addObjects11(p pcep.CodePoints, objects map[Key]*Layout) {
	status, loss := enum("status", 8, named(pm.Active, pm.Errored)), pcep.Class(p.LossClass)
	objects[Key{pcep.Class(p.DelayClass), 1}] = draft(delayName, reserved(24), status)
	addDelays(objects, p.DelayClass, 2, pm.AllModes, true)
	objects[Key{loss, 1}] = draft(lossName, reserved(24), status)
	for i, name := range []string{"tx", "rx"} {
		objects[Key{loss, uint8(2 + i)}] = draft(lossName, flag(name+"-anomaly"), reserved(7), Field{Name: name + "-lost", Bits: 24, Kind: Loss, Unit: Percent})
	}
	objects[Key{loss, 4}] = draft(lossName, number("sent", 32), number("received", 32))
	objects[Key{pcep.ClassBandwidth, p.BandwidthType}] = draft("BANDWIDTH-UTILIZATION").repeating("samples", float("sample", Rate))
	objects[Key{pcep.Class(p.LivenessClass), 1}] = draft("LIVENESS-DETECTION", reserved(24), enum("state", 8, named(pm.LivenessUp, pm.LivenessErrored)))
}

func addTLVs11(p pcep.CodePoints, tlvs map[uint16]*Layout) {
	tlvs[p.DelayCapability] = draft(delayName+"-CAPABILITY", otherFlags(29), flag("loopback"), flag("two-way"), flag("one-way"))
	tlvs[p.LossCapability] = draft(lossName+"-CAPABILITY", otherFlags(27), flag("direct"), flag("inferred"), flag("loopback"), flag("two-way"), flag("one-way"))
	tlvs[p.BandwidthCapability] = draft("BANDWIDTH-UTILIZATION-CAPABILITY", otherFlags(32))
	tlvs[p.LivenessCapability] = draft("LIVENESS-DETECTION-CAPABILITY", otherFlags(32))
	tlvs[p.DelayAttributes] = draft(delayName + "-ATTRIBUTES").with(subTLVs11(Number, Microseconds))
	tlvs[p.LossAttributes] = draft(lossName + "-ATTRIBUTES").with(subTLVs11(Loss, Percent))
	tlvs[p.BandwidthAttributes] = draft("BW-UTILIZATION-MEASUREMENT-ATTRIBUTES").with(subTLVs11(Float, Rate))
	tlvs[p.LivenessAttributes] = draft("LIVENESS-DETECTION-ATTRIBUTES").with(subTLVs11(Number, ""))
}

// subTLVs11 follows section 4, with thresholds of the feature's kind and unit.
func subTLVs11(kind Kind, unit Unit) map[uint16]*Layout {
	level := func(name string) Field { return Field{Name: name, Bits: 32, Kind: kind, Unit: unit} }
	return map[uint16]*Layout{
		1: draft("Measurement-Enable", otherFlags(22), flag("liveness"), flag("bandwidth"), flag("direct-loss"), flag("inferred-loss"),
			flag("loopback-loss"), flag("two-way-loss"), flag("one-way-loss"), flag("loopback-delay"), flag("two-way-delay"), flag("one-way-delay")),
		2: draft("Transmit-Interval", quantity("transmit", 32, Milliseconds)),
		3: draft("Measurement-Protocol", enum("protocol", 32, named(pm.STAMP, pm.MPLSPM)), enum("mode", 32, map[uint32]string{1: "one-way", 2: "two-way", 3: "loopback"})),
		4: draft("Measurement-Interval", quantity("interval", 32, Seconds)),
		5: draft("Report-Threshold", level("threshold")),
		6: draft("Report-Threshold-Percentage", number("percentage", 7), reserved(25), level("minimum")),
		7: draft("Report-Interval", quantity("report", 32, Seconds)),
		8: draft("Report-Upper-Bound", level("upper"), level("lower")),
	}
}

func addDraft03(p pcep.CodePoints, objects map[Key]*Layout, tlvs map[uint16]*Layout) {
	addDelays(objects, p.DelayClass, 1, pm.OneWay|pm.TwoWay, false)
	for i, name := range []string{"tx-packets", "tx-bytes", "rx-packets", "rx-bytes"} {
		objects[Key{pcep.Class(p.LossClass), uint8(1 + i)}] = draft(lossName, number(name+"-lost", 32))
	}
	capability := []Field{otherFlags(27), flag("direct"), flag("inferred"), flag("bidirectional"), flag("unidirectional"), flag("capable")}
	tlvs[p.DelayCapability], tlvs[p.LossCapability] = draft(delayName+"-CAPABILITY", capability...), draft(lossName+"-CAPABILITY", capability...)

	enable := draft("Measurement-Enable", enum("enable", 32, map[uint32]string{0: "disabled", 1: "one-way", 2: "two-way", 3: "both"}))
	interval := draft("Measurement-Interval", quantity("interval", 32, Seconds))
	mode := draft("Measurement-Mode", enum("method", 32, map[uint32]string{0: "inferred", 1: "direct"}))
	report := draft("Report-Interval", quantity("report", 32, Seconds))
	tlvs[p.DelayAttributes] = draft(delayName + "-ATTRIBUTE").with(map[uint16]*Layout{
		1: enable, 2: interval, 3: mode, 4: draft("Report-Threshold", quantity("threshold", 32, Microseconds)), 5: report,
	})
	tlvs[p.LossAttributes] = draft(lossName + "-ATTRIBUTE").with(map[uint16]*Layout{
		1: enable, 2: interval, 3: mode, 4: draft("Report-Threshold-Packets", number("packets", 32)), 5: draft("Report-Threshold-Bytes", number("bytes", 32)), 6: report,
	})
}

// Meaning names the type and value of a PCEP-ERROR or NOTIFICATION object, or returns "".
func Meaning(codec *pcep.Codec, class pcep.Class, typ, value uint8) string {
	switch overwhelm := codec.CodePoints().OverwhelmNotification; {
	case class == pcep.ClassError:
		return codec.ErrorName(pcep.NewErrorCode(typ, value))
	case class != pcep.ClassNotification:
		return ""
	case typ == overwhelm && codec.Dialect() == pcep.Draft11:
		return map[uint8]string{1: "entering PM overwhelm state", 2: "clearing PM overwhelm state"}[value]
	}
	return map[[2]uint8]string{
		{1, 1}: "the PCC cancels requests", {1, 2}: "the PCE cancels requests", {2, 1}: "the PCE is overloaded",
		{2, 2}: "the PCE is no longer overloaded", {4, 1}: "the PCE's resource limit is exceeded",
	}[[2]uint8{typ, value}]
}
