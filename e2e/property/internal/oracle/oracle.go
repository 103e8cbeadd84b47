// Package oracle works out from a plan what the PCE may be told and what it must be told,
// and compares the events of a run with that. It follows docs/measurements.md, and shares
// no arithmetic with the product. It does no I/O, and its bounds hold in virtual time only.
package oracle

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// Kind is one way to measure. A field that does not apply to the feature is zero.
type Kind struct {
	Dataplane te.Dataplane
	Feature   pm.Feature
	Protocol  pm.Protocol
	Mode      pm.Mode
	Method    pm.Method
}

// Verdict is the outcome of a comparison.
type Verdict struct {
	// Reports counts the reports that were compared.
	Reports int
	// Steady counts those with values, whose conditions no step changed. The
	// others were compared with all the conditions that they may have met.
	Steady int
	// Kinds holds what the steady reports measured.
	Kinds map[Kind]bool
	// Problems is empty if the run agrees with the plan.
	Problems []error
}

// report is a measurement that reached the PCE.
type report struct {
	events.Event
	made   period // when the head-end can have worked it out
	resent bool   // a new session may have been told it again
}

// finding is what a report that fits its measurement contributes.
type finding struct {
	steady bool
	losses map[string]lossCount // by the name of the value
	means  map[string]mean
}

// Compare judges the events of a lab that has taken a plan's steps, the last of which ended at end.
func Compare(p plan.Plan, log []events.Event, end time.Duration) Verdict {
	t, err := newTimeline(p, log, end)
	if err != nil {
		return Verdict{Problems: []error{err}}
	}
	c := comparison{Verdict: Verdict{Kinds: map[Kind]bool{}}, timeline: t}
	for _, m := range t.measurements() {
		c.histories = append(c.histories, &history{measurement: m})
	}
	for _, e := range log {
		if e.T <= end {
			c.read(e)
		}
	}
	for _, h := range c.histories {
		for _, err := range append(h.checkArrival(log, t.absent), h.checkRuns(t.absent)...) {
			c.Problems = append(c.Problems, fmt.Errorf("%v of %s: %w", h.feature, h.lsp.Name, err))
		}
	}
	if c.Steady == 0 {
		c.Problems = append(c.Problems, errors.New("no report was measured under steady conditions, so the run proves nothing"))
	}
	return c.Verdict
}

// comparison is a verdict in the making.
type comparison struct {
	Verdict
	timeline
	histories []*history
}

// history holds the reports of one measurement, in order.
type history struct {
	*measurement
	entries []entry
}

type entry struct {
	report
	finding
}

func (c *comparison) read(e events.Event) {
	if warning, ok := e.Body.(events.Warning); ok && strings.Contains(warning.Text, "a copy can skip a segment") {
		return // The oracle allows for that; see straying.
	}
	switch e.Body.(type) {
	case events.Delay, events.Loss, events.Bandwidth, events.Liveness:
		c.Reports++
		if err := c.judge(e); err != nil {
			c.Problems = append(c.Problems, fmt.Errorf("%v\n    %w", e, err))
		}
	case events.Deviation, events.Error, events.NoPath, events.Overwhelm, events.Warning:
		c.Problems = append(c.Problems, fmt.Errorf("%v\n    nothing in the plan calls for this", e))
	}
}

// judge enters a report in the history of the measurement that it fits. While a step starts
// a measurement anew, it can be the old one's or the new one's.
func (c *comparison) judge(e events.Event) error {
	r := report{Event: e, made: period{e.T - delivery, e.T}}
	if c.absent != (period{}) && c.absent.overlaps(r.made) {
		// The current values are those of the last interval that was completed, on this path or the one before.
		r.resent, r.made.from = true, c.absent.from-lossThreshold-2*time.Second
	}
	problem := errors.New("the LSP does not measure this now")
	var owner *history
	for _, h := range c.histories {
		if !h.isReportedBy(e) || !h.possible.overlaps(r.made) {
			continue
		}
		owner = h
		var found finding
		found, problem = h.check(r)
		if problem == nil && r.resent { // It may be any of several measurements', so its counts must tell which.
			alone := history{h.measurement, []entry{{r, found}}}
			problem = errors.Join(alone.checkRuns(period{})...)
		}
		if problem == nil {
			h.entries = append(h.entries, entry{r, found})
			c.count(h.measurement, e.Body, found)
			return nil
		}
	}
	if owner != nil {
		owner.entries = append(owner.entries, entry{report: r}) // It is wrong, but it is not missing too.
	}
	return problem
}

func (m *measurement) check(r report) (finding, error) {
	if r.At != plan.PCE || r.Peer != m.lsp.Head {
		return finding{}, fmt.Errorf("it should go from %s to the PCE", m.lsp.Head)
	}
	switch body := r.Body.(type) {
	case events.Delay:
		return m.checkDelay(body, r.made)
	case events.Loss:
		return m.checkLoss(body, r.made)
	case events.Bandwidth:
		return m.checkBandwidth(body, r)
	default:
		return m.checkLiveness(body.(events.Liveness), r.made)
	}
}

func (c *comparison) count(m *measurement, body events.Body, found finding) {
	if !found.steady {
		return
	}
	c.Steady++
	kind := Kind{m.lsp.Dataplane, m.feature, m.Protocol, m.Modes, m.Methods}
	if delay, ok := body.(events.Delay); ok {
		kind.Mode = delay.Mode
	} else if kind.Mode&pm.TwoWay != 0 {
		kind.Mode = pm.TwoWay // whose report has all that a one-way report has
	}
	c.Kinds[kind] = true
}

// checkStatus holds for delay and for loss.
func (m *measurement) checkStatus(status pm.Status, c conditions) error {
	if status == pm.Active && c.roundTrip.loss.least < 1 || status == pm.Failed && m.mayFail(c) {
		return nil
	}
	return fmt.Errorf("the status cannot be %v, since a round trip loses %s", status, percentages(c.roundTrip.loss))
}

func percentages(b bounds) string { return fmt.Sprintf("%.4g%% to %.4g%%", 100*b.least, 100*b.most) }

func within(name string, value float64, want bounds) error {
	if want.holds(value) {
		return nil
	}
	return fmt.Errorf("%s is %.8g, and should be from %.8g to %.8g", name, value, want.least, want.most)
}
