package stats

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
)

const ms = time.Millisecond

func TestLedgerStaysSmall(t *testing.T) {
	for name, answered := range map[string]func(i int) bool{
		"every reply": func(int) bool { return true },
		"some":        func(i int) bool { return i%3 == 0 },
		"none":        func(int) bool { return false },
	} {
		l := &Ledger{Transmit: time.Second}
		track, intervals := NewLossTrack(l, pm.TwoWay, 0, time.Minute), 0
		for i := range 3600 + 10 {
			now := l.Next
			l.Record(Probe{Sent: now, Timestamp: int64(now)})
			if answered(i) {
				l.Answer(now+ms, int64(now), ms, 0, Answer{Number: uint32(i), Numbered: true})
			}
			if _, _, ok := track.Next(now + ms); ok {
				intervals++
			}
			l.Trim(now, track.Index())
		}
		if intervals != 60 || cap(l.probes) > 200 {
			t.Errorf("%s: %d intervals, and room for %d probes", name, intervals, cap(l.probes))
		}
	}
}

func TestAStepOfTheWallClockSpoilsOnlyItsProbe(t *testing.T) {
	for _, step := range []time.Duration{time.Hour, -time.Hour} {
		l := &Ledger{Transmit: 250 * ms}
		track := NewDelayTrack(l, pm.OneWay, 0, time.Second)
		for i, offset := range []time.Duration{0, 0, step, step} {
			now, delay := l.Next, 10*ms
			if i == 1 {
				delay += step // it was in flight
			}
			l.Record(Probe{Sent: now, Timestamp: int64(now + offset)})
			l.Answer(now+20*ms, int64(now+offset), delay+10*ms, 0, Answer{OneWay: delay})
		}
		tally, _, _ := NextDelays(time.Second, track)
		if got := tally.modes[0]; tally.answered != 4 || got.samples != 3 || got.min != 10*ms || got.max != 10*ms {
			t.Errorf("a step of %v gave %+v", step, tally)
		}
	}
}

func TestGauge(t *testing.T) {
	var g Gauge
	for i, tt := range []struct {
		bytes     uint64
		valid, ok bool
		rate      float64
	}{
		{100, true, false, 0},
		{700, true, true, 300},
		{0, false, false, 0},
		{900, true, false, 0},
		{50, true, false, 0}, // the counter was reset
		{50, true, true, 0},
	} {
		if rate, ok := g.Read(time.Duration(i)*2*time.Second, tt.bytes, tt.valid); ok != tt.ok || float64(rate) != tt.rate {
			t.Errorf("reading %d gave %v, %v; want %v, %v", i, float64(rate), ok, tt.rate, tt.ok)
		}
	}
}
