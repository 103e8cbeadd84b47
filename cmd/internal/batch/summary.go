package batch

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/cmd/internal/verdict"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/junit"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/results"
)

// wording is how one scenario's end is printed, and how a number of them is.
type wording struct{ one, total string }

var (
	words = [...]wording{
		junit.Passed:  {"PASS", "passed"},
		junit.Failed:  {"FAIL", "failed"},
		junit.Errored: {"ERROR", "without a verdict"},
		junit.Skipped: {"SKIP", "not run"},
	}
	notApplicable = wording{"N/A", "not applicable"}
)

func (r result) wording() wording {
	if r.verdict == report.NotApplicable {
		return notApplicable
	}
	return words[r.outcome()]
}

func (r result) print(w io.Writer) {
	heading := fmt.Sprintf("%-5s %s", r.wording().one, printable.Line(r.Scenario.Name))
	if !r.skipped {
		heading += fmt.Sprintf(" (%.1fs of lab time)", r.labTime.Seconds())
	}
	fmt.Fprintln(w, heading)
	for _, line := range slices.Concat(slices.Collect(strings.Lines(r.detail)), r.deviations.Lines()) {
		fmt.Fprintf(w, "      %s\n", printable.Line(strings.TrimSuffix(line, "\n")))
	}
}

func summary(done []result) string {
	counts := map[wording]int{}
	var deviations verdict.Counts
	for _, r := range done {
		counts[r.wording()]++
		deviations = deviations.Plus(r.deviations.Counts())
	}
	var parts []string
	for _, w := range append(words[:], notApplicable) {
		if counts[w] > 0 || w == words[junit.Passed] {
			parts = append(parts, fmt.Sprintf("%d %s", counts[w], w.total))
		}
	}
	if deviations != (verdict.Counts{}) {
		parts = append(parts, deviations.String())
	}
	return strings.Join(parts, ", ")
}

func (b *Batch) writeJUnit(done []result) error {
	cases := make([]junit.Case, len(done))
	for i, r := range done {
		cases[i] = junit.Case{
			Name: r.Scenario.Name, File: r.Argument, Began: r.began, Time: r.labTime, Outcome: r.outcome(), Detail: r.detail,
		}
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
