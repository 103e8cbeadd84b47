package rules

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

func TestNobodyIsBlamedFor(t *testing.T) {
	impair := func(p *player) { p.network.Impair(p.network.Topology.Links[2].Ends[0], topologies.Impairment{}) }
	cut := func(p *player) { p.network.SetUp(p.network.Topology.Links[2], false) }
	delayed := func(p *player) { p.judge.Excuse(p.now.Add(time.Hour)) }
	for name, session := range map[string]script{
		"a whole life of an LSP": initiated.then(idle(200), updateTo(3, fast), report(3, "create: true, delegate: true"), remove,
			pcc("PCRpt", typed("SRP", "srp-id: 2, remove: true", "sr-mpls"), lspObject("plsp-id: 1, create: true, remove: true"), fast),
			pce("Close", "CLOSE: {reason: 1}")),
		"a path that meets its bound exactly": asked(bound("delay", "10ms")).then(reply(fast, "METRIC: {metric: delay, value: 10ms}")),
		"ignoring an optional bound":          asked("METRIC: {bound: true, metric: delay, value: 20ms}").then(reply(slow)),
		"a path whose link has changed":       asked(bound("delay", "20ms")).then(impair, reply(slow)),
		"a node SID that has a new way":       asked(bound("delay", "20ms")).then(cut, reply("ERO: [SR: {label: 16003}]")),
		"an object that pceplab does not know": asked("unknown: {class: 200, type: 1, p: true}").
			then(pce("PCErr", "RP: {request-id: 1}", "PCEP-ERROR: {error-type: 3, error-value: 1}")),
		"an update that crosses a revocation":   delegated.then(idle(5), report(0, ""), updateTo(1, slow)),
		"a report that crosses the overwhelm":   measured.then(overwhelm, delayReport),
		"holding reports during an overwhelm":   measured.then(delayReport, overwhelm, idle(100)),
		"reports that catch up":                 script{}.then(slices.Repeat([]line{delayReport}, 7)...),
		"reports that change the status":        measured.then(slices.Repeat([]line{idle(1), delay(delayEvery10s, "status: failed"), idle(1), delayReport}, 8)...),
		"an anomaly flag between its bounds":    synced.then(delay(delayBounded, "one-way-average: 40ms, average-anomaly: true"), idle(10), delay(delayBounded, "one-way-average: 25ms, average-anomaly: true")),
		"one answer to two updates":             delegated.then(updateTo(1, slow), updateTo(2, fast), report(2, "delegate: true"), idle(65)),
		"an error as the answer":                delegated.then(updateTo(1, slow), pcc("PCErr", srpID(1), "PCEP-ERROR: {error-type: 24, error-value: 1}"), idle(65)),
		"silence on a network that is impaired": synced.then(delayed, wait(200, pcep.PCE)),
		"the silence of both ends":              synced.then(wait(200)),

		"a reply whose request came before the capture": {reply(fast)},
		"a report whose name came before the capture":   {pcc("PCRpt", srpID(7), lspObject("plsp-id: 1, state: up"), fast)},
		"an update whose LSP came before the capture":   {pcc("Keepalive"), updateTo(1, slow)},
		"an update whose delegation was missed":         kept.then(missed(pcep.PCC), updateTo(1, slow)),
		"an answer that was missed":                     delegated.then(updateTo(1, slow), missed(pcep.PCC), idle(65)),
		"an answer whose update was missed":             delegated.then(missed(pcep.PCE), report(7, "delegate: true")),
		"a marker that was missed":                      up.then(missed(pcep.PCC), report(0, ""), idle(65)),
	} {
		t.Run(name, func(t *testing.T) {
			if got := session.play(t); len(got) > 0 {
				t.Errorf("the session breaks %q", got)
			}
		})
	}
}

func TestTheManualListsEachRule(t *testing.T) {
	page, err := os.ReadFile("../../docs/rules.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, rule := range All() {
		if row := fmt.Sprintf("\n| `%s` | %s | %s |\n", rule.ID, rule.Level, rule.Text); !strings.Contains(string(page), row) {
			t.Errorf("docs/rules.md lacks the row%s", row)
		}
	}
	if rows := len(regexp.MustCompile("(?m)^\\| `[^`]*` \\| (must|should) \\|").FindAll(page, -1)); rows != len(All()) {
		t.Errorf("docs/rules.md has %d rules, and there are %d", rows, len(All()))
	}
}
