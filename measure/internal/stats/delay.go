package stats

import (
	"time"

	"github.com/pceplab/pceplab/pm"
)

// delayProbeThreshold is the least wait for the reply to a delay probe, while no later reply comes.
const delayProbeThreshold = 2 * time.Second

// delayModes gives each mode its place in Delays and in Values.
var delayModes = [...]pm.Mode{pm.OneWay, pm.TwoWay, pm.Loopback}

const valuesPerMode = 4 // average, minimum, maximum, variation

// delay sums up the samples of one mode. The sums are floating-point, since
// a week of probes can overflow a Duration.
type delay struct {
	samples, steps int64
	sum, stepSum   float64 // a step is the difference between consecutive samples
	min, max       time.Duration
}

func (d delay) add(o delay) delay {
	if d.samples == 0 {
		return o
	}
	if o.samples == 0 {
		return d
	}
	return delay{
		samples: d.samples + o.samples,
		steps:   d.steps + o.steps,
		sum:     d.sum + o.sum,
		stepSum: d.stepSum + o.stepSum,
		min:     min(d.min, o.min),
		max:     max(d.max, o.max),
	}
}

func (d delay) peak(o delay) delay {
	if o.samples > 0 && (d.samples == 0 || o.sum/float64(o.samples) > d.sum/float64(d.samples)) {
		d.samples, d.sum = o.samples, o.sum
	}
	if o.steps > 0 && (d.steps == 0 || o.stepSum/float64(o.steps) > d.stepSum/float64(d.steps)) {
		d.steps, d.stepSum = o.steps, o.stepSum
	}
	d.min, d.max = max(d.min, o.min), max(d.max, o.max)
	return d
}

// Delays is the tally of delay. The zero value is Errored.
type Delays struct {
	modes          [len(delayModes)]delay
	sent, answered int64
}

func (d Delays) add(o Delays) Delays  { return d.combine(o, delay.add) }
func (d Delays) peak(o Delays) Delays { return d.combine(o, delay.peak) }

func (d Delays) combine(o Delays, by func(delay, delay) delay) Delays {
	for i := range d.modes {
		d.modes[i] = by(d.modes[i], o.modes[i])
	}
	d.sent, d.answered = d.sent+o.sent, d.answered+o.answered
	return d
}

func (d Delays) values() values[time.Duration] {
	v := values[time.Duration]{status: pm.Errored}
	if d.sent > 0 && d.answered == 0 {
		v.status = pm.Failed
	}
	for i, mode := range d.modes {
		if mode.samples == 0 {
			continue
		}
		v.status = pm.Active
		r := v.readings[i*valuesPerMode:]
		r[0], r[1], r[2] = present(time.Duration(mode.sum/float64(mode.samples))), present(mode.min), present(mode.max)
		if mode.steps > 0 { // on the wire, 0 means "not measured"
			r[3] = present(max(time.Duration(mode.stepSum/float64(mode.steps)), time.Microsecond))
			v.scales[i*valuesPerMode+3] = r[0].Value
		}
	}
	return v
}

func (Delays) report(v values[time.Duration]) pm.Report {
	report := &pm.DelayReport{Status: v.status}
	v.saturate(pm.MaxDelay)
	for i, mode := range delayModes {
		if r := v.readings[i*valuesPerMode:]; r[0].Present && v.status == pm.Active {
			stats := pm.DelayStats{Mode: mode, Avg: r[0], Min: r[1], Max: r[2], Variation: r[3]}
			report.Modes = append(report.Modes, stats)
		}
	}
	return pm.Report{Delay: report}
}

// delaySampler adds up the delays of consecutive probes.
type delaySampler struct {
	modes    pm.Mode
	tally    Delays
	previous [len(delayModes)]time.Duration // negative before the first sample
}

func newDelaySampler(modes pm.Mode) delaySampler {
	return delaySampler{modes: modes, previous: [...]time.Duration{-1, -1, -1}}
}

func (s *delaySampler) count(p *Probe) {
	if p.Unsent {
		return
	}
	s.tally.sent++
	if !p.answered {
		return
	}
	s.tally.answered++
	for mode, sample := range [...]time.Duration{p.answer.OneWay, p.answer.TwoWay, p.answer.TwoWay} {
		if s.modes&delayModes[mode] == 0 || sample < 0 {
			continue
		}
		one := delay{samples: 1, sum: float64(sample), min: sample, max: sample}
		if previous := s.previous[mode]; previous >= 0 {
			one.steps, one.stepSum = 1, float64((sample - previous).Abs())
		}
		s.tally.modes[mode], s.previous[mode] = s.tally.modes[mode].add(one), sample
	}
}

func (s *delaySampler) take() (tally Delays) {
	tally, s.tally = s.tally, Delays{}
	return tally
}

// DelayTrack measures delay on one stream.
type DelayTrack struct {
	Cursor
	delaySampler
}

// NewDelayTrack measures the modes in intervals that begin at start.
func NewDelayTrack(l *Ledger, modes pm.Mode, start, interval time.Duration) *DelayTrack {
	return &DelayTrack{newCursor(l, start, interval, delayProbeThreshold), newDelaySampler(modes)}
}

// NextDelays returns the next interval that all the tracks have completed, and
// its end, counted from their start.
func NextDelays(now time.Duration, tracks ...*DelayTrack) (tally Delays, end time.Duration, ok bool) {
	end = Never
	for _, t := range tracks {
		for p := t.peek(now); p != nil; p = t.peek(now) {
			t.count(p)
			t.pass()
		}
		end = min(end, t.end)
	}
	if end == 0 {
		return Delays{}, 0, false
	}
	for _, t := range tracks {
		if t.end == end {
			tally, t.end = tally.add(t.take()), 0
		}
	}
	return tally, end, true
}
