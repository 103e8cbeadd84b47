package lspdb

import (
	"slices"

	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// List is one of an LSP's segment lists (draft-ietf-pce-multipath).
type List struct {
	ID              te.PathID
	Weight          uint32
	State           pcep.LSPState
	Reverse, Backup bool
	ERO, RRO        pcep.Route

	Path   cspf.Path // nil if it is a reverse path, or does not fit the topology
	Latest pm.Report // for each feature, the last measurement on this list
}

// Record stores the list's own measurements (draft-gandhi-pce-pm, section 9.2).
func (l *List) Record(m pm.Report) { l.Latest = pmreport.Latest(l.Latest, trimmed(m)) }

// IntendedLists returns the LSP's segment lists as a PCUpd repeats them, or nil if it has no PATH-ATTRIB.
func (l *LSP) IntendedLists() (lists []pcep.SegmentList) {
	for i := range l.Lists {
		list := &l.Lists[i]
		lists = append(lists, pcep.SegmentList{
			ID: list.ID, Weight: list.Weight, Reverse: list.Reverse, Backup: list.Backup, ERO: list.ERO,
		})
	}
	return lists
}

// IsMultipath reports whether the LSP has several segment lists that lead to its tail.
func (l *LSP) IsMultipath() bool {
	forward := 0
	for i := range l.Lists {
		if !l.Lists[i].Reverse {
			forward++
		}
	}
	return forward > 1
}

// HasRoute reports whether the ERO, or any segment list that leads to the tail, has a hop.
func (l *LSP) HasRoute() bool {
	leadsOn := func(list List) bool { return !list.Reverse && !list.ERO.Empty() }
	return !l.ERO.Empty() || slices.ContainsFunc(l.Lists, leadsOn)
}

// Ports returns every port that the LSP's traffic may leave through, on any of its lists.
func (l *LSP) Ports() cspf.Path {
	ports := Union(l.Path, l.alternates)
	for i := range l.Lists {
		ports = Union(ports, l.Lists[i].Path)
	}
	return ports
}

// Union returns the ports of a, and then those that only b has. It changes neither.
func Union(a, b cspf.Path) cspf.Path {
	for _, port := range b {
		if !slices.Contains(a, port) {
			a = append(slices.Clip(a), port)
		}
	}
	return a
}

// sameLists compares all but the lists' states and measurements.
func sameLists(stored []List, reported []pcep.SegmentList) bool {
	if len(stored) != len(reported) {
		return false
	}
	for i := range stored {
		a, b := &stored[i], &reported[i]
		if a.ID != b.ID || a.Weight != b.Weight || a.Reverse != b.Reverse || a.Backup != b.Backup ||
			a.ERO != b.ERO || !sameRRO(a.RRO, b.RRO) {
			return false
		}
	}
	return true
}

// sameRRO takes an empty RRO for none, since a list has one whenever it has measurements.
func sameRRO(a, b pcep.Route) bool { return a == b || a.Empty() && b.Empty() }

// changedLists returns the places of the reported lists that are news, and the Path IDs that are gone.
func changedLists(stored []List, reported []pcep.SegmentList) (changed []int, removed []te.PathID) {
	for i := range reported {
		if i >= len(stored) || stored[i].State != reported[i].State || !sameLists(stored[i:i+1], reported[i:i+1]) {
			changed = append(changed, i)
		}
	}
	for i := range stored {
		id := stored[i].ID
		if (i >= len(reported) || reported[i].ID != id) &&
			!slices.ContainsFunc(reported, func(list pcep.SegmentList) bool { return list.ID == id }) {
			removed = append(removed, id)
		}
	}
	return changed, removed
}

// setLists stores reported lists. One that keeps its Path ID and its links keeps its measurements.
func (db *DB) setLists(l *LSP, reported []pcep.SegmentList) {
	before := l.Lists
	l.Lists = nil
	for i := range reported {
		r := &reported[i]
		list := List{ID: r.ID, Weight: r.Weight, Reverse: r.Reverse, Backup: r.Backup, ERO: r.ERO, RRO: r.RRO}
		if !r.Reverse {
			var alternates cspf.Path
			list.Path, alternates = db.resolve(l.Head, r.ERO, r.RRO)
			l.alternates = Union(l.alternates, alternates)
		}
		isSame := func(old List) bool {
			return old.ID == list.ID && slices.Equal(old.Path, list.Path) && (old.Path != nil || old.ERO == list.ERO)
		}
		if at := slices.IndexFunc(before, isSame); at >= 0 {
			list.Latest = before[at].Latest
		}
		l.Lists = append(l.Lists, list)
	}
}
