//go:build browser

package report_test

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/report/reporttest"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

const storyTopology = `
nodes: {a, b, c, d}
links:
  - {ends: [a, b], name: ab, delay: 5ms}
  - {ends: [b, d], name: bd, delay: 5ms, reverse: {delay: 7ms}}
  - {ends: [a, c], name: ac, delay: 20ms, loss: 10%}
  - {ends: [c, d], name: slow, delay: 30ms, loss: 20%}
  - {ends: [c, d], name: fast, delay: 1ms, loss: 20%}
lsps:
  - {name: gold-2, from: a, to: d, measure: {loss: {modes: [loopback]}}}
  - name: gold
    from: a
    to: d
    path: [b, d]
    measure:
      delay: {modes: [one-way, two-way], upper: 25ms}
      loss: {modes: [two-way]}
      bandwidth: {interval: 2s}
`

// story is a run of 60 s in which everything happens to the LSP gold. It fails in step 2.
func story(t *testing.T) *reporttest.Builder {
	b := reporttest.New(t, storyTopology)
	b.Verdict, b.FailedStep, b.Failure = report.Failed, 2, "step 2 (expect) failed"
	b.Lab(2, events.Step{Index: 0, Action: "expect", Text: "{event: lsp, lsp: gold-2}"})
	b.Lab(10, events.Step{Index: 1, Action: "impair", Text: "bd"})
	b.Lab(30, events.Step{Index: 2, Action: "expect", Text: "{event: delay, lsp: gold}"})
	injectStory(b)

	gold := func(t float64, body events.Body) { b.Heard(t, "a", "gold", body) }
	delay := func(t float64, mode pm.Mode, us events.Microseconds, anomaly bool) {
		gold(t, events.Delay{Mode: mode, Status: pm.Active, Avg: &us, Anomaly: anomaly})
	}
	delay(5, pm.OneWay, 10_100, false)
	delay(5, pm.TwoWay, 22_200, false)
	delay(11, pm.TwoWay, 47_200, true)
	delay(13, pm.OneWay, 24_000, false)
	delay(42, pm.TwoWay, 22_000, false)
	gold(14, events.Loss{Status: pm.Active, Tx: new(events.Percent(27)), Rx: new(events.Percent(0))})
	gold(18, events.Bandwidth{Samples: []events.BytesPerSecond{0, 60_000, 125_000}})
	gold(35, events.NoPath{Reason: "too slow"})
	gold(3, events.Liveness{State: pm.LivenessUp})
	gold(21, events.Liveness{State: pm.LivenessDown})

	overwhelm := func(t float64, node string, body events.Overwhelm) {
		b.Events = append(b.Events, events.Event{T: reporttest.At(t), At: node, Peer: "pce", Body: body})
	}
	overwhelm(6, "a", events.Overwhelm{State: events.Entered, Duration: 2})
	overwhelm(9, "b", events.Overwhelm{State: events.Entered})
	overwhelm(22, "a", events.Overwhelm{State: events.Entered, Duration: 30})
	overwhelm(24, "a", events.Overwhelm{State: events.Cleared})
	overwhelm(52, "a", events.Overwhelm{State: events.Entered})
	b.Heard(55, "a", "", events.Session{State: events.SessionDown})

	b.Send(0.5, "b", "pce", &pcep.Keepalive{})
	b.Send(1, "a", "pce", reporttest.LSPUp(1, "gold"))
	b.Send(5, "a", "pce", reporttest.DelayReport(1, 10_100*time.Microsecond, false))
	b.Send(6, "pce", "a", &pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.OverwhelmEntered, Duration: 2 * time.Second}}})
	b.Send(13, "a", "pce", reporttest.DelayReport(1, 24*time.Millisecond, false))
	return b
}

func injectStory(b *reporttest.Builder) {
	link := func(t float64, name string, state events.LinkState, delay events.Microseconds, loss events.Percent) {
		label := map[string]string{"ab": "ab", "ba": "ab", "bd": "bd"}[name]
		b.Lab(t, events.Link{Link: label, From: name[:1], To: name[1:], State: state, Delay: delay, Loss: loss})
	}
	b.Heard(1, "a", "gold", events.LSP{State: events.LSPUp, Path: []string{"a", "b", "d"}})
	b.Heard(1, "a", "gold-2", events.LSP{State: events.LSPUp, Path: []string{"a", "c", "d"}})
	link(10, "bd", events.LinkUp, 30_000, 10)
	link(12, "ab", events.LinkUp, 5_000, 20)
	b.Events = append(b.Events, events.Event{T: reporttest.At(15), LSP: "gold", Body: events.Traffic{Rate: 125_000}})
	link(20, "ba", events.LinkSilent, 5_000, 0)
	link(25, "ba", events.LinkUp, 5_000, 0)
	link(30, "ab", events.LinkDown, 5_000, 20)
	link(30, "ba", events.LinkDown, 5_000, 0)

	moved, links := b.Topology.LSPs[1], b.Topology.Links
	moved.Path = []*topologies.Port{links[2].Ends[0], links[4].Ends[0]}
	moved.Measure.Delay = new(*moved.Measure.Delay)
	moved.Measure.Delay.Upper = 50 * time.Millisecond
	b.Changes = append(b.Changes, report.Change{T: reporttest.At(40), LSP: moved})
	b.Heard(40, "a", "gold", events.LSP{State: events.LSPUp, Path: []string{"a", "c", "d"}})
}
