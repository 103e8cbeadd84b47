//go:build browser

package report_test

import (
	"io"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/report/reporttest"
	"github.com/pceplab/pceplab/pcep"
)

func TestAFailedRunOpensAtTheFailingStep(t *testing.T) {
	p := open(t, story(t).End(60))
	p.shows("#verdict, #failure", "failed", "step 2 (expect) failed")
	p.shows(".step i", "✓", "✓", "✕")
	p.shows(".step.chosen .what", "expect {event: delay, lsp: gold}")
	p.shows("#plots-name", "gold")
	p.click("#tab-log")
	expect(p, `document.querySelector("#log-rows").textContent.includes("index=2")`, true)
}

func TestAnEmptyRunOpens(t *testing.T) {
	p := open(t, report.Run{Verdict: report.Inconclusive, Failure: "no kernel", FailedStep: -1})
	p.shows("#verdict, #failure, #log-count", "inconclusive", "no kernel", "0 events")
	p.click("#tab-plots")
	p.shows("#plots-name", "No LSPs")
}

func TestARunThatCheckedNothingHasOnlyFinished(t *testing.T) {
	b := reporttest.New(t, `{nodes: {a, b}, links: [{ends: [a, b]}]}`)
	b.Verdict, b.FailedStep = report.Passed, -1
	b.Lab(1, events.Step{Action: "impair", Text: "a-b: delay 5ms"})
	open(t, b.End(2)).shows("#verdict", "finished")
}

func TestTheLadderFiltersAndDecodes(t *testing.T) {
	const arrows = "#ladder-rows .arrow"
	p := open(t, story(t).End(60))
	p.click("#tab-ladder")
	p.shows("#ladder-head b", "a", "pce", "b")
	p.shows(arrows+".left", "Keepalive ", "PCNtf overwhelm entered")
	p.fill("#ladder-filter", "gold -24ms")
	p.shows(arrows, "PCRpt gold up", "PCRpt gold delay")
	p.fill("#ladder-filter", "DELAY-MEASUREMENT")
	p.shows("#ladder-count", "2 of 5 messages")

	p.click(arrows)
	expect(p, `byId("ladder-detail").textContent.match(/^a → pce at 5.000000 s.*one-way-average (\S+)/)[1]`, "10.1ms")
	p.do(chromedp.KeyEvent(kb.ArrowDown + kb.ArrowDown)) // past a step
	expect(p, `byId("ladder-detail").textContent.match(/one-way-average (\S+)/)[1]`, "24ms")

	p.fill("#ladder-filter", "")
	p.do(chromedp.SendKeys(chromedp.CSS("#ladder-type"), "PCN"))
	p.shows(arrows, "PCNtf overwhelm entered")
}

// novel is a kind of event that the page has never heard of.
type novel struct {
	Wait events.Microseconds `json:"wait_us"`
	Hops []string            `json:"hops"`
}

func (novel) Kind() events.Kind { return "novel" }

func TestEventsOfAnyKindAreListed(t *testing.T) {
	b := story(t)
	b.Heard(7, "a", "gold", novel{1500, []string{"a", "b"}})
	p := open(t, b.End(60))
	p.click("#tab-log")
	p.fill("#log-filter", "novel")
	p.shows("#log-rows .row > *", "7.000 s", "novel", "a → pce", "gold", "wait=1.5 ms  hops=[a,b]")
	p.click("#log-rows .row")
	p.shows("#log-detail", `{"t":7,"event":"novel","at":"pce","peer":"a","lsp":"gold","wait_us":1500,"hops":["a","b"]}`)
}

const markup = `</script></title><!--<img src=x onerror="document.title=1">&amp;`

