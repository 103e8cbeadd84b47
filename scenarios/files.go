package scenarios

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"sync"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/history"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
)

// labFiles are the results that every lab writes.
var labFiles = []results.File{results.Events, results.Capture, results.Report}

// files are where a lab's results go.
type files struct {
	dir     string          // absolute
	capture io.Writer       // capture.pcapng
	pcep    prefix          // the capture of PCEP alone, for the report
	recent  history.Capture // its latest packets, for the live page
}

// openFiles creates every result before the lab's clock starts. In the guest,
// looking at the host's files later would let the time jump.
func (l *Lab) openFiles() (err error) {
	if l.options.Dir == "" {
		l.journal, l.files.capture = journal.New(io.Discard), io.Discard
		return nil
	}
	if l.files.dir, err = filepath.Abs(l.options.Dir); err != nil {
		return err
	}
	opened := map[results.File]io.Writer{}
	for _, kind := range labFiles {
		file, err := kind.Create(guest.Create, l.options.Dir)
		if err != nil {
			return err
		}
		l.onClose(file.Close)
		opened[kind] = file
	}
	l.journal, l.files.capture = journal.New(opened[results.Events]), opened[results.Capture]
	l.onClose(func() error {
		return errors.Join(l.journal.Err(), report.Write(opened[results.Report], l.run(report.Passed)))
	})
	return nil
}

// run describes the lab so far, with the verdict that holds if no step has failed.
func (l *Lab) run(unlessFailed report.Verdict) report.Run {
	story, omitted := l.journal.Story()
	l.mu.Lock()
	defer l.mu.Unlock()
	run := report.Run{
		Name: cmp.Or(l.options.Name, l.topology.Name), Seed: l.options.Seed, Clock: clockName(), Verdict: unlessFailed, FailedStep: -1,
		Start: l.journal.Start(), Duration: l.Now(), Topology: l.topology, Changes: l.record.changes,
		Events: story, DroppedEvents: omitted, Capture: l.files.pcep.bytes(),
	}
	if err := l.record.failure; err != nil {
		run.Verdict, run.Failure, run.FailedStep = report.Inconclusive, err.Error(), l.record.failedStep
		switch {
		case errors.Is(err, ErrFailed):
			run.Verdict = report.Failed
		case interrupted(err):
			run.Verdict = report.Interrupted
		}
	}
	return run
}

// prefix keeps the first part of what is written to it.
type prefix struct {
	mu   sync.Mutex
	data bytes.Buffer
}

func (p *prefix) Write(b []byte) (int, error) {
	const kept = 16 << 20
	p.mu.Lock()
	defer p.mu.Unlock()
	p.data.Write(b[:min(len(b), kept-p.data.Len())])
	return len(b), nil
}

func (p *prefix) bytes() []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.data.Bytes()
}
