// Package evidence follows what a lab has had under observation, so that a check
// that could not have failed is told from one that has held.
package evidence

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// maxLSPs bounds the names of LSPs that are followed. Beyond it, the table starts afresh.
const maxLSPs = 1 << 17

// Definitions are the LSPs that the lab was told to have.
type Definitions interface {
	// Names returns a new slice, in any order.
	Names() []string
	// Lookup returns the definition in force, if the LSP is meant to exist.
	Lookup(name string) (lsp topologies.LSP, exists bool)
}

// Tracker is safe for concurrent use. While it holds its lock, it calls only the Definitions and the clock.
type Tracker struct {
	topology    *topologies.Topology
	definitions Definitions
	now         func() time.Duration

	mu       sync.Mutex
	injected injected
	pccs     map[string]*pcc
	lsps     map[string][]*lsp // by name, which several head-ends may use
	acted    time.Duration     // when the last step that acted began; 0 before the first
	earlier  map[stamp][]events.Event
	watch    *Watch // of the current step, or nil
}

// pcc is what is known of one PCC's sessions.
type pcc struct {
	name     string
	sessions timeline[int] // how many are up
	began    time.Duration // when the latest came up

	overwhelmed    timeline[bool] // as it has told its PCE
	pceOverwhelmed timeline[bool] // as it has been told
}

// lsp is what is known of one LSP of one head-end.
type lsp struct {
	name   string
	head   *pcc
	states timeline[lspState]
	// echoes says that the head-end has put attributes in a report, so that a report without them means that they are off.
	echoes bool
	series map[source]*series
}

// lspState is what a head-end has reported of an LSP.
type lspState struct {
	state   events.LSPState // empty if it has not
	path    []*topologies.Port
	measure pm.Config
	session time.Duration // when the session of the report came up
}

func (s lspState) forwards() bool { return s.state == events.LSPUp || s.state == events.LSPActive }

// source tells apart the series of reports about one LSP.
type source struct {
	kind events.Kind
	at   string
	mode pm.Mode // of a delay
}

func sourceOf(e events.Event) source {
	s := source{kind: e.Body.Kind(), at: e.At}
	if delay, ok := e.Body.(events.Delay); ok {
		s.mode = delay.Mode
	}
	return s
}

// series holds the reports of one source that later ones are compared with. One that has not come has no Body.
type series struct{ latest, beforeAction events.Event }

// New follows a lab from its start. now reads the lab's clock.
func New(t *topologies.Topology, definitions Definitions, now func() time.Duration) *Tracker {
	return &Tracker{
		topology: t, definitions: definitions, now: now, injected: newInjected(),
		pccs: map[string]*pcc{}, lsps: map[string][]*lsp{}, earlier: map[stamp][]events.Event{},
	}
}

func (t *Tracker) pcc(name string) *pcc {
	if t.pccs[name] == nil {
		t.pccs[name] = &pcc{name: name}
	}
	return t.pccs[name]
}

// find returns nil for an LSP that nothing has been heard of.
func (t *Tracker) find(head, name string) *lsp {
	for _, l := range t.lsps[name] {
		if l.head.name == head {
			return l
		}
	}
	return nil
}

func (t *Tracker) lsp(head, name string) *lsp {
	if l := t.find(head, name); l != nil {
		return l
	}
	if len(t.lsps) == maxLSPs {
		clear(t.lsps)
	}
	l := &lsp{name: name, head: t.pcc(head)}
	t.lsps[name] = append(t.lsps[name], l)
	return l
}

// Acted says that a step begins to change the lab.
func (t *Tracker) Acted() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.acted = t.now()
	clear(t.earlier)
}

// SessionUp is part of observe.Follower.
func (t *Tracker) SessionUp(speaker *observe.Speaker) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p, now := t.pcc(speaker.Name), t.now()
	p.began = now
	p.sessions.set(now, p.sessions.at(now)+1)
	p.pceOverwhelmed.set(now, false)
	p.overwhelmed.set(now, false)
}

// SessionEnded is part of observe.Follower.
func (t *Tracker) SessionEnded(speaker *observe.Speaker) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p, now := t.pcc(speaker.Name), t.now()
	p.sessions.set(now, p.sessions.at(now)-1)
}

// Reported is part of observe.Follower.
func (t *Tracker) Reported(head *observe.Speaker, reported observe.LSP) {
	t.mu.Lock()
	defer t.mu.Unlock()
	l, now := t.lsp(head.Name, reported.Name), t.now()
	was, is := l.states.at(now), lspState{reported.State, reported.Path, reported.Measure, l.head.began}
	if is.state == was.state && is.session == was.session && slices.Equal(is.path, was.path) && is.measure.Equal(was.measure) {
		return
	}
	l.states.set(now, is)
	l.echoes = l.echoes || is.measure.Enabled()
	switch {
	case is.state == events.LSPRemoved:
		l.series = nil
	case is.session != was.session: // which is told the current values again
		maps.DeleteFunc(l.series, func(from source, _ *series) bool { return from.at != topofile.NMSName })
	}
}

// Note takes every event of the lab, in order and with its time.
func (t *Tracker) Note(e events.Event) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch body := e.Body.(type) {
	case events.Link:
		t.injected.noteLane(e.T, body)
	case events.Traffic:
		t.injected.noteTraffic(e.T, e.LSP, body)
	case events.Overwhelm:
		t.noteOverwhelm(e, body)
	case events.Delay, events.Loss, events.Bandwidth, events.Liveness, events.SLO, events.LSP:
		t.noteReport(e)
	}
}

func (t *Tracker) noteOverwhelm(e events.Event, body events.Overwhelm) {
	var state *timeline[bool]
	switch {
	case t.pccs[e.Peer] != nil:
		state = &t.pccs[e.Peer].overwhelmed
	case t.pccs[e.At] != nil:
		state = &t.pccs[e.At].pceOverwhelmed
	default:
		return
	}
	state.set(e.T, body.State == events.Entered)
	if body.State == events.Entered && body.Duration > 0 {
		state.set(e.T+time.Duration(body.Duration)*time.Second, false)
	}
}

func (t *Tracker) noteReport(e events.Event) {
	l, from := t.lsp(e.Peer, e.LSP), sourceOf(e)
	if l.series == nil {
		l.series = map[source]*series{}
	}
	if l.series[from] == nil {
		l.series[from] = &series{}
	}
	s := l.series[from]
	if s.latest.T < t.acted {
		s.beforeAction = s.latest
	}
	r := t.place(l, e, s.latest)
	if earlier := t.earlierValues(r, s.beforeAction); earlier != nil {
		t.earlier[stampOf(e)] = earlier
	}
	if t.watch != nil {
		t.watch.see(r)
	}
	s.latest = e
}
