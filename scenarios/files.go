package scenarios

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/history"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/export"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/topologies"
)

// labFiles are the results that every lab writes. The events come first, since a guest claims its folder by them.
var labFiles = []results.File{results.Events, results.Capture, results.Report}

// files are where a lab's results go.
type files struct {
	dir     string          // absolute
	written *results.Set    // nil without dir
	capture io.Writer       // capture.pcapng
	pcep    prefix          // the capture of PCEP alone, for the report
	recent  history.Capture // its latest packets, for the live page

	topology func() (string, error) // writes {topology} on first use, and returns its path

	logs map[string]*process.Log // of the speakers that are programs; each lasts through restarts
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
	// The host claims the folders of a guest's labs, as each creates its events.
	if !guest.Inside() && !results.IsClaimed(l.ctx) {
		claim, err := results.Take(guest.Create, l.options.Dir)
		if err != nil {
			return err
		}
		l.onClose(func() error {
			claim.Release()
			return nil
		})
	}
	l.files.written = results.NewSet(guest.Create, l.files.dir, func(err error) { l.cancel(labFault(err)) })
	l.onClose(l.files.written.Close)
	opened := map[results.File]io.Writer{}
	for _, kind := range labFiles {
		if opened[kind], err = l.files.written.Open(kind); err != nil {
			return labFault(err)
		}
	}
	l.journal, l.files.capture = journal.New(opened[results.Events]), opened[results.Capture]
	l.onClose(func() error {
		return errors.Join(l.journal.Err(), report.Write(opened[results.Report], l.run(report.Passed)))
	})
	return nil
}

// withdrawVerdict removes an earlier lab's report from dir, for a lab that will not start. dir may be empty.
func withdrawVerdict(ctx context.Context, dir string) error {
	if dir == "" || results.IsClaimed(ctx) {
		return nil
	}
	if !guest.Inside() {
		return results.Withdraw(dir)
	}
	// A guest cannot remove the host's files, but the host clears a folder in which events are created.
	if _, err := os.Stat(filepath.Join(dir, results.Report.Name)); err == nil && results.Events.Check(dir) == nil {
		return results.Events.WriteText(guest.Create, dir, "")
	}
	return nil
}

// openLogs creates a log for each speaker that is a program.
func (l *Lab) openLogs() error {
	l.files.logs = map[string]*process.Log{}
	for _, m := range l.scope.roster.Members {
		if !m.Process {
			continue
		}
		if l.files.dir == "" {
			l.files.logs[m.Name] = process.NewLog(io.Discard)
			continue
		}
		file, err := l.files.written.Open(results.Log(m.Name))
		if err != nil {
			return err
		}
		l.files.logs[m.Name] = process.NewLog(file)
	}
	return nil
}

// topologyFile writes what programs are given as {topology}, and returns its path.
// It leaves out the LSPs that a control command is handed, which would otherwise be set up twice.
func (l *Lab) topologyFile() (string, error) {
	text, err := export.Topology(l.topology, func(lsp topologies.LSP) bool { return l.scope.roster.Initiator(lsp).Program.Control == nil })
	if err != nil {
		return "", err
	}
	if l.files.dir != "" {
		err := results.Topology.WriteText(guest.Create, l.files.dir, string(text))
		// The guest's results go straight to the host, and cannot be read back at once.
		if err != nil || !guest.Inside() {
			return filepath.Join(l.files.dir, results.Topology.Name), err
		}
	}
	file, err := os.CreateTemp("", "pceplab-*.yaml")
	if err != nil {
		return "", err
	}
	l.onClose(func() error { return os.Remove(file.Name()) })
	_, err = file.Write(text)
	return file.Name(), errors.Join(err, file.Close())
}

// run describes the lab so far, with the verdict that holds if no step has failed.
func (l *Lab) run(unlessFailed report.Verdict) report.Run {
	story, omitted := l.journal.Story()
	run := report.Run{
		Name: cmp.Or(l.options.Name, l.topology.Name), Seed: l.options.Seed, Clock: clockName(),
		Verdict: unlessFailed, FailedStep: -1,
		Start: l.journal.Start(), Duration: l.Now(), Topology: l.topology, Changes: l.record.changesSoFar(),
		Events: story, DroppedEvents: omitted, Capture: l.files.pcep.bytes(),
	}
	l.record.judge(&run)
	return run
}

// reportedCapture is how many bytes of the capture a report holds.
const reportedCapture = 16 << 20

// prefix keeps the first part of what is written to it.
type prefix struct {
	limit int

	mu   sync.Mutex
	data bytes.Buffer
}

func (p *prefix) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.data.Write(b[:min(len(b), p.limit-p.data.Len())])
	return len(b), nil
}

func (p *prefix) bytes() []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.data.Bytes()
}
