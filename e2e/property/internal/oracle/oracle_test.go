package oracle

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// The sample run has one LSP over a link of 10 ms out and 20 ms back, which loses a fifth of the
// packets on the way out. The link fails after 60 s, and the LSP is deleted after 80 s.
const (
	failure  = 60 * time.Second
	deletion = 80 * time.Second
	runEnd   = 85 * time.Second
)

func samplePlan(method pm.Method, out plan.Lane) plan.Plan {
	probed := pm.Schedule{Protocol: pm.STAMP, Transmit: 50 * time.Millisecond, Interval: time.Second, Report: time.Second}
	var m plan.Measure
	m[pm.Delay], m[pm.Loss], m[pm.Liveness] = probed, probed, probed
	m[pm.Delay].Modes, m[pm.Loss].Modes, m[pm.Liveness].Modes = pm.OneWay|pm.TwoWay, pm.TwoWay, pm.Loopback
	m[pm.Loss].Methods, m[pm.Bandwidth] = method, pm.Schedule{Interval: time.Second, Report: time.Second}
	lsps := []plan.LSP{{Name: "gold", Head: "a", Path: []plan.Hop{{}}, Measure: m, Traffic: 80 * units.Kbit}}
	link := plan.Link{Lanes: [2]plan.Lane{out, {Delay: 20 * time.Millisecond}}}
	failed := link
	failed.Failure = plan.Silent
	return plan.Plan{Start: plan.State{Links: []plan.Link{link}, LSPs: lsps}, Steps: []plan.Step{
		{Action: plan.Wait},
		{Action: plan.Fail, After: plan.State{Links: []plan.Link{failed}, LSPs: lsps}}, {Action: plan.Wait},
		{Action: plan.Delete}, {Action: plan.Wait},
	}}
}

var lossy = plan.Lane{Delay: 10 * time.Millisecond, Loss: 0.2}

func told(t time.Duration, body events.Body) events.Event {
	return events.Event{T: t, At: plan.PCE, Peer: "a", LSP: "gold", Body: body}
}

func delayOf(mode pm.Mode, us events.Microseconds) events.Delay {
	return events.Delay{Mode: mode, Status: pm.Active, Avg: &us, Min: &us, Max: new(us + 1), Variation: new(events.Microseconds(1))}
}

func lossOf(sent, lost uint32) events.Loss {
	tx := events.Percent(min(100*float64(lost)/float64(max(sent, 1)), 50.331642))
	return events.Loss{Status: pm.Active, Tx: &tx, Rx: new(events.Percent), Sent: &sent, Received: new(sent - lost)}
}

// sampleLog returns what a faultless lab tells of the sample run, if a loss report counts so many packets.
func sampleLog(packets uint32) []events.Event {
	log := []events.Event{
		{Body: events.Step{Action: "wait"}},
		{T: failure, Body: events.Step{Action: "fail"}}, {T: failure, Body: events.Step{Action: "wait"}},
		{T: deletion, Body: events.Step{Action: "delete"}}, {T: deletion, Body: events.Step{Action: "wait"}},
		told(40*time.Millisecond, events.Liveness{State: pm.LivenessUp}),
		told(failure+1050*time.Millisecond, events.Liveness{State: pm.LivenessDown}),
	}
	total := lossOf(packets, packets)
	total.Status, total.Rx = pm.Failed, nil
	for t := time.Second; t < deletion; t += time.Second {
		log = append(log, told(t, events.Bandwidth{Samples: []events.BytesPerSecond{10_000}}))
		if t <= failure {
			log = append(log, told(t, delayOf(pm.OneWay, 10_010)), told(t, delayOf(pm.TwoWay, 30_020)), told(t, lossOf(packets, packets/5)))
		}
		if t > failure+2*time.Second {
			log = append(log, told(t, events.Delay{Mode: pm.OneWay, Status: pm.Failed}), told(t, events.Delay{Mode: pm.TwoWay, Status: pm.Failed}))
		}
		if t > failure+5*time.Second {
			log = append(log, told(t, total))
		}
	}
	return log
}

// fault changes a log.
type fault func([]events.Event) []events.Event

// replace puts body in the place of the reports of its kind and mode in a period.
func replace(from, to time.Duration, body events.Body) fault {
	return func(log []events.Event) []events.Event {
		for i, e := range log {
			old, _ := e.Body.(events.Delay)
			if next, _ := body.(events.Delay); e.T >= from && e.T <= to && e.Body.Kind() == body.Kind() && old.Mode == next.Mode {
				log[i].Body = body
			}
		}
		return log
	}
}

func add(t time.Duration, body events.Body) fault {
	return func(log []events.Event) []events.Event { return append(log, told(t, body)) }
}

func drop(unwanted func(events.Event) bool) fault {
	return func(log []events.Event) []events.Event { return slices.DeleteFunc(log, unwanted) }
}

func compareSample(method pm.Method, out plan.Lane, change fault) Verdict {
	log := change(sampleLog(map[pm.Method]uint32{pm.Inferred: 20, pm.Direct: 100}[method]))
	slices.SortStableFunc(log, func(a, b events.Event) int { return cmp.Compare(a.T, b.T) })
	return Compare(samplePlan(method, out), log, runEnd)
}

func TestAFaultlessRunAgrees(t *testing.T) {
	for _, method := range []pm.Method{pm.Inferred, pm.Direct} {
		v := compareSample(method, lossy, slices.Clone)
		if len(v.Problems) > 0 || v.Reports != 309 || v.Steady < 250 {
			t.Errorf("%v: %d reports, %d steady: %v", method, v.Reports, v.Steady, errors.Join(v.Problems...))
		}
		if kind := (Kind{Feature: pm.Loss, Protocol: pm.STAMP, Mode: pm.TwoWay, Method: method}); !v.Kinds[kind] || len(v.Kinds) != 5 {
			t.Errorf("%v: the kinds are %v", method, v.Kinds)
		}
	}
}

