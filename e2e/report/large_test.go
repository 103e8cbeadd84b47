//go:build browser

package report_test

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/pceplab/pceplab/internal/output/report/reporttest"
)

func TestALargeRunKeepsThePageSmall(t *testing.T) {
	p := open(t, reporttest.Large(t))
	p.shows("#lsps-count, #lsps .chosen b, #plots-name", "200 LSPs", "r7-3", "r7-3")
	expect(p, plotted("injected one-way"), "0.072:10000")
	p.fill("#lsps-filter", "anomaly")
	p.shows("#lsps b", "r7-3")

	p.click("#tab-log")
	p.shows("#log-count", "100,000 events")
	p.do(chromedp.Evaluate[chromedp.Void](`byId("log-rows").scrollTop = 1e9`))
	p.shows("#log-rows .row:last-child > :nth-child(4)", "r19-10")
	p.fill("#log-filter", "anomaly")
	p.shows("#log-count", "100 of 100,000 events")

	p.click("#tab-ladder")
	p.shows("#ladder-head b", "PCCs", "PCE")
	p.fill("#ladder-filter", "r7-3")
	p.shows("#ladder-count, #ladder-head b", "500 of 100,000 messages", "r7", "pce")
	expect(p, `document.querySelectorAll("*").length < 2000`, true)
}

func BenchmarkLargeRun(b *testing.B) {
	p := open(b, reporttest.Large(b))
	evaluate := chromedp.Evaluate[chromedp.Void]
	for _, c := range []struct {
		name   string
		action chromedp.Action[chromedp.Void]
	}{
		{"open", chromedp.Reload()},
		{"choose an LSP", evaluate(`view.set({lsp: view.lsp === "r1-1" ? "r2-2" : "r1-1"})`)},
		{"filter events", evaluate(`byId("log-filter").value = byId("log-filter").value === "r1" ? "r2" : "r1"; view.set({tab: "log"})`)},
		{"filter messages", evaluate(`byId("ladder-filter").value = byId("ladder-filter").value === "r1" ? "r2" : "r1"; view.set({tab: "ladder"})`)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				p.do(c.action)
				p.settle()
			}
		})
	}
}
