package measure

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/measure/internal/stats"
	"github.com/pceplab/pceplab/measure/internal/timers"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// The state of each feature. The zero value is off.
type (
	delayFeature struct {
		series  stats.Series[stats.Delays, time.Duration]
		streams []*stream
		tracks  []*stats.DelayTrack // one for each stream
	}
	lossFeature struct {
		series stats.Series[stats.Losses, units.Ratio]
		stream *stream
		track  *stats.LossTrack
	}
	bandwidthFeature struct {
		series     stats.Series[stats.Samples, units.Rate]
		start, due time.Duration
		gauge      stats.Gauge
	}
	livenessFeature struct {
		state  pm.LivenessState
		stream *stream
		watch  *stats.Liveness
		fresh  bool // the watch has given no verdict yet
	}
)

const reflectedModes = pm.OneWay | pm.TwoWay

// delayKinds lists the streams of a delay measurement: one reply gives both one-way and two-way delay.
func delayKinds(s pm.Schedule) (kinds []streamKind) {
	if s.Modes&reflectedModes != 0 {
		kinds = append(kinds, streamKind{s.Protocol, s.Transmit, false})
	}
	if s.Modes&pm.Loopback != 0 {
		kinds = append(kinds, streamKind{s.Protocol, s.Transmit, true})
	}
	return kinds
}

// onlyKind returns the one stream of loss or liveness. A loss report has no room
// for loopback beside another mode, and data can only be counted at the tail.
func onlyKind(s pm.Schedule) streamKind {
	return streamKind{s.Protocol, s.Transmit, s.Modes&reflectedModes == 0 && !countsData(s)}
}

// countsData reports whether loss is that of the LSP's data. A report has room for one Tx
// loss, so of both methods it is the direct one, if the probes can fetch the tail's counter.
func countsData(s pm.Schedule) bool {
	if s.Methods == pm.AllMethods {
		return s.Protocol != pm.TWAMP && s.Modes&reflectedModes != 0
	}
	return s.Methods == pm.Direct
}

