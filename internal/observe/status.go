package observe

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/srpolicy"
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
	Tail      *topologies.Node   // nil if it is not in the network
	Path      []*topologies.Port // with several lists, that of the first
	Lists     []List             // nil unless its reports have PATH-ATTRIB objects
	Policy    srpolicy.CandidatePath
	Protected bool       // it is in a protection group
	Binding   te.Segment // its binding label or SID, if it has reported one
	Measure   pm.Config
	Latest    pm.Report // for each feature, the last measurement on this path
}

// IsSynchronized reports whether a node's PCC has a session, and has ended its synchronization in each that it has.
func (o *Observer) IsSynchronized(node *topologies.Node) (is bool) {
	for _, s := range o.latestOf()[node] {
		s.mu.Lock()
		stopped, synced := s.stopped, s.narrator.synced
		s.mu.Unlock()
		if !stopped && !synced {
			return false
		}
		is = is || !stopped
	}
	return is
}

// Report is an LSP with its head-end.
type Report struct {
	LSP
	Head *topologies.Node
}

// Reported returns the LSPs of a name that the nodes have reported, one for each node. It goes
// by the session in which the node last reported on any LSP, even if that has ended.
func (o *Observer) Reported(name string) (all []Report) {
	for node, sessions := range o.latestOf() {
		var found *LSP
		var newest time.Time
		for _, s := range sessions {
			s.mu.Lock()
			if !s.narrator.reported.Before(newest) {
				found, newest = s.narrator.named(name), s.narrator.reported
			}
			s.mu.Unlock()
		}
		if found != nil {
			all = append(all, Report{*found, node})
		}
	}
	slices.SortFunc(all, func(a, b Report) int { return cmp.Compare(a.Head.Index, b.Head.Index) })
	return all
}

// named returns the LSP of a name that has the highest PLSP-ID, or nil.
func (n *narrator) named(name string) (found *LSP) {
	for _, l := range n.lsps {
		if l.Name == name && (found == nil || l.ID > found.ID) {
			found = new(l.snapshot())
		}
	}
	return found
}

func (o *Observer) latestOf() map[*topologies.Node][]*session {
	o.latestMu.Lock()
	defer o.latestMu.Unlock()
	return maps.Clone(o.latest)
}

// noteUp may be called under the session's lock.
func (o *Observer) noteUp(s *session) {
	if node := s.ends[pcep.PCC].Node; node != nil {
		o.latestMu.Lock()
		defer o.latestMu.Unlock()
		samePCE := func(earlier *session) bool { return earlier.ends[pcep.PCE].Name == s.ends[pcep.PCE].Name }
		o.latest[node] = append(slices.DeleteFunc(slices.Clone(o.latest[node]), samePCE), s)
	}
}