func TestEachFaultIsFound(t *testing.T) {
	const s = time.Second
	changed := func(change func(*events.Loss)) events.Loss {
		l := lossOf(20, 4)
		change(&l)
		return l
	}
	jittery := plan.Lane{Delay: 10 * time.Millisecond, Jitter: time.Millisecond}
	biased := delayOf(pm.OneWay, 10_500)
	biased.Min, biased.Max, biased.Variation = new(events.Microseconds(9100)), new(events.Microseconds(10_900)), new(events.Microseconds(600))
	for name, c := range map[string]struct {
		method pm.Method
		out    plan.Lane
		fault  fault
		want   string
	}{
		"a delay that is 0.15 ms too long": {fault: replace(9*s, 9*s, delayOf(pm.OneWay, 10_150)), want: "min is 10150"},
		"a delay with no time to forward":  {fault: replace(9*s, 9*s, delayOf(pm.TwoWay, 30_000)), want: "min is 30000"},
		"twice the delay of the way out":   {fault: replace(9*s, 9*s, delayOf(pm.TwoWay, 20_020)), want: "min is 20020"},
		"a mode that nobody asked for":     {fault: add(9*s, delayOf(pm.Loopback, 30_020)), want: "the modes are"},
		"a delay across a failed link":     {fault: replace(70*s, 70*s, delayOf(pm.OneWay, 10_010)), want: "cannot be active"},
		"a failure on a working link":      {fault: replace(9*s, 9*s, events.Delay{Mode: pm.OneWay, Status: pm.Failed}), want: "cannot be failed"},
		"jitter that does not show":        {out: jittery, fault: slices.Clone[[]events.Event], want: "too close"},
		"jitter that raises the average":   {out: jittery, fault: replace(0, failure, biased), want: "mean of the averages"},
		"half the loss":                    {fault: replace(0, failure, lossOf(20, 2)), want: "where the path loses"},
		"loss in the wrong direction":      {fault: replace(30*s, 30*s, changed(func(l *events.Loss) { *l.Rx = 6.25 })), want: "rx in the reports"},
		"a percentage of other totals":     {fault: replace(9*s, 9*s, changed(func(l *events.Loss) { *l.Tx = 25 })), want: "tx is 25"},
		"a probe across a failed link":     {fault: replace(70*s, 70*s, changed(func(l *events.Loss) { l.Status = pm.Failed })), want: "4 of 20 packets"},
		"no Rx":                            {fault: replace(9*s, 9*s, changed(func(l *events.Loss) { l.Rx = nil })), want: "should have Rx"},
		"a probe too few":                  {fault: replace(9*s, 9*s, lossOf(19, 4)), want: "20 probes leave"},
		"direct loss that hides for 2 s":   {method: pm.Direct, fault: replace(30*s, 31*s, lossOf(100, 0)), want: "0 of 200 packets"},
		"direct loss that counts probes":   {method: pm.Direct, fault: replace(0, failure, lossOf(20, 4)), want: "were counted"},
		"a sample that is 2% high":         {fault: replace(9*s, 9*s, events.Bandwidth{Samples: []events.BytesPerSecond{10_200}}), want: "a sample is"},
		"samples that are all 0.5% high":   {fault: replace(0, failure, events.Bandwidth{Samples: []events.BytesPerSecond{10_050}}), want: "mean of the averages"},
		"a report without samples":         {fault: replace(9*s, 9*s, events.Bandwidth{}), want: "1 samples"},
		"Down on a working link":           {fault: add(30*s, events.Liveness{State: pm.LivenessDown}), want: "must have returned"},
		"Down too soon after a failure":    {fault: add(failure+100*time.Millisecond, events.Liveness{State: pm.LivenessDown}), want: "must have returned"},
		"Up on a failed link":              {fault: add(70*s, events.Liveness{State: pm.LivenessUp}), want: "can have returned"},
		"a report of a deleted LSP":        {fault: add(82*s, lossOf(20, 4)), want: "does not measure this now"},
		"a warning of the lab":             {fault: add(9*s, events.Warning{}), want: "nothing in the plan"},
		"no Down":                          {fault: drop(func(e events.Event) bool { return e.Body.Kind() == "liveness" && e.T > s }), want: "that it is down"},
		"no Up":                            {fault: drop(func(e events.Event) bool { return e.Body.Kind() == "liveness" && e.T < s }), want: "that it is up"},
		"one missing sample":               {fault: drop(func(e events.Event) bool { return e.Body.Kind() == "bandwidth" && e.T == 9*s }), want: "no report came from 8s to 10s"},
		"no report of the outage":          {fault: drop(func(e events.Event) bool { return e.Body.Kind() == "loss" && e.T > failure }), want: "no report came from 1m0s"},
		"no report at all":                 {fault: drop(func(e events.Event) bool { return e.LSP != "" }), want: "proves nothing"},
		"a step that the lab did not take": {fault: drop(func(e events.Event) bool { return e.T == deletion }), want: "took 3 of the 5 steps"},
		"a missing mode": {
			fault: drop(func(e events.Event) bool { d, _ := e.Body.(events.Delay); return d.Mode == pm.TwoWay }), want: "no two-way report",
		},
	} {
		v := compareSample(cmp.Or(c.method, pm.Inferred), cmp.Or(c.out, lossy), c.fault)
		if err := errors.Join(v.Problems...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: want a problem with %q, got %.500v", name, c.want, err)
		}
	}
}
