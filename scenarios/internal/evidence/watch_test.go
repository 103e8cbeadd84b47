package evidence

import (
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

const (
	everySecond = "measure: {delay: {transmit: 100ms, interval: 1s, report: 1s, upper: 25ms}}"
	onlyOnBound = "measure: {delay: {transmit: 100ms, interval: 1s, report: 0s, upper: 25ms}}"
	liveness    = "measure: {liveness: {transmit: 100ms, interval: 1s}}"
	directLoss  = "measure: {loss: {method: direct, transmit: 100ms, interval: 1s, report: 1s}}"

	noAnomaly = "{event: delay, lsp: gold, anomaly: true}"
	neverDown = "{event: liveness, lsp: gold, state: down}"
	failed    = `"mode":"one-way","status":"failed"`
)

// A story is about the window from 10 s to 15 s.
type story struct {
	lsp, pattern   string
	topology       string       // more lines of it
	before, during func(*world) // before begins with the session and the LSP up, unless cold
	cold           bool
	lack           string // a part of it, or "" for none
}

func steadily(w *world) {
	for second := 11.0; second <= 15; second++ {
		w.at(second).delay(10)
	}
}

func livenessIs(state string) func(*world) {
	return func(w *world) { w.at(1).tell("liveness", `"state":"`+state+`"`) }
}

func (s story) check(t *testing.T) {
	w := newWorld(t, s.lsp, s.topology)
	if !s.cold {
		w.start()
	}
	if s.before != nil {
		s.before(w)
	}
	watch := w.at(10).Watch(Claim{Filter: w.filter(s.pattern)}, 5*time.Second)
	if s.during != nil {
		s.during(w)
	}
	w.at(15)
	if got := watch.Lack(); (got == "") != (s.lack == "") || !strings.Contains(got, s.lack) {
		t.Errorf("the lack is %q, want %q", got, s.lack)
	}
}

func checkStories(t *testing.T, stories map[string]story) {
	for name, s := range stories {
		t.Run(name, s.check)
	}
}

func TestPeriodicValuesNeedReports(t *testing.T) {
	delay := func(during func(*world), lack string) story {
		return story{lsp: everySecond, pattern: noAnomaly, during: during, lack: lack}
	}
	loss := func(fields, lack string) story {
		return story{lsp: directLoss, pattern: "{event: loss, tx: {min: 60%}}", lack: lack, during: func(w *world) {
			w.at(11.5).tell("loss", fields)
			w.at(13.5).tell("loss", fields)
		}}
	}
	checkStories(t, map[string]story{
		"steady reports":    delay(steadily, ""),
		"no report":         delay(nil, "no report came for 5s"),
		"reports that stop": delay(func(w *world) { w.at(11).delay(10) }, "no report came for 4s"),
		"a failed interval": delay(func(w *world) { w.at(10.5).tell("delay", failed); steadily(w) }, "its status is failed"),
		"the session ends":  delay(func(w *world) { steadily(w); w.SessionEnded(w.head) }, "a had no session at 15.000s"),
		"the LSP goes down": delay(func(w *world) { steadily(w); w.report(events.LSPDown, w.gold.Measure) }, "it was not up at 15.000s, but down"),
		"it is turned off":  delay(func(w *world) { steadily(w); w.report(events.LSPUp, pm.Config{}) }, "its delay is not measured"),
		"the reports are cut off": delay(func(w *world) {
			steadily(w)
			w.note(`{"event":"link","from":"a","to":"pce","state":"silent"}`)
		}, "the link from a to pce was cut"),
		"the PCE is overwhelmed": delay(func(w *world) {
			w.note(`{"event":"overwhelm","at":"a","peer":"pce","state":"entered","duration_s":1}`)
			steadily(w)
		}, "pce was overwhelmed"),
		"an overwhelm has run out": {lsp: everySecond, pattern: noAnomaly, during: steadily, before: func(w *world) {
			w.note(`{"event":"overwhelm","at":"a","peer":"pce","state":"entered","duration_s":1}`)
		}},
		"it was so already": {lsp: everySecond, pattern: noAnomaly, before: func(w *world) { w.at(9).delay(30) }, during: steadily, lack: "so already"},
		"another feature":   {lsp: everySecond, pattern: "{event: loss, lsp: gold, anomaly: true}", lack: "its loss is not measured"},
		"of any LSP":        {lsp: everySecond, pattern: "{event: loss, anomaly: true}", lack: "no LSP that the step is about"},
		"another mode":      {lsp: everySecond, pattern: "{event: delay, lsp: gold, mode: two-way, anomaly: true}", during: steadily, lack: "only one-way"},
		"a bare pattern":    {lsp: liveness, pattern: "{event: delay, lsp: gold, mode: two-way, at: pce}", cold: true},
		"no path":           {lsp: everySecond, pattern: noAnomaly, cold: true, before: func(w *world) { w.SessionUp(w.head) }, lack: "had not reported it"},
		"a new session that has not told of the LSP": {lsp: everySecond, pattern: noAnomaly, lack: "had not reported it", before: func(w *world) {
			w.at(1).SessionEnded(w.head)
			w.at(2).SessionUp(w.head)
		}},
		"an LSP that comes up at once": {lsp: everySecond, pattern: noAnomaly, cold: true, during: func(w *world) { w.at(10.1).start(); steadily(w) }},
		"a report of the time before the action": {
			lsp: "measure: {delay: {transmit: 100ms, interval: 5s, report: 5s}}", pattern: "{event: delay, avg: {min: 100ms}}",
			before: func(w *world) { w.at(10).impair(`"delay_us":500000`) }, during: func(w *world) { w.at(10.4).delay(10) },
			lack: "began before the last action",
		},
		"packets that were counted":  loss(`"status":"active","tx_pct":0,"sent":100,"received":100`, ""),
		"no packets":                 loss(`"status":"active","tx_pct":0,"sent":0,"received":0`, "counts no packets"),
		"saturation, with totals":    loss(`"status":"active","tx_pct":50.331642,"sent":100,"received":45`, ""),
		"saturation, without totals": loss(`"status":"active","tx_pct":50.331642`, "saturated"),
	})
}

func TestSilenceCountsOnlyIfATriggerWouldHaveBrokenIt(t *testing.T) {
	checkStories(t, map[string]story{
		"the flag of a bound":     {lsp: onlyOnBound, pattern: noAnomaly},
		"a value above the bound": {lsp: onlyOnBound, pattern: "{event: delay, avg: {min: 30ms}}"},
		"a value below the bound": {lsp: onlyOnBound, pattern: "{event: delay, avg: {min: 20ms}}", lack: "no threshold or bound"},
		"after a failed interval": {lsp: onlyOnBound, pattern: noAnomaly, before: func(w *world) { w.at(3).tell("delay", failed) }, lack: "its last report"},
		"a long interval":         {lsp: "measure: {delay: {upper: 25ms}}", pattern: noAnomaly, lack: "no interval of 5m0s was completed"},
		"a rare report":           {lsp: "measure: {delay: {interval: 1s}}", pattern: noAnomaly, lack: "due only every 1h0m0s"},
		"no traffic to count": {
			lsp: "measure: {loss: {method: direct, interval: 1s, report: 0s, upper: 2%}}", pattern: "{event: loss, anomaly: true}", lack: "it has none",
		},
		"a head-end that has not said that it measures": {lsp: onlyOnBound, pattern: noAnomaly, cold: true, lack: "no word that it is measured",
			before: func(w *world) { w.SessionUp(w.head); w.report(events.LSPUp, pm.Config{}) }},
	})
}

func TestLivenessNeedsAStateAndAnInterval(t *testing.T) {
	checkStories(t, map[string]story{
		"up":             {lsp: liveness, pattern: neverDown, before: livenessIs("up")},
		"down already":   {lsp: liveness, pattern: neverDown, before: livenessIs("down"), lack: "so already"},
		"stays down":     {lsp: liveness, pattern: "{event: liveness, state: up}", before: livenessIs("down")},
		"errored":        {lsp: liveness, pattern: neverDown, before: livenessIs("errored"), lack: "errored"},
		"never reported": {lsp: liveness, pattern: neverDown, lack: "has not been reported"},
		"too short":      {lsp: "measure: {liveness: {interval: 5s}}", pattern: neverDown, lack: "watch for 6s", before: func(w *world) { livenessIs("up")(w); w.at(10).Acted() }},
		"at the NMS, without a session": {
			lsp: liveness + ", measured-by: nms", pattern: neverDown, cold: true,
			before: func(w *world) { w.at(1).note(`{"event":"liveness","at":"nms","peer":"a","lsp":"gold","state":"up"}`) },
		},
	})
}

func TestStatesNeedSomethingThatCouldChange(t *testing.T) {
	const slo = everySecond + ", precision: {metric: delay, period: 10, interval: 1s, vir: 25%, svir: 15%, tiers: [{boundary: 90%, threshold: 80ms}], critical: 120ms}"
	met := func(w *world) { w.at(1).tell("slo", `"state":"met"`) }
	onlySession := func(w *world) { w.SessionUp(w.head) }
	overwhelm := func(w *world) { w.note(`{"event":"overwhelm","at":"a","peer":"pce","state":"entered"}`) }
	stories := map[string]story{
		"a session":                   {pattern: "{event: session, state: down}"},
		"no session":                  {pattern: "{event: session, state: down}", cold: true, lack: "there was no session"},
		"another node's session":      {pattern: "{event: session, peer: b, state: down}", lack: "b had no session"},
		"a session that is up":        {pattern: "{event: session, peer: a, state: up}", lack: "up already"},
		"a session that is refused":   {pattern: "{event: session, peer: b, state: up}"},
		"an LSP":                      {pattern: "{event: lsp, lsp: gold, state: down}"},
		"no LSP":                      {pattern: "{event: lsp, lsp: gold, state: down}", cold: true, before: onlySession, lack: "no such LSP"},
		"an LSP that is up":           {pattern: "{event: lsp, lsp: gold, state: up}", lack: "so already"},
		"an LSP that is refused":      {pattern: "{event: lsp, lsp: gold, state: up}", cold: true, before: onlySession},
		"an LSP without a session":    {pattern: "{event: lsp, lsp: gold, state: up}", cold: true, lack: "no session"},
		"no overwhelm":                {pattern: "{event: overwhelm, state: entered}"},
		"overwhelm without a session": {pattern: "{event: overwhelm, state: entered}", cold: true, lack: "no session"},
		"overwhelm already":           {pattern: "{event: overwhelm, state: entered}", before: overwhelm, lack: "pce was overwhelmed already"},
		"overwhelm that lasts":        {pattern: "{event: overwhelm, state: cleared}", before: overwhelm},
		"nothing to clear":            {pattern: "{event: overwhelm, state: cleared}", lack: "nothing to clear"},
		"no SLO":                      {pattern: "{event: slo, state: broken}", lack: "precision constraint"},
		"an SLO":                      {lsp: slo, pattern: "{event: slo, state: broken}", before: met, during: steadily},
		"an SLO without a verdict":    {lsp: slo, pattern: "{event: slo, state: broken}", during: steadily, lack: "no verdict"},
		"an SLO without reports":      {lsp: slo, pattern: "{event: slo, state: broken}", before: met, lack: "no report came"},
	}
	checkStories(t, stories)
}

func TestListsAndCandidatePaths(t *testing.T) {
	reportAs := func(w *world, l observe.LSP) {
		l.Name, l.Path, l.Measure = "gold", w.gold.Path, w.gold.Measure
		w.Reported(w.head, l)
	}
	twoLists := func(w *world) {
		lists := []observe.List{{Path: w.gold.Path}, {Path: w.gold.Path}}
		lists[0].ID, lists[1].ID = 1, 2
		reportAs(w, observe.LSP{State: events.LSPUp, Lists: lists})
		w.tell("segment-list", `"path_id":2,"state":"down"`)
		w.at(1).tell("liveness", `"state":"up","path_id":1`)
	}
	down := func(color te.Color) func(*world) {
		return func(w *world) {
			w.head[0].Embedded = true
			reportAs(w, observe.LSP{State: events.LSPDown, Policy: srpolicy.CandidatePath{Color: color}})
			livenessIs("down")(w)
		}
	}
	const neverUp = "{event: liveness, lsp: gold, state: up}"
	checkStories(t, map[string]story{
		"the list that is reported":     {lsp: liveness, pattern: "{event: liveness, lsp: gold, path-id: 1, state: down}", before: twoLists},
		"one list does not show all":    {lsp: liveness, pattern: neverDown, before: twoLists, lack: "has not been reported"},
		"a list that it lacks":          {lsp: liveness, pattern: "{event: liveness, lsp: gold, path-id: 3, state: down}", before: twoLists, lack: noSuchList},
		"any report of a list":          {lsp: liveness, pattern: "{event: delay, lsp: gold, path-id: 2}", before: twoLists},
		"any report of a missing list":  {lsp: liveness, pattern: "{event: delay, lsp: gold, path-id: 9}", before: twoLists, lack: noSuchList},
		"any report without lists":      {lsp: liveness, pattern: "{event: delay, lsp: gold, path_id: 1}", lack: noSuchList},
		"a list that no LSP has":        {lsp: liveness, pattern: "{event: delay, path-id: 9}", before: twoLists, lack: "no LSP"},
		"a list that is down":           {lsp: liveness, pattern: "{event: segment-list, lsp: gold, state: down}", before: twoLists, lack: "so already"},
		"the other list":                {lsp: liveness, pattern: "{event: segment-list, lsp: gold, path-id: 1, state: down}", before: twoLists},
		"an LSP without lists":          {lsp: liveness, pattern: "{event: segment-list, lsp: gold, state: down}", lack: noSuchList},
		"the path of several lists":     {lsp: liveness, pattern: "{event: lsp, lsp: gold, path: {contains: b}}", before: twoLists, lack: "several paths"},
		"a candidate path that is down": {lsp: liveness, pattern: neverUp, before: down(7)},
		"another LSP that is down":      {lsp: liveness, pattern: neverUp, before: down(0), lack: "not up"},
	})
}

func TestEachPCEHasItsOwnView(t *testing.T) {
	const pces = "pces: {one: {}, two: {}}\n"
	second := [2]*observe.Speaker{{Name: "a"}, {Name: "two"}}
	both := func(w *world) {
		w.SessionUp(second)
		w.Reported(second, observe.LSP{Name: "gold", State: events.LSPUp, Path: w.gold.Path, Measure: w.gold.Measure})
		w.note(`{"event":"lsp","at":"two","peer":"a","lsp":"gold","state":"up","delegated":true,"copy_of":"one"}`)
		livenessIs("up")(w)
		w.note(`{"event":"liveness","at":"two","peer":"a","lsp":"gold","state":"up","copy_of":"one"}`)
	}
	firstFails := func(w *world) { w.at(12).SessionEnded(w.head) }
	stories := map[string]story{
		"one PCE is enough":         {pattern: neverDown, before: both, during: firstFails},
		"but not for the other":     {pattern: "{event: liveness, lsp: gold, at: one, state: down}", before: both, during: firstFails, lack: "no session"},
		"a PCE that was never told": {pattern: "{event: liveness, lsp: gold, at: two, state: down}", before: livenessIs("up"), lack: "no session"},
		"delegated already":         {pattern: "{event: lsp, lsp: gold, delegated: true}", before: both, lack: "so already"},
		"not delegated to this one": {pattern: "{event: lsp, lsp: gold, at: one, delegated: true}", before: both},
		"a session that is not up":  {pattern: "{event: session, at: two, peer: a, state: down}", lack: "no session"},
	}
	for name, s := range stories {
		s.topology, s.lsp = pces, liveness
		t.Run(name, s.check)
	}
}
