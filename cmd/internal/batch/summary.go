package batch

import (
	"fmt"
	"io"
	"strings"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/junit"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/results"
)

var words = [...]struct{ one, total string }{
	junit.Passed:  {"PASS", "passed"},
	junit.Failed:  {"FAIL", "failed"},
	junit.Errored: {"ERROR", "without a verdict"},
	junit.Skipped: {"SKIP", "not run"},
}

func (r result) print(w io.Writer) {
	fmt.Fprintf(w, "%-5s %s (%.1fs of lab time)\n", words[r.outcome()].one, r.Scenario.Name, r.labTime.Seconds())
	for line := range strings.Lines(r.detail) {
		fmt.Fprintf(w, "      %s\n", strings.TrimSuffix(line, "\n"))
	}
}

func summary(done []result) string {
	var counts [len(words)]int
	for _, r := range done {
		counts[r.outcome()]++
	}
	var parts []string
	for outcome, count := range counts {
		if count > 0 || junit.Outcome(outcome) == junit.Passed {
			parts = append(parts, fmt.Sprintf("%d %s", count, words[outcome].total))
		}
	}
	return strings.Join(parts, ", ")
}

func (b *Batch) writeJUnit(done []result) error {
	cases := make([]junit.Case, len(done))
	for i, r := range done {
		cases[i] = junit.Case{Name: r.Scenario.Name, File: r.Argument, Time: r.labTime, Outcome: r.outcome(), Detail: r.detail}
	}
	return results.JUnit.Write(guest.Create, b.Out, func(w io.Writer) error { return junit.Write(w, cases) })
}

func (b *Batch) writeIndex(done []result) error {
	var entries []report.Entry
	for _, r := range done {
		if r.Folder != "" && !r.skipped {
			href := r.Folder + "/" + results.Report.Name
			entries = append(entries, report.Entry{Name: r.Scenario.Name, Href: href, Verdict: r.verdict, Duration: r.labTime, Failure: r.detail})
		}
	}
	if len(entries) == 0 {
		return nil
	}
	return results.Index.Write(guest.Create, b.Out, func(w io.Writer) error { return report.WriteIndex(w, entries) })
}
