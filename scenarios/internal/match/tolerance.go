package match

import (
	"math"
	"time"

	"github.com/pceplab/pceplab/events"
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

// falseAlarm is the chance that a correct loss report is judged not to be near the injected loss.
const falseAlarm = 1e-6

func (t Tolerance) near(f Field, e events.Event, measured, injected float64) bool {
	if f.Unit == Duration {
		return measured >= injected-float64(t.Early.Microseconds()) && measured <= injected+float64(t.Late.Microseconds())
	}
	if trials, ok := lossTrials(f, e); ok {
		return plausible(math.Round(measured/100*trials), trials, injected/100)
	}
	return math.Abs(measured-injected) <= t.Rate*injected
}

// lossTrials is the number of packets that a loss percentage was computed from.
func lossTrials(f Field, e events.Event) (float64, bool) {
	loss, ok := e.Body.(events.Loss)
	if !ok || f.Unit != Share || loss.Sent == nil {
		return 0, false
	}
	trials := float64(*loss.Sent)
	if f.Name == "rx" && loss.Tx != nil {
		trials = math.Round(trials * (1 - float64(*loss.Tx)/100)) // only those that arrived were answered
	}
	return trials, true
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
