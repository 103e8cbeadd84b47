package layout_test

import (
	"fmt"
	"time"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// The samples of the precision-metric draft, and of draft-gandhi-pce-pm-11.

var (
	modes    = pm.AllModes.Each()
	methods  = []pm.Method{pm.Inferred, pm.Direct}
	statuses = byName(pm.Active, pm.Failed, pm.Errored)
)

func precision(message *expectation) pcep.Message {
	object := message.has("PRECISION-METRIC")
	p := pcep.PrecisionMetric{Computed: object.flag("computed")}
	p.Metric = choose(object, "metric", byName(te.Delay, te.Jitter, te.Loss))
	p.Period = uint8(object.number("period", 8))
	p.VIR = object.percent("vir")
	p.SVIR = object.percent("svir")

	// The codec takes seconds if they fit, and else the finest unit that does.
	const count = 65521
	object.showsNumber("interval", count)
	p.Interval = count * choose(object, "interval-unit", map[string]time.Duration{
		"microsecond": time.Microsecond, "millisecond": time.Millisecond, "second": time.Second,
		"minute": time.Minute, "hour": time.Hour, "day": 24 * time.Hour,
	})

	unit := layout.Microseconds
	level := func(n uint32) te.Level { return te.Level{Time: time.Duration(n) * time.Microsecond} }
	if p.Metric == te.Loss {
		unit = layout.Percent
		level = func(n uint32) te.Level { return te.Level{Loss: units.Ratio(n) * units.Percent} }
	}
	p.Critical = level(object.quantity("critical", 6, unit))

	tierCount := 2
	if object.flag("statistical") {
		tierCount = 3
		p.Function = choose(object, "function", byName(te.Histogram, te.CDF))
	} else {
		object.showsNumber("function", 0)
	}
	object.showsNumber("tier-count", tierCount)
	var tiers []string
	for range tierCount - 1 { // the critical threshold is the last tier
		boundary, threshold := object.nonzero(6), object.nonzero(6)
		p.Tiers = append(p.Tiers, te.Tier{Boundary: units.Ratio(boundary) * units.Percent, Threshold: level(threshold)})
		tiers = append(tiers, fmt.Sprintf(`{"boundary_pct":%d,"threshold_%s":%d}`, boundary, unit, threshold))
	}
	object.showsList("tiers", "", tiers...)

	r := bareReport(message)
	r.Precision = []pcep.PrecisionMetric{p}
	return &pcep.PCRpt{Reports: []pcep.Report{r}}
}

func capabilities11(message *expectation) pcep.Message {
	object, m := bareOpen(message)
	m.Measure.Delay = flags(object.has("DELAY-MEASUREMENT-CAPABILITY"), "", modes...)
	loss := object.has("LOSS-MEASUREMENT-CAPABILITY")
	m.Measure.Loss = flags(loss, "", modes...)
	m.Measure.LossMethods = flags(loss, "", methods...)
	if object.toss() {
		object.has("BANDWIDTH-UTILIZATION-CAPABILITY")
		m.Measure.Bandwidth = true
	}
	if object.toss() {
		object.has("LIVENESS-DETECTION-CAPABILITY")
		m.Measure.Liveness = true
	}
	return m
}

// schedule11 draws the sub-TLVs that say when and how a feature is measured.
func schedule11(tlv *expectation, feature pm.Feature) pm.Schedule {
	s := pm.Schedule{Interval: tlv.has("Measurement-Interval").duration("interval", 32, layout.Seconds)}
	if feature != pm.Liveness {
		s.Report = tlv.has("Report-Interval").duration("report", 32, layout.Seconds)
	}
	if feature != pm.Bandwidth {
		s.Transmit = tlv.has("Transmit-Interval").duration("transmit", 32, layout.Milliseconds)
		protocol := tlv.has("Measurement-Protocol")
		s.Protocol = choose(protocol, "protocol", byName(pm.STAMP, pm.TWAMP, pm.MPLSPM))
		s.Modes = choose(protocol, "mode", byName(modes...))
	}

	enable := tlv.has("Measurement-Enable")
	enable.showsFlag("liveness", feature == pm.Liveness)
	enable.showsFlag("bandwidth", feature == pm.Bandwidth)
	for _, mode := range modes {
		enable.showsFlag(mode.String()+"-delay", feature == pm.Delay && mode == s.Modes)
		enable.showsFlag(mode.String()+"-loss", feature == pm.Loss && mode == s.Modes)
	}
	if feature == pm.Loss {
		s.Methods = flags(enable, "-loss", methods...)
	} else {
		enable.showsClear("inferred-loss", "direct-loss")
	}
	return s
}

// feature11 draws the sub-TLVs of a feature whose thresholds come from level.
func feature11[V pm.Value](tlv *expectation, f pm.Feature, level func(*expectation, string) V) *pm.Attributes[V] {
	percentage := tlv.has("Report-Threshold-Percentage")
	bounds := tlv.has("Report-Upper-Bound")
	return &pm.Attributes[V]{
		Schedule: schedule11(tlv, f),
		Triggers: pm.Triggers[V]{
			Threshold: level(tlv.has("Report-Threshold"), "threshold"),
			Percent:   uint8(percentage.number("percentage", 7)),
			Minimum:   level(percentage, "minimum"),
			Upper:     level(bounds, "upper"),
			Lower:     level(bounds, "lower"),
		},
	}
}

func delay(e *expectation, field string) time.Duration {
	return e.duration(field, 24, layout.Microseconds)
}

func attributes11(message *expectation) pcep.Message {
	r := bareReport(message)
	var object *expectation
	object, r.LSPA = lspa(message)
	r.Measure = pm.Config{
		Delay:     feature11(object.has("DELAY-MEASUREMENT-ATTRIBUTES"), pm.Delay, delay),
		Loss:      feature11(object.has("LOSS-MEASUREMENT-ATTRIBUTES"), pm.Loss, (*expectation).loss),
		Bandwidth: feature11(object.has("BW-UTILIZATION-MEASUREMENT-ATTRIBUTES"), pm.Bandwidth, (*expectation).rate),
		Liveness:  new(schedule11(object.has("LIVENESS-DETECTION-ATTRIBUTES"), pm.Liveness)),
	}
	return &pcep.PCRpt{Reports: []pcep.Report{r}}
}

// delays draws the three objects of each mode. Only draft-11 has anomaly flags.
func delays(message *expectation, modes ...pm.Mode) (all []pm.DelayStats) {
	for _, mode := range modes {
		reading := func(object *expectation, statistic string) pm.Reading[time.Duration] {
			r := pm.Reading[time.Duration]{Present: true, Value: delay(object, mode.String()+"-"+statistic)}
			if message.codec.Dialect() == pcep.Draft11 {
				r.Anomaly = object.flag(statistic + "-anomaly")
			}
			return r
		}
		extremes := message.has("DELAY-MEASUREMENT")
		all = append(all, pm.DelayStats{
			Mode:      mode,
			Avg:       reading(message.has("DELAY-MEASUREMENT"), "average"),
			Min:       reading(extremes, "minimum"),
			Max:       reading(extremes, "maximum"),
			Variation: reading(message.has("DELAY-MEASUREMENT"), "variation"),
		})
	}
	return all
}

func measurements11(message *expectation) pcep.Message {
	lost := func(direction string) pm.Reading[units.Ratio] {
		object := message.has("LOSS-MEASUREMENT")
		return pm.Reading[units.Ratio]{
			Present: true,
			Value:   object.loss(direction + "-lost"),
			Anomaly: object.flag(direction + "-anomaly"),
		}
	}
	totals := message.has("LOSS-MEASUREMENT")
	first, second := message.nonzero(24), message.nonzero(24)
	message.has("BANDWIDTH-UTILIZATION").showsList("samples", layout.Rate, fmt.Sprint(first), fmt.Sprint(second))

	r := bareReport(message)
	r.Measured = pm.Report{
		Delay: &pm.DelayReport{
			Status: choose(message.has("DELAY-MEASUREMENT"), "status", statuses),
			Modes:  delays(message, modes...),
		},
		Loss: &pm.LossReport{
			Status: choose(message.has("LOSS-MEASUREMENT"), "status", statuses),
			Tx:     lost("tx"),
			Rx:     lost("rx"),
			Totals: &pm.Totals{Sent: totals.number("sent", 32), Received: totals.number("received", 32)},
		},
		Bandwidth: &pm.BandwidthReport{Samples: []units.Rate{units.Rate(first), units.Rate(second)}},
		Liveness: choose(message.has("LIVENESS-DETECTION"), "state",
			byName(pm.LivenessUp, pm.LivenessDown, pm.LivenessErrored)),
	}
	return &pcep.PCRpt{Reports: []pcep.Report{r}}
}

func overwhelm(message *expectation) pcep.Message {
	object := message.has("NOTIFICATION")
	kind := choose(object, "meaning", map[string]pcep.NotificationKind{
		"entering PM overwhelm state": pcep.OverwhelmEntered,
		"clearing PM overwhelm state": pcep.OverwhelmCleared,
	})
	values := map[pcep.NotificationKind]int{pcep.OverwhelmEntered: 1, pcep.OverwhelmCleared: 2}
	object.showsNumber("notification-type", int(message.codec.CodePoints().OverwhelmNotification))
	object.showsNumber("notification-value", values[kind])
	return &pcep.PCNtf{Notifications: []pcep.Notification{{Kind: kind}}}
}
