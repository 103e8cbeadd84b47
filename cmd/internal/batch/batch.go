// Package batch runs the scenarios of one command line, and writes their summary, junit.xml and index.
package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pceplab/pceplab/cmd/internal/verdict"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/junit"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// Batch is the scenarios of one run, with where their results go.
type Batch struct {
	Out        string
	Seed       uint64 // 0 leaves each scenario its own
	CaptureAll bool
	Strict     bool
	Long       bool   // run the long scenarios that nobody named, even on a real clock
	Flags      string // those that repeat the run, besides the seed
	Items      []Item
}

// Item is one scenario of a batch.
type Item struct {
	Scenario *scenarios.Scenario
	Argument string // the path or name that finds it
	Named    bool   // the user asked for this one
	Folder   string // below Batch.Out; empty if it is the only one
	// NotApplicable is set if the scenario need not be run to see that it does not apply.
	NotApplicable error
}

// Add loads a scenario that the user named.
func (b *Batch) Add(argument string) error {
	scenario, err := scenarios.Load(argument)
	if err == nil {
		b.Items = append(b.Items, Item{Scenario: scenario, Argument: argument, Named: true})
	}
	return err
}

// AddShipped loads every shipped scenario that needs no outside program.
func (b *Batch) AddShipped() error {
	for _, name := range scenarios.Shipped() {
		scenario, err := scenarios.LoadShipped(name)
		if err != nil {
			return err
		}
		if scenario.SelfContained() {
			b.Items = append(b.Items, Item{Scenario: scenario, Argument: name})
		}
	}
	return nil
}

// Arrange gives each of several scenarios a folder, and keeps those of one shard.
// A scenario has the same folder in every shard. It refuses to replace files that are not ours.
func (b *Batch) Arrange(shard Shard) error {
	taken := map[string]bool{"": true, ".": true, "..": true, results.JUnit.Name: true, results.Index.Name: true}
	several := len(b.Items) > 1
	var kept []Item
	for i, item := range b.Items {
		if several {
			base := strings.TrimSuffix(filepath.Base(item.Argument), filepath.Ext(item.Argument))
			item.Folder = base
			for n := 2; taken[item.Folder]; n++ {
				item.Folder = fmt.Sprintf("%s-%d", base, n)
			}
			taken[item.Folder] = true
		}
		if shard.has(i) {
			kept = append(kept, item)
		}
	}
	b.Items = kept
	errs := []error{results.JUnit.Check(b.Out)}
	if several {
		errs = append(errs, results.Index.Check(b.Out))
	}
	for _, item := range b.Items {
		if item.NotApplicable == nil {
			errs = append(errs, scenarios.Preflight(item.Scenario.Topology, filepath.Join(b.Out, item.Folder)))
		}
	}
	return cmp.Or(errs...)
}

// Folders returns the folders below Out that Run may write.
func (b *Batch) Folders() (names []string) {
	for _, item := range b.Items {
		if item.Folder != "" {
			names = append(names, item.Folder)
		}
	}
	return names
}

// Labs returns the topologies that Run may build.
func (b *Batch) Labs() (labs []*topologies.Topology) {
	for _, item := range b.Items {
		if item.NotApplicable == nil {
			labs = append(labs, item.Scenario.Topology)
		}
	}
	return labs
}

// result is how one scenario ended.
type result struct {
	Item
	verdict    report.Verdict
	skipped    bool // no lab was built
	deviations *verdict.Tally
	detail     string
	began      time.Time
	labTime    time.Duration
	unwritten  *results.WriteError // nil if its results are whole
}

