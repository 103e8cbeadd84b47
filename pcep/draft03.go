package pcep

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// This file is all that draft-gandhi-pce-pm-03 does differently. It has delay
// and loss only, without loopback, statuses or anomaly flags.

// The flags of both capability TLVs (sections 3.1.1 and 4.1.1): the feature
// itself, then U and B, then I and N, which are where draft-11 has them.
const (
	capable03   = 0x1
	modeShift03 = 1
	modes03     = pm.OneWay | pm.TwoWay
)

// The sub-TLVs (sections 3.2 and 4.2). Measurement-Enable is subEnable.
const (
	subInterval03    = 2
	subMode03        = 3
	subThreshold03   = 4 // microseconds for delay, packets for loss
	subDelayReport03 = 5
	subBytes03       = 5
	subLossReport03  = 6
)

// The object-types of LOSS-MEASUREMENT (section 4.3).
const (
	lossTxPackets03 = iota + 1
	lossTxBytes03
	lossRxPackets03
	lossRxBytes03
)

func (e *encoder) capabilities03(c pm.Capabilities) {
	announce := func(typ uint16, modes pm.Mode, methods pm.Method) {
		modes &= modes03
		if modes != 0 {
			e.wordsTLV(typ, capable03|uint32(modes)<<modeShift03|lossFlags(0, methods))
		}
	}
	announce(e.points.DelayCapability, c.Delay, pm.Inferred) // delay is always measured with probes
	announce(e.points.LossCapability, c.Loss, c.LossMethods)
}

func (d *decoder) capability03(typ uint16, flags uint32, c *pm.Capabilities) bool {
	modes := pm.Mode(bit(flags&capable03 != 0, flags>>modeShift03)) & modes03
	switch typ {
	case d.points.DelayCapability:
		c.Delay = modes
	case d.points.LossCapability:
		c.Loss = modes
		_, c.LossMethods = splitLossFlags(flags)
	default:
		return false
	}
	return true
}

// transmit03 is the local policy for what draft-03 does not signal: a hundred
// probes in each interval, and at least one a second.
func transmit03(interval time.Duration) time.Duration {
	return min(max(interval, time.Second)/100, time.Second)
}

func (e *encoder) schedule03(typ uint16, enable pm.Mode, s *pm.Schedule) (start int) {
	start = e.beginTLV(typ)
	e.wordsTLV(subEnable, uint32(enable))
	e.wordsTLV(subInterval03, wholeSeconds(s.Interval))
	e.wordsTLV(subMode03, bit(s.Methods == pm.Direct, 1))
	return start
}

func (e *encoder) limit03(typ uint16, limit uint32) {
	if limit != 0 {
		e.wordsTLV(typ, limit)
	}
}

// report03 asks for the longest interval instead of none, which draft-03 cannot say.
func (e *encoder) report03(typ uint16, interval time.Duration) {
	e.wordsTLV(typ, wholeSeconds(cmp.Or(interval, 7*day)))
}

// config03 sends the upper bound as the threshold, which in draft-03 is a level and not a change.
func (e *encoder) config03(c pm.Config) {
	if a := c.Delay; a != nil && a.Modes&modes03 != 0 {
		start := e.schedule03(e.points.DelayAttributes, a.Modes&modes03, &a.Schedule)
		e.limit03(subThreshold03, delayScale.level(a.Upper))
		e.report03(subDelayReport03, a.Report)
		e.endTLV(start)
	}
	if a := c.Loss; a != nil && a.Modes&modes03 != 0 {
		start := e.schedule03(e.points.LossAttributes, min(a.Modes&modes03, pm.TwoWay), &a.Schedule)
		packets := c.LossLimit.Packets
		if packets == 0 && a.Upper != 0 && a.Methods == pm.Inferred {
			packets = max(1, count(float64(a.Upper)*float64(a.Interval/transmit03(a.Interval)), math.MaxUint32))
		}
		e.limit03(subThreshold03, packets)
		e.limit03(subBytes03, c.LossLimit.Bytes)
		e.report03(subLossReport03, a.Report)
		e.endTLV(start)
	}
}

