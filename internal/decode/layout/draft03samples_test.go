package layout_test

import (
	"time"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// The samples of draft-gandhi-pce-pm-03.

var modes03 = map[string]pm.Mode{"one-way": pm.OneWay, "two-way": pm.TwoWay, "both": pm.OneWay | pm.TwoWay}

func capability03(tlv *expectation) pm.Mode {
	_, set := anyOf(tlv, modes03)
	tlv.showsFlag("capable", true)
	tlv.showsFlag("unidirectional", set&pm.OneWay != 0)
	tlv.showsFlag("bidirectional", set&pm.TwoWay != 0)
	return set
}

func capabilities03(message *expectation) pcep.Message {
	object, m := bareOpen(message)

	delay := object.has("DELAY-MEASUREMENT-CAPABILITY")
	delay.showsFlag("inferred", true)
	delay.showsClear("direct")
	m.Measure.Delay = capability03(delay)

	loss := object.has("LOSS-MEASUREMENT-CAPABILITY")
	m.Measure.Loss = capability03(loss)
	m.Measure.LossMethods = flags(loss, "", methods...)
	return m
}

func schedule03(tlv *expectation, modes map[string]pm.Mode) pm.Schedule {
	return pm.Schedule{
		Modes:    choose(tlv.has("Measurement-Enable"), "enable", modes),
		Methods:  choose(tlv.has("Measurement-Mode"), "method", byName(methods...)),
		Interval: tlv.has("Measurement-Interval").duration("interval", 32, layout.Seconds),
		Report:   tlv.has("Report-Interval").duration("report", 32, layout.Seconds),
	}
}

func attributes03(message *expectation) pcep.Message {
	r := bareReport(message)
	var object *expectation
	object, r.LSPA = lspa(message)

	delayTLV := object.has("DELAY-MEASUREMENT-ATTRIBUTE")
	r.Measure.Delay = &pm.Attributes[time.Duration]{Schedule: schedule03(delayTLV, modes03)}
	r.Measure.Delay.Upper = delay(delayTLV.has("Report-Threshold"), "threshold")

	lossTLV := object.has("LOSS-MEASUREMENT-ATTRIBUTE")
	r.Measure.Loss = &pm.Attributes[units.Ratio]{Schedule: schedule03(lossTLV, byName(pm.OneWay, pm.TwoWay))}
	r.Measure.LossLimit = pm.Counts{
		Packets: lossTLV.has("Report-Threshold-Packets").number("packets", 32),
		Bytes:   lossTLV.has("Report-Threshold-Bytes").number("bytes", 32),
	}
	return &pcep.PCRpt{Reports: []pcep.Report{r}}
}

func measurements03(message *expectation) pcep.Message {
	lost := func(direction string) *pm.Counts {
		return &pm.Counts{
			Packets: message.has("LOSS-MEASUREMENT").number(direction+"-packets-lost", 32),
			Bytes:   message.has("LOSS-MEASUREMENT").number(direction+"-bytes-lost", 32),
		}
	}
	r := bareReport(message)
	r.Measured = pm.Report{
		Delay: &pm.DelayReport{Modes: delays(message, pm.OneWay, pm.TwoWay)},
		Loss:  &pm.LossReport{TxLost: lost("tx"), RxLost: lost("rx")},
	}
	return &pcep.PCRpt{Reports: []pcep.Report{r}}
}