func TestNamesStayText(t *testing.T) {
	for _, name := range []string{markup, "__proto__"} {
		b := reporttest.New(t, `{nodes: {a, b}, links: [{ends: [a, b]}]}`)
		b.Send(1, "a", "pce", reporttest.LSPUp(1, name))
		b.Topology.Name, b.Topology.Nodes[0].Name, b.Topology.Links[0].Name = name, name, name
		b.Name, b.Failure, b.Verdict, b.FailedStep = name, name, report.Failed, 0
		b.Lab(0, events.Step{Action: name, Text: name})
		b.Lab(0, events.Warning{Text: name})
		b.Heard(1, name, name, events.LSP{State: events.LSPUp, Path: []string{name, "b"}})

		p := open(t, b.End(2))
		expect(p, "document.title", name+" · pceplab")
		p.shows("#name, #failure, .step b, #lsps b, #plots-name", name, name, name, name, name)
		p.click("#tab-ladder")
		p.click(".arrow")
		p.shows("#ladder-head b, .arrow", name, "pce", "PCRpt "+name+" up")
		p.click("#tab-log")
		p.click("#log-rows .row")
		expect(p, `[document.images.length, document.scripts.length]`, []int{0, 1})
	}
}

func TestThePolicyForbidsRequests(t *testing.T) {
	server := httptest.NewServer(report.Handler(func() report.Run {
		t.Error("the page reached a server")
		return report.Run{}
	}))
	defer server.Close()
	p := open(t, story(t).End(60))
	get(p, chromedp.Evaluate[bool](`fetch("`+server.URL+`").then(() => true, () => false)`, chromedp.EvalAwaitPromise))
	p.settle()
	if got := strings.Join(p.takeComplaints(), "\n"); !strings.Contains(got, "Content Security Policy") {
		t.Errorf("the console has %q", got)
	}
}

func TestTheIndexLeadsToEachReport(t *testing.T) {
	const folder = "javascript:a #1?%"
	dir := t.TempDir()
	target := saveRun(t, filepath.Join(dir, folder), story(t).End(60))
	p := visit(t, save(t, filepath.Join(dir, "index.html"), func(w io.Writer) error {
		return report.WriteIndex(w, []report.Entry{
			{Name: "fine", Href: "fine/report.html", Duration: reporttest.At(1.5)},
			{Name: markup, Href: folder + "/report.html", Verdict: report.Failed, Failure: markup, Duration: reporttest.At(150)},
		})
	}))
	p.shows("#totals", "1 failed · 1 passed")
	p.shows("td", "failed", markup+markup, "2 min 30 s", "passed", "fine", "1.5 s")
	want, err := url.PathUnescape(target)
	p.check(err)
	expect(p, `(u => u.protocol + "//" + decodeURIComponent(u.pathname))(new URL(document.links[0].href))`, want)
}

func TestTheLivePageKeepsTheReadersPlace(t *testing.T) {
	b := story(t)
	b.Verdict, b.FailedStep, b.Failure = report.Running, -1, ""
	var current atomic.Pointer[report.Run]
	current.Store(new(b.End(60)))
	server := httptest.NewServer(report.Handler(func() report.Run { return *current.Load() }))
	t.Cleanup(server.Close)

	p := visit(t, server.URL+"/")
	p.click(`#lsps .row[data-index="0"]`)
	p.click("#tab-ladder")
	p.fill("#ladder-filter", "-PCNtf")
	p.click(".arrow")

	b.Lab(55, events.Warning{Text: "in the microsecond of the last event"})
	b.Heard(61, "a", "newcomer", events.LSP{State: events.LSPUp})
	b.Send(61, "a", "pce", &pcep.Keepalive{})
	b.Verdict = report.Passed
	current.Store(new(b.End(62)))
	p.await(`byId("verdict").textContent === "passed"`)

	expect(p, `view.model.events.length`, len(b.Events))
	p.shows("#lsps-count, #lsps .chosen b, #ladder-count", "3 LSPs", "gold-2", "5 of 6 messages")
	p.shows("#ladder-rows .chosen .arrow", "Keepalive ")
}
