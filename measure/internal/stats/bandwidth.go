package stats

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Samples is the tally of bandwidth. The zero value has no sample.
type Samples struct {
	rates []units.Rate
	max   units.Rate // MaxSampleBW
}

// Sample returns the tally of one interval.
func Sample(rate units.Rate) Samples { return Samples{rates: []units.Rate{rate}, max: rate} }

func (s Samples) add(o Samples) Samples {
	return Samples{rates: append(s.rates, o.rates...), max: max(s.max, o.max)}
}

// peak keeps every sample, since a report has room for them all.
func (s Samples) peak(o Samples) Samples { return s.add(o) }

func (s Samples) values() values[units.Rate] {
	v := values[units.Rate]{status: pm.Active}
	v.readings[0] = pm.Reading[units.Rate]{Value: s.max, Present: len(s.rates) > 0}
	return v
}

func (s Samples) report(values[units.Rate]) pm.Report {
	if len(s.rates) == 0 {
		return pm.Report{}
	}
	return pm.Report{Bandwidth: &pm.BandwidthReport{Samples: slices.Clip(s.rates)}}
}

// Gauge turns the readings of a byte counter into rates. The zero value has had no reading.
type Gauge struct {
	at    time.Duration
	bytes uint64
	valid bool
}

// Read takes a reading, which may have failed, and returns the rate since the one before.
// There is none if either failed, or if the counter was reset in between.
func (g *Gauge) Read(now time.Duration, bytes uint64, valid bool) (rate units.Rate, ok bool) {
	last := *g
	*g = Gauge{now, bytes, valid}
	if !valid || !last.valid || bytes < last.bytes || now <= last.at {
		return 0, false
	}
	return units.Rate(float64(bytes-last.bytes) / (now - last.at).Seconds()), true
}