func streamKinds(c pm.Config) (kinds []streamKind) {
	if c.Delay != nil {
		kinds = delayKinds(c.Delay.Schedule)
	}
	add := func(kind streamKind) {
		if !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	if c.Loss != nil {
		add(onlyKind(c.Loss.Schedule))
	}
	if c.Liveness != nil {
		add(onlyKind(*c.Liveness))
	}
	return kinds
}

// restart starts anew, or turns off, each feature whose configuration differs from the running one.
func (m *Meter) restart(running pm.Config) {
	c := m.config
	// Counters come first: the first reading may take long, and no interval should wait for it.
	if c.Bandwidth == nil || running.Bandwidth == nil || *c.Bandwidth != *running.Bandwidth {
		m.restartBandwidth(c.Bandwidth)
	}
	if c.Loss == nil || running.Loss == nil || *c.Loss != *running.Loss {
		m.restartLoss(c.Loss)
	}
	if c.Delay == nil || running.Delay == nil || *c.Delay != *running.Delay {
		m.restartDelay(c.Delay)
	}
	if c.Liveness == nil || running.Liveness == nil || *c.Liveness != *running.Liveness {
		m.restartLiveness(c.Liveness)
	}
}

func (m *Meter) restartDelay(a *pm.Attributes[time.Duration]) {
	f := &m.delay
	for i, s := range f.streams {
		s.release(f.tracks[i])
	}
	f.streams, f.tracks = nil, nil
	if a == nil {
		*f = delayFeature{}
		return
	}
	f.series.Maxima = m.observer.Maxima
	f.series.Restart(*a)
	start := m.node.nextBeat()
	for _, kind := range delayKinds(a.Schedule) {
		modes := a.Modes & reflectedModes
		if kind.loopback {
			modes = pm.Loopback
		}
		s := m.stream(kind, start)
		track := stats.NewDelayTrack(&s.ledger, modes, start, a.Interval)
		f.streams = append(f.streams, s)
		f.tracks = append(f.tracks, track)
		s.readers = append(s.readers, track)
	}
}

func (m *Meter) updateDelay(now time.Duration) {
	for f := &m.delay; f.tracks != nil; {
		tally, end, ok := stats.NextDelays(now, f.tracks...)
		if !ok {
			return
		}
		m.publish(f.series.Close(tally, end))
	}
}

func (m *Meter) restartLoss(a *pm.Attributes[units.Ratio]) {
	f := &m.loss
	if f.stream != nil {
		f.stream.release(f.track)
	}
	if a == nil {
		*f = lossFeature{}
		return
	}
	f.series.Maxima = m.observer.Maxima
	f.series.Restart(*a)
	var transmitted, volume uint64
	if countsData(a.Schedule) {
		// If this fails, the first reply that has both counters starts the count.
		transmitted, volume, _ = m.route.counters()
	}
	start := m.node.nextBeat()
	f.stream = m.stream(onlyKind(a.Schedule), start)
	f.track = stats.NewLossTrack(&f.stream.ledger, a.Modes, start, a.Interval)
	f.stream.readers = append(f.stream.readers, f.track)
	if countsData(a.Schedule) {
		f.track.CountData(uint32(transmitted), volume)
	}
}

func (m *Meter) updateLoss(now time.Duration) {
	for f := &m.loss; f.track != nil; {
		f.track.Limit = m.config.LossLimit
		tally, end, ok := f.track.Next(now)
		if !ok {
			return
		}
		m.publish(f.series.Close(tally, end))
	}
}

func (m *Meter) restartBandwidth(a *pm.Attributes[units.Rate]) {
	f := &m.bandwidth
	if a == nil {
		*f = bandwidthFeature{}
		return
	}
	f.series.Restart(*a)
	m.sampleBandwidth()
	f.start = m.node.nextBeat()
	f.due = f.start
}

func (m *Meter) sampleBandwidth() stats.Samples {
	_, bytes, err := m.route.counters()
	if rate, ok := m.bandwidth.gauge.Read(m.node.now(), bytes, err == nil); ok {
		return stats.Sample(rate)
	}
	return stats.Samples{}
}

// updateBandwidth returns when the next sample is due.
func (m *Meter) updateBandwidth(now time.Duration) time.Duration {
	f, a := &m.bandwidth, m.config.Bandwidth
	if a == nil {
		return timers.Never
	}
	if now >= f.due {
		end := (now - f.start).Truncate(a.Interval)
		if samples := m.sampleBandwidth(); end > 0 { // the reading at the start only begins the first sample
			m.publish(f.series.Close(samples, end))
		}
		f.due = f.start + end + a.Interval
	}
	return f.due
}

func (m *Meter) restartLiveness(s *pm.Schedule) {
	f := &m.liveness
	if f.stream != nil {
		f.stream.release(f.watch)
	}
	if s == nil {
		*f = livenessFeature{}
		return
	}
	f.stream = m.stream(onlyKind(*s), m.node.nextBeat())
	f.watch, f.fresh = stats.NewLiveness(&f.stream.ledger, s.Interval), true
	f.stream.readers = append(f.stream.readers, f.watch)
}

func (m *Meter) updateLiveness(now time.Duration) {
	f := &m.liveness
	if f.watch == nil {
		return
	}
	state := f.watch.Check(now)
	if state == 0 {
		return
	}
	// A new path that is not Up is reported even if the old one was in the same state.
	due := state != f.state || f.fresh && state != pm.LivenessUp
	f.state, f.fresh = state, false
	if due {
		m.publish(stats.Outcome{Measured: pm.Report{Liveness: state}, Triggered: pm.Report{Liveness: state}})
	}
}

func (m *Meter) publish(o stats.Outcome) {
	m.queueReport(m.observer.Measured, o.Measured)
	m.queueReport(m.observer.Report, o.Periodic)
	m.queueReport(m.observer.Report, o.Triggered)
}
