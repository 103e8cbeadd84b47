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
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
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
	pccs     map[pair]*pcc
	groups   map[uint16][]*lsp // the bidirectional ones, by number
	lsps     map[string][]*lsp // by name, which several head-ends may use; one for each PCE that is told
	acted    time.Duration     // when the last step that acted began; 0 before the first
	earlier  map[stamp][]events.Event
	watch    *Watch // of the current step, or nil
}

// pair names a PCC and one of its PCEs.
type pair struct{ name, pce string }

// pcc is what is known of one PCC's sessions with one PCE.
type pcc struct {
	pair
	sessions timeline[int] // how many are up
	began    time.Duration // when the latest came up

	overwhelmed    timeline[bool] // as it has told its PCE
	pceOverwhelmed timeline[bool] // as it has been told
}

// lsp is what one PCE has been told of one LSP of one head-end.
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
	lists   []list        // nil unless it is measured by segment list
	// probedWhileDown says that it is an embedded PCC's candidate path or protected LSP, which is probed so that it can come back.
	probedWhileDown bool
}

// list is one of an LSP's segment lists.
type list struct {
	id   te.PathID
	path []*topologies.Port
}

func (s lspState) forwards() bool { return s.state == events.LSPUp || s.state == events.LSPActive }

func (s lspState) isProbed() bool {
	return s.forwards() || s.probedWhileDown && s.state == events.LSPDown
}

// pathOf returns the path of a segment list, or for 0 that of the LSP.
func (s lspState) pathOf(id te.PathID) []*topologies.Port {
	for _, l := range s.lists {
		if l.id == id {
			return l.path
		}
	}
	return s.path
}

func (s lspState) equal(other lspState) bool {
	sameList := func(a, b list) bool { return a.id == b.id && slices.Equal(a.path, b.path) }
	return s.state == other.state && s.session == other.session && s.probedWhileDown == other.probedWhileDown &&
		slices.Equal(s.path, other.path) && slices.EqualFunc(s.lists, other.lists, sameList) && s.measure.Equal(other.measure)
}

// source tells apart the series of reports about one LSP.
type source struct {
	kind events.Kind
	at   string
	mode pm.Mode // of a delay
	list te.PathID
}

func sourceOf(e events.Event) source {
	s := speaker.SeriesOf(e.Body)
	return source{s.Kind, e.At, s.Mode, s.PathID}
}

// series holds the reports of one source that later ones are compared with. One that has not come has no Body.
type series struct{ latest, beforeAction events.Event }

// New follows a lab from its start. now reads the lab's clock.
func New(t *topologies.Topology, definitions Definitions, now func() time.Duration) *Tracker {
	return &Tracker{
		topology: t, definitions: definitions, now: now, injected: newInjected(),
		pccs: map[pair]*pcc{}, lsps: map[string][]*lsp{}, earlier: map[stamp][]events.Event{},
		groups: map[uint16][]*lsp{},
	}
}

// pcesOf names a PCC's PCEs. A PCC that is no node is taken to have those of the first node.
func (t *Tracker) pcesOf(name string) []string {
	node, err := t.topology.Node(name)
	if err != nil {
		node = t.topology.Nodes[0]
	}
	if len(node.PCEs) > 0 {
		return node.PCEs
	}
	return []string{topofile.PCEName(node.Domain)}
}

// pairOf counts what any other receiver is told, such as the NMS, with the PCC's first PCE.
func (t *Tracker) pairOf(name, receiver string) pair {
	if pces := t.pcesOf(name); !slices.Contains(pces, receiver) {
		receiver = pces[0]
	}
	return pair{name, receiver}
}

func (t *Tracker) pcc(name, receiver string) *pcc {
	key := t.pairOf(name, receiver)
	if t.pccs[key] == nil {
		t.pccs[key] = &pcc{pair: key}
	}
	return t.pccs[key]
}

// find returns nil for an LSP that nothing has been heard of.
func (t *Tracker) find(head, receiver, name string) *lsp {
	key := t.pairOf(head, receiver)
	for _, l := range t.lsps[name] {
		if l.head.pair == key {
			return l
		}
	}
	return nil
}

func (t *Tracker) lsp(head, receiver, name string) *lsp {
	if l := t.find(head, receiver, name); l != nil {
		return l
	}
	if len(t.lsps) == maxLSPs {
		clear(t.lsps)
		clear(t.groups)
	}
	l := &lsp{name: name, head: t.pcc(head, receiver)}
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
func (t *Tracker) SessionUp(ends [2]*observe.Speaker) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p, now := t.pcc(ends[pcep.PCC].Name, ends[pcep.PCE].Name), t.now()
	p.began = now
	p.sessions.set(now, p.sessions.at(now)+1)
	p.pceOverwhelmed.set(now, false)
	p.overwhelmed.set(now, false)
}

// SessionEnded is part of observe.Follower.
func (t *Tracker) SessionEnded(ends [2]*observe.Speaker) {
	t.mu.Lock()
	defer t.mu.Unlock()
	p, now := t.pcc(ends[pcep.PCC].Name, ends[pcep.PCE].Name), t.now()
	p.sessions.set(now, p.sessions.at(now)-1)
}

// Reported is part of observe.Follower.
func (t *Tracker) Reported(ends [2]*observe.Speaker, reported observe.LSP) {
	t.mu.Lock()
	defer t.mu.Unlock()
	l, now := t.lsp(ends[pcep.PCC].Name, ends[pcep.PCE].Name, reported.Name), t.now()
	was, is := l.states.at(now), lspState{state: reported.State, path: reported.Path, measure: reported.Measure, session: l.head.began}
	is.probedWhileDown = ends[pcep.PCC].Embedded && reported.Path != nil && (reported.Policy.Color != 0 || reported.Protected || reported.Lists != nil)
	for _, given := range reported.Lists {
		is.lists = append(is.lists, list{given.ID, given.Path})
	}
	if is.equal(was) {
		return
	}
	l.states.set(now, is)
	t.noteGroup(l)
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
	case events.LSP:
		body.Minor = false // since it shows the state as any other does
		e.Body = body
		t.noteReport(e)
	case events.Delay, events.Loss, events.Bandwidth, events.Liveness, events.SLO, events.SegmentList:
		t.noteReport(e)
	}
}

func (t *Tracker) noteOverwhelm(e events.Event, body events.Overwhelm) {
	var state *timeline[bool]
	switch sender, receiver := t.pccs[t.pairOf(e.Peer, e.At)], t.pccs[t.pairOf(e.At, e.Peer)]; {
	case sender != nil:
		state = &sender.overwhelmed
	case receiver != nil:
		state = &receiver.pceOverwhelmed
	default:
		return
	}
	state.set(e.T, body.State == events.Entered)
	if body.State == events.Entered && body.Duration > 0 {
		state.set(e.T+time.Duration(body.Duration)*time.Second, false)
	}
}

func (t *Tracker) noteReport(e events.Event) {
	e.CopyOf = "" // since each PCE has series of its own
	l, from := t.lsp(e.Peer, e.At, e.LSP), sourceOf(e)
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
