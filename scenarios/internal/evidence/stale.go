package evidence

import (
	"math"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/units"
)

// stamp tells one report from all others.
type stamp struct {
	source
	head, lsp string
	t         time.Duration
}

func stampOf(e events.Event) stamp { return stamp{sourceOf(e), e.Peer, e.LSP, e.T} }

// IsStale reports whether a report meets a filter only as the time before the last
// action does too. It began in that time, so it cannot show that nothing has changed.
func (t *Tracker) IsStale(e events.Event, filter *match.Filter) bool {
	t.mu.Lock()
	earlier := t.earlier[stampOf(e)]
	t.mu.Unlock()
	return !filter.IsBare() && slices.ContainsFunc(earlier, filter.Matches)
}

// earlierValues returns what a report would say if it were only of the time before
// the last action, in each way that this is known. It returns nil if it is not of that time.
func (t *Tracker) earlierValues(r report, beforeAction events.Event) (earlier []events.Event) {
	// A trigger may not come again, so its report counts if most of it is of the time since.
	slack := r.feature.Interval / 2
	if r.periodic {
		slack = negligible(r.feature.period())
	}
	then := r.began + slack
	if !r.feature.isOn() || then >= t.acted {
		return nil
	}
	was, known := t.injectedInto(r, then)
	is, _ := t.injectedInto(r, r.T)
	unchanged := known && was == is
	if unchanged && (r.fresh || !r.periodic) {
		return nil
	}
	if r.periodic && beforeAction.Body != nil {
		earlier = append(earlier, beforeAction)
	}
	if known && !was.cut {
		earlier = append(earlier, was.reportedLike(r.Event, beforeAction))
	}
	return earlier
}

// truth is what the lab injects into the values of one series.
type truth struct {
	delay   time.Duration
	tx, rx  float64 // from 0 to 1
	offered units.Rate
	cut     bool
}

func (t *Tracker) injectedInto(r report, moment time.Duration) (injected truth, known bool) {
	path := r.lsp.states.at(r.T).pathOf(sourceOf(r.Event).list)
	out, back := t.ways(r.lsp, sourceOf(r.Event).list, path, moment)
	cut := out.cut || back.cut
	switch body := r.Body.(type) {
	case events.Delay:
		if body.Mode == pm.OneWay {
			return truth{delay: out.delay, cut: cut}, path != nil
		}
		return truth{delay: out.delay + back.delay, cut: cut}, path != nil
	case events.Loss:
		if r.feature.Modes == pm.Loopback && !r.feature.countsData() {
			return truth{tx: either(out.loss, back.loss), cut: cut}, path != nil
		}
		return truth{tx: out.loss, rx: back.loss, cut: cut}, path != nil
	}
	// What share of the traffic a segment list gets is up to the kernel's hash.
	return truth{offered: t.injected.traffic[r.LSP].at(moment)}, sourceOf(r.Event).list == 0
}

// reportedLike returns a report of the injected values. The rest is that of an
// earlier report or, if there is none, that of e without its flags.
func (v truth) reportedLike(e, earlier events.Event) events.Event {
	hasEarlier := earlier.Body != nil
	if hasEarlier {
		e.Body = earlier.Body
	}
	switch body := e.Body.(type) {
	case events.Delay:
		if !hasEarlier {
			body = events.Delay{Mode: body.Mode, Variation: body.Variation, PathID: body.PathID}
		}
		delay := new(events.Microseconds(v.delay.Microseconds()))
		body.Status, body.Avg, body.Min, body.Max = pm.Active, delay, delay, delay
		e.Body = body
	case events.Loss:
		if !hasEarlier {
			body = events.Loss{Sent: body.Sent, PathID: body.PathID}
		}
		body.Status, body.Tx, body.Rx = pm.Active, new(events.Percent(100*v.tx)), new(events.Percent(100*v.rx))
		if body.Sent != nil {
			body.Received = new(uint32(math.Round(float64(*body.Sent) * (1 - v.tx))))
		}
		e.Body = body
	case events.Bandwidth:
		e.Body = events.Bandwidth{Samples: []events.BytesPerSecond{events.BytesPerSecond(v.offered)}, PathID: body.PathID}
	}
	return e
}
