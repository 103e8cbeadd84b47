package pcep

import (
	"math"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

var rateScale = scale[units.Rate]{
	encode: floatBits[units.Rate],
	decode: func(w uint32) units.Rate { return units.Rate(math.Float32frombits(w)) },
}

// samples appends the BANDWIDTH object for utilization (section 7.3).
func (e *encoder) samples(r *pm.BandwidthReport) {
	start := e.begin(ClassBandwidth, e.points.BandwidthType, 0)
	for _, sample := range r.Samples {
		e.words(floatBits(sample))
	}
	e.end(start)
}

func (d *decoder) samples(o *Object, r *pm.Report) {
	samples := make([]units.Rate, 0, len(o.Body)/4)
	for b := o.Body; len(b) > 0 && d.fault == nil; b = b[4:] {
		samples = append(samples, units.Rate(d.quantity(b)))
	}
	switch {
	case d.fault != nil:
	case r.Bandwidth == nil:
		r.Bandwidth = &pm.BandwidthReport{Samples: samples}
	default:
		r.Bandwidth.Samples = append(r.Bandwidth.Samples, samples...)
	}
}
