package match

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Tolerance says how far a measurement may be from what was injected and still
// be near it. This file is the one place that decides.
type Tolerance struct {
	Early, Late time.Duration // a delay may be this much shorter, or longer
	Rate        float64       // a rate may differ by this share
}

// The tolerances of the three clocks that a lab can run on. Forwarding and
// waking up only ever add to a delay, so a real clock widens only Late.
var (
	// Counted is for virtual time, which counts instructions and which nothing on the host disturbs.
	Counted = Tolerance{Early: 200 * time.Microsecond, Late: 200 * time.Microsecond, Rate: 0.02}
	// Native is for the host's own kernel, whose timers wake a sleeping processor late.
	Native = Tolerance{Early: 200 * time.Microsecond, Late: 3 * time.Millisecond, Rate: 0.1}
	// Emulated is for the guest on the real or paced clock, where forwarding a packet takes milliseconds.
	Emulated = Tolerance{Early: 200 * time.Microsecond, Late: 15 * time.Millisecond, Rate: 0.2}
)

// crossings is how many links a probe may cross within Late. Each one more adds its share.
const crossings = 10

// falseAlarm is the chance that a correct loss report is judged not to be near the injected loss.
const falseAlarm = 1e-6

// Over returns the tolerance of a delay that was measured in a mode over a path.
func (t Tolerance) Over(hops int, mode pm.Mode) Tolerance {
	if mode != pm.OneWay {
		hops *= 2
	}
	t.Late = t.Late * time.Duration(max(hops, crossings)) / crossings
	return t
}

// near judges whether a reading is a measurement of what was injected.
func (t Tolerance) near(f Field, e events.Event, r reading, injected float64, s Setting) Finding {
	switch body := e.Body.(type) {
	case events.Delay:
		t = t.Over(s.Hops, body.Mode)
	case events.Loss:
		return nearLoss(f, body, r, injected, s)
	case events.Bandwidth:
		return t.nearRate(r, injected, s.Interval)
	}
	if f.Unit == Duration {
		return r.judge(between(injected-float64(t.Early.Microseconds()), injected+float64(t.Late.Microseconds())))
	}
	return r.judge(between(injected*(1-t.Rate), injected*(1+t.Rate)))
}

// nearRate allows a sample one packet more or less than its share, since only whole packets are counted.
func (t Tolerance) nearRate(r reading, injected float64, interval time.Duration) Finding {
	margin := t.Rate * injected
	if interval > 0 && injected > 0 {
		onePacket := float64(traffic.PacketSize(units.Rate(injected))) / interval.Seconds()
		margin = max(margin, onePacket*(1+t.Rate))
	}
	found := r.judge(between(injected-margin, injected+margin))
	if found.Fit == Yes && margin >= injected && injected > 0 {
		return thin(fmt.Sprintf("a sample of %v holds too few packets to tell %v from no traffic", interval, units.Rate(injected)))
	}
	return found
}

// nearLoss takes a report only if it has so many packets that losing none of them would not be near.
func nearLoss(f Field, loss events.Loss, r reading, injected float64, s Setting) Finding {
	packets, known := s.packets(f, loss)
	if !known {
		return thin("it does not say how many packets it counts")
	}
	p := injected / 100
	found := r.judge(func(percent float64) int {
		if plausible(math.Round(percent/100*packets), packets, p) {
			return 0
		}
		return cmp.Compare(percent, injected)
	})
	if needed := packetsToTell(p); found.Fit == Yes && packets < needed {
		return thin(fmt.Sprintf("it counts %.0f packets, and a loss near %v takes %.0f to show", packets, units.Ratio(p), needed))
	}
	return found
}

// packetsToTell returns the fewest packets of which losing none is not plausible at a loss of p.
func packetsToTell(p float64) float64 {
	if p <= 0 || p >= 1 {
		return 1
	}
	return math.Floor(math.Log(falseAlarm/2)/math.Log1p(-p)) + 1
}

// PlausibleShare reports whether a path may well get so many of some flows, if each takes it with chance p.
func PlausibleShare(taken, flows int, p float64) bool {
	return plausible(float64(taken), float64(flows), p)
}

// plausible is the exact two-sided binomial test of lost packets among trials, each lost with chance p.
func plausible(lost, trials, p float64) bool {
	if p <= 0 || p >= 1 {
		return lost == p*trials
	}
	step := 1.0
	if lost < p*trials {
		step = -1
	}
	// Terms shrink away from the mean, so the sum can stop once they no longer count.
	tail := 0.0
	for k := lost; k >= 0 && k <= trials && tail < falseAlarm/2; k += step {
		term := math.Exp(logFactorial(trials) - logFactorial(k) - logFactorial(trials-k) + k*math.Log(p) + (trials-k)*math.Log1p(-p))
		if term < falseAlarm*1e-9 {
			break
		}
		tail += term
	}
	return tail >= falseAlarm/2
}

func logFactorial(n float64) float64 {
	value, _ := math.Lgamma(n + 1)
	return value
}
