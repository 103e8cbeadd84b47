//go:build browser

package report_test

import (
	"fmt"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report/reporttest"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// plotted gives what uPlot holds for a line, as "time:value" wherever the value changes.
func plotted(label string) string {
	return fmt.Sprintf(`view.panels.plots.charts.flatMap(({plot, chart: {data}}) => {
		const i = plot.lines.findIndex(line => line.label === %q);
		const points = i < 0 ? [] : data[0].map((t, row) => [t, data[i + 1][row]]).filter(([, y]) => y !== undefined);
		return points.filter(([, y], n) => y !== (points[n - 1]?.[1] ?? null)).map(point => point.map(String).join(":"));
	}).join(" ")`, label)
}

func TestThePlotsShowWhatWasInjected(t *testing.T) {
	p := open(t, story(t).End(60))
	for label, want := range map[string]string{
		// 5+5 ms, then 5+30; nothing arrives over the failed link; then 20+1 over "fast".
		"injected one-way": "1:10000 10:35000 30:null 40:21000",
		// The way back is 7+5 ms, and is silent from 20 s to 25 s.
		"injected round trip": "1:22000 10:47000 20:null 25:47000 30:null 40:42000",
		// 1 - 0.9 × 0.8 = 28%, on both paths.
		"injected tx":      "1:0 10:10 12:28 30:100 40:28",
		"injected rx":      "1:0 20:100 25:0 30:100 40:28",
		"injected traffic": "0:0 15:1000000",
		"upper bound":      "0:25000 40:50000",
		"one-way":          "5:10100 13:24000",
		"two-way":          "5:22200 11:47200 42:22000",
		"measured":         "14:0 16:480000 18:1000000",
	} {
		expect(p, plotted(label), want)
	}
	// The line is drawn right up to the failure.
	expect(p, `(({plot, chart: {data}}) => {
		const column = data[1 + plot.lines.findIndex(line => line.label === "injected round trip")];
		return data[0].filter((_, row) => column[row] !== null && column[row + 1] === null).map(t => t.toFixed(3));
	})(view.panels.plots.charts[0])`, []string{"20.000", "30.000"})
}

func TestParallelLinksGiveOnlyWhatTheyShare(t *testing.T) {
	p := open(t, story(t).End(60))
	p.click(`#lsps .row[data-index="0"]`)
	// Loopback probes cross the two lossy links twice: 1 - 0.72².
	expect(p, plotted("injected tx"), "1:48.16")
	expect(p, `injected(view.model, view.model.lsps.get("gold-2")).every(row => row.oneWay === null)`, true)
}

func TestNothingIsCalledInjectedUnlessItIsKnown(t *testing.T) {
	noLab, dropped := story(t).End(60), story(t).End(60)
	noLab.Clock, dropped.DroppedEvents = "", 5
	expect(open(t, noLab), plotted("injected one-way"), "")
	expect(open(t, dropped), plotted("injected one-way"), "12:35000 30:null")
}

func TestTheTimelineShowsPeriods(t *testing.T) {
	expect(open(t, story(t).End(60)), `lanesOf(view.model, view.model.lsps.get("gold")).flatMap(lane => lane.periods.map(p => lane.name + " " + p.t + "-" + p.end + " " + p.label))`,
		[]string{
			"steps 2-10 0 expect", "steps 10-30 1 impair", "steps 30-60 2 expect",
			"path 1-40 a → b → d", "path 40-60 a → c → d",
			"links 20-25 ab silent", "links 30-60 ab down",
			"session 55-60 down",
			"liveness 3-21 up", "liveness 21-60 down",
			"delay 11-42 anomaly", // the other mode's report at 13 s does not end it
			"overwhelm 6-8 pce overwhelmed", "overwhelm 22-24 pce overwhelmed", "overwhelm 52-55 pce overwhelmed",
			"events 35-60 no-path",
		})
}

func TestTheTopologyFollowsTheChosenTime(t *testing.T) {
	p := open(t, story(t).End(60))
	p.shows("#map .link.broken text", "✕ down")
	p.shows("#map .node.chosen text", "a", "c", "d")
	expect(p, `[...document.querySelectorAll("#map .link.chosen title")].map(e => e.textContent)`, []string{
		"ac\na → c: 20 ms, 10% loss\nc → a: 20 ms, 10% loss\n2 LSPs",
		"fast\nc → d: 1 ms, 20% loss\nd → c: 1 ms, 20% loss\n2 LSPs",
	})
	p.click("#steps .step")
	p.shows("#plots-name", "gold-2")
	p.shows("#time-text", "at 10.000 s")
	p.shows("#map .link.broken text")
}

func TestZoomMovesEveryPlot(t *testing.T) {
	const ranges = `view.panels.plots.charts.map(({chart}) => [chart.scales.x.min, chart.scales.x.max].map(Math.round).join())`
	p := open(t, story(t).End(60))
	x, y := p.centre(".delay .u-over")
	width := get(p, chromedp.Evaluate[float64](`document.querySelector(".delay .u-over").clientWidth`))
	p.do(chromedp.DragAndDropXY(x, y, x+width/4, y))
	expect(p, ranges, []string{"30,45", "30,45", "30,45"})
	p.click("#zoom-out")
	expect(p, ranges, []string{"0,60", "0,60", "0,60"})
}

func TestThePlotsFollowTheColorScheme(t *testing.T) {
	p := open(t, story(t).End(60))
	for _, c := range [][2]string{{"dark", "#66a6ff"}, {"light", "#1f66d0"}} {
		_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: c[0]}},
		})
		p.check(err)
		expect(p, `view.panels.plots.charts[0].chart.series[1].stroke()`, c[1])
	}
}

func TestEachSegmentListIsPlottedByItselfAndOnce(t *testing.T) {
	b := reporttest.New(t, `{nodes: {a, b, c}, links: [{ends: [a, b], delay: 5ms}, {ends: [b, c], delay: 5ms}, {ends: [a, c], delay: 30ms}]}`)
	b.Heard(1, "a", "split", events.LSP{State: events.LSPActive, Color: 7})
	b.Heard(1, "a", "split", events.SegmentList{PathID: 1, State: events.LSPUp, Path: []string{"a", "b", "c"}})
	b.Heard(1, "a", "split", events.SegmentList{PathID: 2, State: events.LSPUp, Path: []string{"a", "c"}})
	for i, avg := range []events.Microseconds{10100, 30100, 99} {
		b.Heard(float64(2+i), "a", "split", events.Delay{Mode: pm.OneWay, Status: pm.Active, Avg: &avg, PathID: te.PathID(min(i+1, 2))})
	}
	b.Events[len(b.Events)-1].CopyOf = "other"

	p := open(t, b.End(10))
	p.shows("#lsps b, #lsps-count", "1 LSP", "split", "split, list 1", "split, list 2")
	for row, want := range map[int][2]string{1: {"2:10100", "1:10000"}, 2: {"3:30100", "1:30000"}} {
		p.click(fmt.Sprintf(`#lsps .row[data-index="%d"]`, row))
		expect(p, plotted("one-way"), want[0])
		expect(p, plotted("injected one-way"), want[1])
	}
	p.click(`#lsps .row[data-index="0"]`)
	expect(p, `document.querySelectorAll(".link.chosen").length`, 3)
}
