// Package scenarios runs labs, acts on them, and checks what their speakers
// said. A YAML scenario and a Ginkgo spec use the same steps:
//
//	lab := Up(GinkgoT(), "diamond")
//	Expect(lab.Fail(Link("a", "b"), impair.Carrier)).To(Succeed())
//	Expect(lab).To(See(Event("liveness").Of("gold").With("state", Is("down"))).Within(2 * time.Second))
//
// A test binary reaches a kernel that can carry a lab through guest.Main.
package scenarios

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/scenarios/internal/evidence"
	"github.com/pceplab/pceplab/scenarios/internal/failures"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/needs"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/scenarios/internal/wiretap"
	"github.com/pceplab/pceplab/topologies"
)

// Options are the settings of one run. The zero value keeps no files.
type Options struct {
	Name       string // for the report; by default the topology's
	Seed       uint64 // for netem's randomness; by default 1
	Dir        string // receives events.jsonl, capture.pcapng and report.html; it is cleared first, and refused while in use
	CaptureAll bool   // capture every link, and not only PCEP
	Strict     bool   // the first deviation from a MUST ends the lab, and fails it

	// Progress, if set, is told each stage of the bring-up and each step as it begins.
	Progress func(labTime time.Duration, text string)
	// Events, if set, is told each event in order. It must neither block nor call the lab.
	Events func(events.Event)
}

// Lab is a running network with its speakers. Its steps are taken one at a
// time, by one goroutine at a time; Now, Events, LSP and Status may be called by any.
type Lab struct {
	topology *topologies.Topology
	options  Options
	scope    *scope
	needs    *needs.Needs

	ctx    context.Context // ends with the lab, or at a fault of its own
	cancel context.CancelCauseFunc
	undo   []func() error // of what has been made so far, which is what Close removes

	network  *emulator.Network
	links    *impair.Links
	failures failures.Record
	meters   meters
	opening  time.Time // see chooseOpening
	running  *supervisor.Supervisor
	loads    loads
	wire     *wiretap.Wiretap
	journal  *journal.Journal
	files    files
	record   record

	evidence *evidence.Tracker
	refusals refusals
	warned   sync.Map // the texts of the warnings so far

	strict, convicted atomic.Bool // convicted says that strict has ended the lab

	duplicates bool // a link has been told to duplicate packets

	action  string        // the last step that acted
	acted   healthReading // when it began
	matched journal.Mark  // after the event or the message that met the last expectation
}

// Start builds a lab on this process's kernel, and returns once the embedded
// speakers' sessions and LSPs have settled. When ctx ends, steps fail. The caller must call Close.
func Start(ctx context.Context, topology *topologies.Topology, options Options) (*Lab, error) {
	return start(ctx, topology, needs.Needs{}, options)
}

// start builds a lab for what is known of its steps.
func start(ctx context.Context, topology *topologies.Topology, asked needs.Needs, options Options) (*Lab, error) {
	scope, err := newScope(topology)
	if err == nil {
		err = preflight(scope.roster, options.Dir)
	}
	if err != nil {
		return nil, errors.Join(err, withdrawVerdict(ctx, options.Dir))
	}
	if err := awaitEpoch(ctx, topology); err != nil {
		return nil, labFault(err)
	}
	l := newLab(ctx, scope, asked, options)
	if err := l.openFiles(); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	l.startWiretap()
	l.warnOf(topology.Warnings())
	stages := []struct {
		text string
		run  func() error
	}{
		{"building the network", l.build},
		{"starting the capture", l.startCapture},
		{"starting the reflectors", l.startMeters},
		{"starting the speakers", l.startSpeakers},
		{"waiting for sessions and LSPs", l.settle},
	}
	for _, stage := range stages {
		l.progress(stage.text)
		if err := cmp.Or(stage.run(), context.Cause(l.ctx)); err != nil {
			return nil, errors.Join(l.record.end(labFault(err)), l.Close())
		}
	}
	return l, nil
}

func newLab(ctx context.Context, scope *scope, asked needs.Needs, options Options) *Lab {
	options.Seed = max(options.Seed, 1)
	asked.Topology, asked.Roster = scope.topology, scope.roster
	l := &Lab{topology: scope.topology, options: options, scope: scope, needs: &asked}
	l.evidence = evidence.New(l.topology, scope.lsps, l.Now)
	l.running = supervisor.New(l.speakerFailed)
	l.ctx, l.cancel = context.WithCancelCause(ctx)
	l.strict.Store(options.Strict)
	l.files.topology = sync.OnceValues(l.topologyFile)
	l.files.pcep.limit = reportedCapture
	return l
}

func (l *Lab) build() (err error) {
	for _, limit := range lablimit.Exceeded(l.topology) {
		l.warn(limit) // The LSP that passes the limit may be minutes away.
	}
	if err := l.guardMemory(); err != nil {
		return err
	}
	if l.network, err = emulator.Build(traffic.WithStreams(l.ctx, &l.loads.Streams), l.topology); err != nil {
		return err
	}
	l.onClose(l.network.Close)
	l.loads.Network = l.network
	l.onClose(l.loads.Close)
	if l.links, err = impair.Apply(l.network, l.topology, l.options.Seed); err != nil {
		return err
	}
	for _, link := range l.topology.Links {
		l.noteLane(lane{port: link.Ends[0]})
		l.noteLane(lane{port: link.Ends[1]})
	}
	return nil
}

func (l *Lab) onClose(undo func() error) { l.undo = append(l.undo, undo) }

func (l *Lab) progress(text string) {
	if l.options.Progress != nil {
		l.options.Progress(l.Now(), text)
	}
}

var errClosed = errors.New("the lab has been closed")

// Close stops the speakers, removes the network and completes the files. It
// also returns a speaker's fault that no step has returned. A second call does nothing.
func (l *Lab) Close() error {
	l.cancel(errClosed)
	var errs []error
	for len(l.undo) > 0 {
		last := len(l.undo) - 1
		errs = append(errs, l.undo[last]())
		l.undo = l.undo[:last]
	}
	return labFault(errors.Join(errs...))
}

// Topology returns what the lab was built from.
func (l *Lab) Topology() *topologies.Topology { return l.topology }

// Network gives access to the namespaces, to open sockets or start programs in them.
func (l *Lab) Network() *emulator.Network { return l.network }

// Now reads the lab's clock, which starts with the bring-up.
func (l *Lab) Now() time.Duration { return l.journal.Now() }

// Events returns the events so far that fit a pattern, among the latest 250,000.
func (l *Lab) Events(p Pattern) ([]events.Event, error) {
	filter, err := l.compile(p)
	if err != nil {
		return nil, err
	}
	var found []events.Event
	all, _ := l.journal.Since(0)
	for _, e := range all {
		if filter.Matches(e) {
			found = append(found, e)
		}
	}
	return found, nil
}

// Seed returns the seed of netem's randomness.
func (l *Lab) Seed() uint64 { return l.options.Seed }