// Run runs the scenarios in turn, on this process's kernel. worst is
// scenarios.ErrFailed if any failed, and otherwise scenarios.ErrLab if any proved
// nothing, or scenarios.ErrNotApplicable if none passed.
// A result that cannot be written ends the batch, and no verdict is printed after it.
// stderr must lead to a Display.
func (b *Batch) Run(ctx context.Context, stdout, stderr io.Writer) (worst, err error) {
	var done []result
	printed := 0
	for i, item := range b.Items {
		r := b.run(ctx, item, stderr)
		if r.unwritten != nil {
			return nil, r.unwritten
		}
		done = append(done, r)
		// An interruption between two scenarios falls on the next, so that junit.xml does not show passes alone.
		if r.verdict == report.Interrupted || i == len(b.Items)-1 {
			break // the last verdict waits for junit.xml
		}
		r.print(stdout)
		printed++
	}
	if err := b.writeIndex(done); err != nil {
		return nil, err
	}
	if err := b.writeJUnit(done); err != nil {
		return nil, err
	}
	for _, r := range done[printed:] {
		r.print(stdout)
	}
	fmt.Fprintf(stdout, "%s; results in %s\n", summary(done), printable.Line(b.Out))
	return worstOf(done), ctx.Err()
}

func worstOf(done []result) error {
	some := func(verdict report.Verdict) bool {
		return slices.ContainsFunc(done, func(r result) bool { return r.verdict == verdict && !r.skipped })
	}
	switch {
	case some(report.Failed):
		return scenarios.ErrFailed
	case some(report.Inconclusive):
		return scenarios.ErrLab
	case some(report.Passed):
		return nil
	}
	return scenarios.ErrNotApplicable
}

func (b *Batch) run(ctx context.Context, item Item, stderr io.Writer) result {
	r := result{Item: item, verdict: report.Passed, deviations: new(verdict.Tally)}
	if item.NotApplicable != nil {
		r.skipped, r.verdict, r.detail = true, report.NotApplicable, item.NotApplicable.Error()
		return r
	}
	if item.Scenario.Long && !item.Named && !b.Long && !guest.VirtualTime() {
		r.skipped, r.detail = true, "it is long on a real clock; name it, or pass --long"
		return r
	}
	progress, stop := ReportProgress(stderr)
	defer stop()
	options := scenarios.Options{
		Seed: cmp.Or(b.Seed, item.Scenario.Seed), Dir: filepath.Join(b.Out, item.Folder), CaptureAll: b.CaptureAll, Strict: b.Strict,
		Events: r.deviations.Add,
	}
	start := time.Now()
	var begun sync.Once // the lab's clock starts after a wait in virtual time
	options.Progress = func(labTime time.Duration, text string) {
		begun.Do(func() { start = time.Now().Add(-labTime) })
		progress(labTime, text)
	}
	err := item.Scenario.Run(ctx, options)
	r.began, r.labTime = start, time.Since(start)
	r.unwritten, _ = errors.AsType[*results.WriteError](err)
	switch {
	case err == nil:
		return r
	case ctx.Err() != nil:
		r.verdict, r.detail = report.Interrupted, "interrupted"
		return r
	case errors.Is(err, scenarios.ErrFailed):
		r.verdict = report.Failed
	case errors.Is(err, scenarios.ErrNotApplicable) && !errors.Is(err, scenarios.ErrLab):
		r.verdict, r.detail = report.NotApplicable, err.Error()
		return r
	default:
		r.verdict = report.Inconclusive
	}
	r.detail = fmt.Sprintf("%v\n%s", err, b.repeatWith(item, options.Seed))
	return r
}

// quote makes one word of an argument for a shell.
func quote(argument string) string {
	if !strings.ContainsAny(argument, " \t\n'\"\\$`&|;<>()*?[]{}#~!") {
		return argument
	}
	return "'" + strings.ReplaceAll(argument, "'", `'\''`) + "'"
}

func (r result) outcome() junit.Outcome {
	switch {
	case r.skipped || r.verdict == report.NotApplicable:
		return junit.Skipped
	case r.verdict == report.Passed:
		return junit.Passed
	case r.verdict == report.Failed:
		return junit.Failed
	}
	return junit.Errored
}
