package pcep

import (
	"math"
	"strconv"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// Metric is the METRIC object (RFC 5440, section 7.8).
type Metric struct {
	Type      te.Metric // any number, known or not
	Bound     bool      // B: Value is a limit; otherwise the metric is to be optimised, or was computed
	Computed  bool      // C: the reply is to carry the path's value
	Mandatory bool      // P
	Ignored   bool      // I: the PCE did not take it into account
	Value     float32   // microseconds for a delay or its variation, percent for a loss
}

// The metric types beyond those of package te (RFC 8306, RFC 8664 and RFC 8233).
const (
	TreeIGP    te.Metric = 8
	TreeTE     te.Metric = 9
	TreeHops   te.Metric = 10
	SIDDepth   te.Metric = 11
	TreeDelay  te.Metric = 15
	TreeJitter te.Metric = 16
	TreeLoss   te.Metric = 17
)

// Microseconds returns the Value for a delay or its variation.
func Microseconds(d time.Duration) float32 { return float32(float64(d) / float64(time.Microsecond)) }

// Percent returns the Value for a loss.
func Percent(r units.Ratio) float32 { return float32(r.Percent()) }

// Duration reads Value as a delay or its variation.
func (m Metric) Duration() time.Duration { return fromMicroseconds(m.Value) }

// Ratio reads Value as a loss.
func (m Metric) Ratio() units.Ratio { return fromPercent(m.Value) }

// Count reads Value as a cost or a number of hops, rounded down.
func (m Metric) Count() uint32 { return count(math.Floor(float64(m.Value)), math.MaxUint32) }

// decimal scales by a power of ten the shortest decimal that rounds to v. So a
// bound of 0.1 % arrives as exactly that, and admits a link that has the same.
func decimal(v float32, exponent string) float64 {
	scaled, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'f', -1, 32)+exponent, 64)
	return scaled
}

func fromPercent(v float32) units.Ratio { return units.Ratio(decimal(v, "e-2")) }

func fromMicroseconds(v float32) time.Duration {
	return time.Duration(min(math.Round(decimal(v, "e3")), 1<<62))
}

const (
	metricBound    = 0x100
	metricComputed = 0x200
)

func (e *encoder) metrics(metrics []Metric) {
	for _, m := range metrics {
		e.object(ClassMetric, 1, bit(m.Mandatory, flagP)|bit(m.Ignored, flagI),
			bit(m.Bound, metricBound)|bit(m.Computed, metricComputed)|uint32(m.Type), floatBits(m.Value))
	}
}

func (d *decoder) metric(o *Object, a *Attributes) {
	if !d.holds(o, 8) {
		return
	}
	w := be.Uint32(o.Body)
	m := Metric{
		Type: te.Metric(w), Bound: w&metricBound != 0, Computed: w&metricComputed != 0,
		Mandatory: o.Mandatory, Ignored: o.Ignored,
	}
	switch {
	case !m.Bound && d.messageType() == TypePCReq && !isQuantity(o.Body[4:]):
		d.tolerate(PlaceholderValue, o.Body, "a METRIC that is to be optimized holds no number from 0 up, and is read as 0")
	case d.isPlaceholder(o, 4):
		return
	default:
		m.Value = d.quantity(o.Body[4:])
	}
	if a.Metrics == nil {
		a.Metrics = make([]Metric, 0, 1) // much cheaper than letting append make it
	}
	a.Metrics = append(a.Metrics, m)
}

// BU is the bandwidth utilization object, a limit on every link of a path (RFC 8233, section 3.2.3).
type BU struct {
	Type      BUType // any number, known or not
	Mandatory bool   // P
	Ignored   bool   // I
	Limit     units.Ratio
}

// BUType says which utilization a BU limits.
type BUType uint8

// The types.
const (
	LBU  BUType = 1 // of the link's bandwidth, by all traffic
	LRBU BUType = 2 // of its reservable bandwidth, by reserved traffic
)

func (e *encoder) bu(bu BU) {
	e.object(ClassBU, 1, bit(bu.Mandatory, flagP)|bit(bu.Ignored, flagI), uint32(bu.Type), floatBits(Percent(bu.Limit)))
}

func (d *decoder) bu(o *Object) BU {
	if !d.holds(o, 8) {
		return BU{}
	}
	return BU{Type: BUType(o.Body[3]), Mandatory: o.Mandatory, Ignored: o.Ignored, Limit: fromPercent(d.quantity(o.Body[4:]))}
}