func (d *decoder) config03(t TLV, a *Attributes) bool {
	switch c := &a.Measure; t.Type {
	case d.points.DelayAttributes:
		subs := readSubTLVs(t, pm.Delay, a)
		if s, on := subs.schedule03(modes03, subDelayReport03); on && c.Delay == nil {
			upper, _, _ := subs.get(subThreshold03, 4, "upper")
			c.Delay = &pm.Attributes[time.Duration]{Schedule: s}
			c.Delay.Upper = delayScale.decode(upper)
		}
	case d.points.LossAttributes:
		subs := readSubTLVs(t, pm.Loss, a)
		if s, on := subs.schedule03(pm.TwoWay, subLossReport03); on && c.Loss == nil {
			c.Loss = &pm.Attributes[units.Ratio]{Schedule: s}
			c.LossLimit.Packets, _, _ = subs.get(subThreshold03, 4, "packets")
			c.LossLimit.Bytes, _, _ = subs.get(subBytes03, 4, "bytes")
		}
	default:
		return false
	}
	return true
}

// schedule03 reports false if the measurement is disabled. The values of
// Measurement-Enable, up to highest, happen to be those of pm.Mode.
func (s *subTLVs) schedule03(highest pm.Mode, reportType int) (pm.Schedule, bool) {
	out := pm.DefaultSchedule(s.feature)
	switch enable, _, ok := s.get(subEnable, 4, "attributes"); {
	case !ok:
	case enable == 0:
		return out, false
	case enable > uint32(highest):
		s.broken("modes", fmt.Sprintf("Measurement-Enable is %d, which is not from 0 to %d", enable, highest))
	default:
		out.Modes = pm.Mode(enable)
	}
	switch mode, _, _ := s.get(subMode03, 4, "method"); {
	case mode == 1 && s.feature == pm.Loss:
		out.Methods = pm.Direct
	case mode != 0:
		s.broken("method", fmt.Sprintf("Measurement-Mode %d is not supported", mode))
	}
	s.duration(&out.Interval, subInterval03, "interval", time.Second)
	out.Transmit, out.Report = transmit03(out.Interval), out.Interval
	s.duration(&out.Report, reportType, "report", time.Second)
	if out.Report == 0 {
		s.broken("report", "0s is not from 1s to 168h")
	}
	return out, true
}

func (e *encoder) measurements03(r pm.Report) {
	if r.Delay != nil {
		for _, stats := range r.Delay.Modes {
			if stats.Mode&modes03 != 0 {
				e.delayStats(stats, 1, valueMask)
			}
		}
	}
	if r.Loss != nil {
		e.lost03(lossTxPackets03, r.Loss.TxLost)
		e.lost03(lossRxPackets03, r.Loss.RxLost)
	}
}

func (e *encoder) lost03(first uint8, lost *pm.Counts) {
	if lost != nil {
		e.object(Class(e.points.LossClass), first, 0, lost.Packets)
		e.object(Class(e.points.LossClass), first+1, 0, lost.Bytes)
	}
}

func (d *decoder) measurement03(o *Object, r *pm.Report) bool {
	switch {
	case o.Class == Class(d.points.DelayClass) && o.Type >= 1 && o.Type <= 2*delayKinds:
		d.delayValue(o, o.Type-1, r)
	case o.Class != Class(d.points.LossClass) || o.Type < lossTxPackets03 || o.Type > lossRxBytes03:
		return false
	case d.sized(o, "LOSS-MEASUREMENT", len(o.Body) == 4):
		lost := &lossOf(r).TxLost
		if o.Type > lossTxBytes03 {
			lost = &r.Loss.RxLost
		}
		if *lost == nil {
			*lost = &pm.Counts{}
		}
		if o.Type%2 == 1 {
			(*lost).Packets = be.Uint32(o.Body)
		} else {
			(*lost).Bytes = be.Uint32(o.Body)
		}
	}
	return true
}
