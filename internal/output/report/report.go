// Package report shows a run as one HTML page that works offline.
//
// A report is written inside an emulated guest, where Go is slow. This package
// therefore only lists the facts; the scripts in page/ work out the series and
// the layout in the reader's browser.
package report

import (
	"io"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/topologies"
)

// Run is everything that a report shows.
type Run struct {
	Name       string
	Seed       uint64
	Clock      string // empty if there is no lab, and so nothing is injected
	Verdict    Verdict
	Failure    string
	FailedStep int // -1 for none
	Duration   time.Duration
	Start      time.Time // the wall time of t = 0, which places captured packets

	Topology      *topologies.Topology
	Changes       []Change       // in order of time
	Events        []events.Event // in order of time
	DroppedEvents int            // older ones that are only in events.jsonl

	// Capture is a pcapng file of the PCEP connections, and may be cut short
	// between two packets. A PCC has its router-id as address; the PCEs have
	// 198.18.0.1 and the addresses after it.
	Capture []byte
}

// Change is an LSP as a step created or updated it.
type Change struct {
	T   time.Duration
	LSP topologies.LSP
}

// Verdict is the outcome of a run.
type Verdict uint8

// The verdicts.
const (
	Passed Verdict = iota
	Failed
	Inconclusive
	Interrupted
	Running
	NotApplicable
)

func (v Verdict) String() string {
	return [...]string{"passed", "failed", "inconclusive", "interrupted", "running", "not-applicable"}[v]
}

// Write writes the page of a run.
func Write(w io.Writer, run Run) error {
	return runPage().write(w, run.Name, func(w io.Writer) error { return writeData(w, run) })
}
