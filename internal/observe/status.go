package observe

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Status returns the sessions that are up, in the order of their PCCs' names.
func (o *Observer) Status() (all []Status) {
	for _, s := range o.list() {
		if status, up := s.status(); up {
			all = append(all, status)
		}
	}
	slices.SortFunc(all, func(a, b Status) int {
		return cmp.Or(cmp.Compare(a.PCC.Name, b.PCC.Name), cmp.Compare(a.PCE.Name, b.PCE.Name))
	})
	return all
}

// Status is a session at one moment.
type Status struct {
	PCC, PCE *Speaker
	Opens    [2]*pcep.Open // by role; nil if it was not seen
	Synced   bool
	LSPs     []LSP // by PLSP-ID
}

// LSP is what a PCC last reported of one LSP.
type LSP struct {
	ID        pcep.PLSPID
	Name      string
	Dataplane te.Dataplane
	State     events.LSPState
	Delegated bool
	Tail      *topologies.Node // nil if it is not in the network
	Path      []*topologies.Port
	Binding   te.Segment // its binding label or SID, if it has reported one
	Measure   pm.Config
	Latest    pm.Report // for each feature, the last measurement on this path
}

// IsSynchronized reports whether a node's PCC has a session, and has ended its synchronization.
func (o *Observer) IsSynchronized(node *topologies.Node) bool {
	s := o.latestOf()[node]
	if s == nil {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.narrator.synced && !s.stopped
}

// Report is an LSP with its head-end.
type Report struct {
	LSP
	Head *topologies.Node
}

// Reported returns the LSPs of a name that the nodes have reported, each in its latest session, even if that has ended.
func (o *Observer) Reported(name string) (all []Report) {
	for node, s := range o.latestOf() {
		s.mu.Lock()
		var found *lsp
		for _, l := range s.narrator.lsps {
			if l.Name == name && (found == nil || l.ID > found.ID) {
				found = l
			}
		}
		if found != nil {
			all = append(all, Report{found.LSP, node})
		}
		s.mu.Unlock()
	}
	slices.SortFunc(all, func(a, b Report) int { return cmp.Compare(a.Head.Index, b.Head.Index) })
	return all
}

func (o *Observer) latestOf() map[*topologies.Node]*session {
	o.latestMu.Lock()
	defer o.latestMu.Unlock()
	return maps.Clone(o.latest)
}

// noteUp may be called under the session's lock.
func (o *Observer) noteUp(s *session) {
	if node := s.ends[pcep.PCC].Node; node != nil {
		o.latestMu.Lock()
		defer o.latestMu.Unlock()
		o.latest[node] = s
	}
}
