package reporttest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// DelayReport is a report of one average one-way delay.
func DelayReport(id pcep.PLSPID, delay time.Duration, anomaly bool) *pcep.PCRpt {
	stats := pm.DelayStats{Mode: pm.OneWay, Avg: pm.Reading[time.Duration]{Value: delay, Anomaly: anomaly, Present: true}}
	return &pcep.PCRpt{Reports: []pcep.Report{{
		LSP:      pcep.LSP{ID: id, State: pcep.LSPUp},
		Measured: pm.Report{Delay: &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{stats}}},
	}}}
}

// LSPUp is the first report of an LSP, which gives its name.
func LSPUp(id pcep.PLSPID, name string) *pcep.PCRpt {
	return &pcep.PCRpt{Reports: []pcep.Report{{LSP: pcep.LSP{ID: id, Name: name, State: pcep.LSPUp}}}}
}

// Large returns a run on a ring of 20 nodes with 200 LSPs, from rN-1 to rN-10 at
// each node rN. It has 100,000 events and a message for each. The LSP r7-3
// alone has an anomaly, in its last 100 reports.
func Large(tb testing.TB) report.Run {
	const nodes, lspsEach, rounds = 20, 10, 499
	name := func(i int) string { return fmt.Sprintf("r%d", i%nodes) }
	var names, links, lsps strings.Builder
	for i := range nodes {
		fmt.Fprintf(&names, "  %s:\n", name(i))
		fmt.Fprintf(&links, "- {ends: [%s, %s], delay: 5ms}\n", name(i), name(i+1))
		fmt.Fprintf(&lsps, "- {name: %s, count: %d, from: %[1]s, to: %[3]s, measure: {delay: {upper: 20ms}}}\n", name(i), lspsEach, name(i+2))
	}
	b := New(tb, "nodes:\n"+names.String()+"links:\n"+links.String()+"lsps:\n"+lsps.String())
	for round := range rounds + 1 {
		for i, lsp := range b.Topology.LSPs {
			t, head, id := float64(round)+float64(i)/1000, lsp.From, pcep.PLSPID(i+1)
			if round == 0 {
				b.Send(t, head.Name, "pce", LSPUp(id, lsp.Name))
				b.Heard(t, head.Name, lsp.Name, events.LSP{State: events.LSPUp, Path: []string{head.Name, name(head.Index + 1), lsp.To.Name}})
				continue
			}
			delay, anomaly := 10*time.Millisecond+time.Duration(round*i%300)*time.Microsecond, lsp.Name == "r7-3" && round > rounds-100
			if anomaly {
				delay *= 3
			}
			message := DelayReport(id, delay, anomaly)
			b.Send(t, head.Name, "pce", message)
			b.Heard(t, head.Name, lsp.Name, events.FromReport(message.Reports[0].Measured, lsp.Measure)[0])
		}
	}
	return b.End(rounds + 1)
}
