package oracle

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

// One report has too few packets to show a small error. This file therefore
// compares the sums of every run of consecutive reports, down to a single one.

// lossCount is the losses in one direction of one report.
type lossCount struct {
	trials       float64
	lost, chance bounds
	traded       float64 // losses that may belong to a neighbouring report
	due          float64 // trials that there should be, at least
	deferred     float64 // how many of those may be left to the next report
}

// mean is the average of one report's delays of one mode, or of its bandwidth samples.
type mean struct {
	average  float64
	expected bounds
	variance float64 // of the average, at most
	traded   float64 // what may belong to a neighbouring report
}

// term is a value that was reported at some time.
type term[T any] struct {
	value T
	at    time.Duration
}

// checkRuns returns the first problem of each value that the reports have. No run spans the PCE's absence.
func (h *history) checkRuns(absent period) (problems []error) {
	split, _ := slices.BinarySearchFunc(h.entries, absent.from, func(e entry, t time.Duration) int { return cmp.Compare(e.T, t) })
	for _, entries := range [][]entry{h.entries[:split], h.entries[split:]} {
		part := &history{h.measurement, entries}
		problems = slices.Concat(problems,
			checkEach(part, func(f finding) map[string]lossCount { return f.losses }, checkLosses),
			checkEach(part, func(f finding) map[string]mean { return f.means }, checkMeans))
	}
	return problems
}

func checkEach[T any](h *history, values func(finding) map[string]T, check func(run []term[T], risk float64) error) (problems []error) {
	series := map[string][][]term[T]{}
	apart := map[string]bool{} // the value's last report is not to be added to the next
	var last pm.Status
	for _, e := range h.entries {
		// A change of status is reported at once, and its interval again in the periodic report.
		repeats := e.resent || h.Report > h.Interval && last != 0 && statusOf(e.Body) != last
		last = statusOf(e.Body)
		for name, value := range values(e.finding) {
			if repeats || apart[name] || series[name] == nil {
				series[name] = append(series[name], nil)
			}
			latest := &series[name][len(series[name])-1]
			*latest, apart[name] = append(*latest, term[T]{value, e.T}), repeats
		}
	}
	for _, name := range slices.Sorted(maps.Keys(series)) {
		if err := checkSeries(series[name], check); err != nil {
			problems = append(problems, fmt.Errorf("%s %w", name, err))
		}
	}
	return problems
}

// checkSeries tries the shortest runs first. All the runs of a series share one false alarm.
func checkSeries[T any](all [][]term[T], check func(run []term[T], risk float64) error) error {
	for _, series := range all {
		risk := falseAlarm / float64(len(series)*(len(series)+1)/2)
		for length := 1; length <= len(series); length++ {
			for first := range len(series) - length + 1 {
				run := series[first : first+length]
				if err := check(run, risk); err != nil {
					return fmt.Errorf("in the reports from %v to %v: %w",
						run[0].at.Round(time.Millisecond), run[length-1].at.Round(time.Millisecond), err)
				}
			}
		}
	}
	return nil
}

func statusOf(body events.Body) pm.Status {
	switch body := body.(type) {
	case events.Delay:
		return body.Status
	case events.Loss:
		return body.Status
	}
	return 0
}

func checkLosses(run []term[lossCount], risk float64) error {
	var trials, due, traded, deferred float64
	var lost, expected bounds
	for _, t := range run {
		c := t.value
		trials, due, traded, deferred = trials+c.trials, due+c.due, max(traded, c.traded), max(deferred, c.deferred)
		lost, expected = lost.plus(c.lost), expected.plus(c.chance.times(c.trials))
	}
	if trials < due-deferred {
		return fmt.Errorf("%.0f packets were counted, and at least %.0f were sent", trials, due-deferred)
	}
	if trials == 0 {
		return nil
	}
	chance := bounds{expected.least / trials, expected.most / trials}
	if !plausible(lost.widened(traded), trials, chance, risk) {
		return fmt.Errorf("%.0f of %.0f packets are lost, where the path loses %s", lost.least, trials, percentages(chance))
	}
	return nil
}

func checkMeans(run []term[mean], risk float64) error {
	var sum, variance, traded float64
	var expected bounds
	for _, t := range run {
		sum, expected, variance = sum+t.value.average, expected.plus(t.value.expected), variance+t.value.variance
		traded = max(traded, t.value.traded)
	}
	n := float64(len(run))
	return within("the mean of the averages", sum/n, expected.widened(traded+farthest(variance, risk)).times(1/n))
}
