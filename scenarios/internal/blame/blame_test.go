package blame

import (
	"encoding/json"
	"math"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/units"
)

var (
	oneLateProbe = Shortfall{Lateness: measure.Lateness{Probes: 409, Late: 1, Lost: 25 * time.Millisecond}}
	onRealClock  = Shortfall{Lateness: oneLateProbe.Lateness, RealClock: true}
	stalled      = Shortfall{Lateness: measure.Lateness{Late: 10, Lost: time.Second}, Stalled: true}
	dropped      = Shortfall{Lateness: measure.Lateness{Dropped: 2}}
)

// behind is a second of traffic at 1 Gbit, of which more than half was late.
func behind(load Load) Shortfall {
	load.Count, load.Behind = traffic.Count{Due: 100_000, Late: 56_000}, true
	return Shortfall{Loads: map[string]Load{"gold": load}}
}

func TestOnlyAFaultThatBearsOnTheSubjectTakesTheBlame(t *testing.T) {
	for name, c := range map[string]struct {
		shortfall      Shortfall
		kind           events.Kind
		withhold, hide bool
	}{
		"one late probe, and a delay":        {oneLateProbe, "delay", false, false},
		"one late probe, and liveness":       {oneLateProbe, "liveness", false, false},
		"a stall, and a timer":               {stalled, "overwhelm", true, true},
		"a stall, and an error":              {stalled, "error", false, true},
		"full sockets, and liveness":         {dropped, "liveness", true, false},
		"slow traffic, and its samples":      {behind(Load{}), "bandwidth", false, true},
		"slow traffic, and a threshold":      {behind(Load{Triggers: true}), "bandwidth", true, true},
		"slow traffic, and a reaction to it": {behind(Load{Triggers: true}), "action", true, true},
		"slow traffic, and a delay":          {behind(Load{}), "delay", false, false},
		"slow traffic, and a queue":          {behind(Load{Queues: true}), "delay", true, true},
		"slow traffic, and a session":        {behind(Load{Queues: true, Triggers: true}), "session", false, false},
	} {
		subject := Subject{Kind: c.kind}
		if withhold, hide := c.shortfall.CouldWithhold(subject), c.shortfall.CouldHide(subject); withhold != c.withhold || hide != c.hide {
			t.Errorf("%s: could withhold %v, could hide %v", name, withhold, hide)
		}
	}
}

type noLSPs struct{ match.LSPNames }

func (noLSPs) Open() bool { return false }

func TestValuesAreForgivenOnlyWhatTheFaultCouldDo(t *testing.T) {
	const (
		delay     = `{"event":"delay","mode":"one-way","avg_us":30000}`
		loss      = `{"event":"loss","tx_pct":2,"sent":100,"received":98}`
		bandwidth = `{"event":"bandwidth","lsp":"gold","samples":[55000000]}`
	)
	near := func(d time.Duration) match.Condition { return match.Near(match.Measure(d)) }
	for name, c := range map[string]struct {
		shortfall    Shortfall
		event, field string
		condition    match.Condition
		want         match.Fit
	}{
		"a delay that is far off":          {onRealClock, delay, "avg", near(500 * time.Millisecond), match.No},
		"a delay that a stall added to":    {onRealClock, delay, "avg", near(10 * time.Millisecond), match.Maybe},
		"the same in virtual time":         {oneLateProbe, delay, "avg", near(10 * time.Millisecond), match.No},
		"loss at a full socket":            {dropped, loss, "tx", match.Range(match.Share, 0, 0), match.Maybe},
		"too little loss":                  {dropped, loss, "tx", match.Range(match.Share, 10, math.Inf(1)), match.No},
		"the rate that was asked for":      {behind(Load{}), bandwidth, "samples", match.Near(match.Measure(units.Gbit)), match.Maybe},
		"a rate that was never asked for":  {behind(Load{}), bandwidth, "samples", match.Near(match.Measure(5 * units.Gbit)), match.No},
		"a bound that it keeps by lagging": {behind(Load{}), bandwidth, "samples", match.Range(match.Rate, 0, float64(units.Gbit/2)), match.Maybe},
	} {
		var e events.Event
		if err := json.Unmarshal([]byte(c.event), &e); err != nil {
			t.Fatal(err)
		}
		pattern := match.Pattern{Kind: e.Body.Kind(), Terms: []match.Term{{Field: c.field, Condition: c.condition}}}
		filter, err := match.Compile(pattern, match.Names{LSPs: noLSPs{}}, match.Counted)
		if err != nil {
			t.Fatal(err)
		}
		setting := func(events.Event) match.Setting { return match.Setting{Interval: time.Second, Offered: units.Gbit} }
		if got := c.shortfall.Loosen(filter, setting).Judge(e).Fit; got != c.want {
			t.Errorf("%s: the fit is %v, want %v", name, got, c.want)
		}
	}
}

func TestALateProbeCausesOnlyATriggeredReportOnARealClock(t *testing.T) {
	report := events.Event{Body: events.Delay{}}
	if !onRealClock.CouldCause(report, true) || onRealClock.CouldCause(report, false) || oneLateProbe.CouldCause(report, true) {
		t.Error("the blame does not follow the clock and the trigger")
	}
}
