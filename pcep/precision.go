package pcep

import (
	"math"
	"slices"
	"time"

	"github.com/pceplab/pceplab/te"
)

// PrecisionMetric is the PRECISION METRIC object (section 4.2 of its draft).
// One that the draft says to discard never comes out of Decode; any other may
// still fail Validate.
type PrecisionMetric struct {
	te.Precision
	Computed  bool // C: the reply is to carry the path's own ratios
	Mandatory bool // P
	Ignored   bool // I
}

const (
	precisionStatistical = 0x01
	precisionComputed    = 0x02

	day         = 24 * time.Hour
	unitSeconds = 3
)

// intervalUnits is indexed by TI_Units. The draft does not say how long a month or a year is.
var intervalUnits = [...]time.Duration{1: time.Microsecond, time.Millisecond, time.Second, time.Minute, time.Hour, day, 7 * day, 30 * day, 365 * day}

// timeInterval returns TI_Units and TI_Value: seconds, as in the draft's
// examples, or else a unit that is exact, or else the finest that fits.
func timeInterval(d time.Duration) uint32 {
	fits := func(unit time.Duration) bool { return unit != 0 && d/unit <= math.MaxUint16 }
	exact := func(unit time.Duration) bool { return fits(unit) && d%unit == 0 }
	i := unitSeconds
	if !exact(time.Second) {
		i = slices.IndexFunc(intervalUnits[:], exact)
	}
	if i < 0 {
		i = slices.IndexFunc(intervalUnits[:], fits)
	}
	return uint32(i)<<16 | ticks(d, intervalUnits[i], math.MaxUint16)
}

func (e *encoder) precision(p *PrecisionMetric) {
	start := e.begin(Class(e.points.PrecisionClass), e.points.PrecisionType, bit(p.Mandatory, flagP)|bit(p.Ignored, flagI))
	e.b = append(e.b, byte(bit(p.Statistical(), precisionStatistical)|bit(p.Computed, precisionComputed)),
		byte(p.Metric), byte(bit(p.Statistical(), uint32(p.Function))), byte(len(p.Tiers)+1))
	e.words(uint32(p.Period)<<24|timeInterval(p.Interval), floatBits(Percent(p.VIR)), floatBits(Percent(p.SVIR)))
	for _, tier := range p.Tiers {
		e.words(floatBits(Percent(tier.Boundary)), floatBits(tier.Threshold.Value()))
	}
	e.words(floatBits(p.Critical.Value()))
	e.end(start)
}

// precision reports false for an object that is to be discarded.
func (d *decoder) precision(o *Object) (p PrecisionMetric, keep bool) {
	b := o.Body
	if !d.sized(o, "PRECISION METRIC", len(b) >= 8) {
		return p, false
	}
	statistical, tiers, unit := b[0]&precisionStatistical != 0, int(b[3]), int(b[5])
	if tiers < 2 || statistical != (tiers > 2) || unit == 0 || unit >= len(intervalUnits) {
		return p, false
	}
	if !d.sized(o, "PRECISION METRIC", len(b) == 4*(4+2*tiers-1)) {
		return p, false
	}
	for at := 8; at < len(b); at += 4 {
		if d.isPlaceholder(o, at) {
			return p, false
		}
	}
	p = PrecisionMetric{Computed: b[0]&precisionComputed != 0, Mandatory: o.Mandatory, Ignored: o.Ignored}
	p.Metric, p.Period = te.Metric(b[1]), b[4]
	p.Interval = time.Duration(min(int64(be.Uint16(b[6:])), math.MaxInt64/int64(intervalUnits[unit]))) * intervalUnits[unit]
	p.VIR, p.SVIR = fromPercent(d.quantity(b[8:])), fromPercent(d.quantity(b[12:]))
	if statistical {
		p.Function = te.Statistic(b[2])
	}
	for b = b[16:]; len(b) > 4; b = b[8:] {
		p.Tiers = append(p.Tiers, te.Tier{Boundary: fromPercent(d.quantity(b)), Threshold: level(p.Metric, d.quantity(b[4:]))})
	}
	p.Critical = level(p.Metric, d.quantity(b))
	return p, true
}

func level(m te.Metric, v float32) te.Level {
	if m == te.Loss || m == TreeLoss {
		return te.Level{Loss: fromPercent(v)}
	}
	return te.Level{Time: fromMicroseconds(v)}
}

// CheckPrecision returns the error for a METRIC and a PRECISION METRIC of one
// type (section 4.5), or 0. Decode applies it to requests.
func (c *Codec) CheckPrecision(a *Attributes) ErrorCode {
	var precise [math.MaxUint8 + 1]bool
	for i := range a.Precision {
		precise[a.Precision[i].Metric] = true
	}
	if slices.ContainsFunc(a.Metrics, func(m Metric) bool { return precise[m.Type] }) {
		return c.draftError(c.points.PrecisionError)
	}
	return 0
}
