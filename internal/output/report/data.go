package report

import (
	"io"
	"strconv"
	"time"
)

// facts is what the page is told about a run, apart from its events and messages.
type facts struct {
	Name       string  `json:"name"`
	Seed       string  `json:"seed"` // a JavaScript number has only 53 bits
	Clock      string  `json:"clock"`
	Start      string  `json:"start"`
	Verdict    string  `json:"verdict"`
	Failure    string  `json:"failure"`
	FailedStep int     `json:"failedStep"`
	Duration   float64 `json:"duration"`
	Dropped    int     `json:"dropped"`
	Network    network `json:"network"`
	Plans      []plan  `json:"plans"`
}

// writeData writes the JSON object that page/run/main.js reads.
func writeData(w io.Writer, run Run) error {
	f := facts{
		Name: run.Name, Seed: strconv.FormatUint(run.Seed, 10), Clock: run.Clock,
		Verdict: run.Verdict.String(), Failure: run.Failure, FailedStep: run.FailedStep,
		Duration: seconds(run.Duration), Dropped: run.DroppedEvents,
		Network: networkOf(run.Topology), Plans: plansOf(run),
	}
	if !run.Start.IsZero() {
		f.Start = run.Start.UTC().Format(time.DateTime + " UTC")
	}
	out := newRows(w)
	out.raw("{")
	out.member("facts", f)
	writeEvents(out, run.Events)
	ladderOf(run).write(out)
	out.raw("}")
	return out.flush()
}

// seconds rounds as events.jsonl does.
func seconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e6 }
