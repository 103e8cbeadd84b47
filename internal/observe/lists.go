package observe

import (
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxLists bounds the segment lists of one LSP that are followed.
const maxLists = 255

// List is what a PCC last reported of one of an LSP's segment lists.
type List struct {
	pcep.SegmentList
	Path   []*topologies.Port
	Latest pm.Report // for each feature, the last measurement on this path
}

func findList(lists []List, id te.PathID) *List {
	if i := slices.IndexFunc(lists, func(list List) bool { return list.ID == id }); i >= 0 {
		return &lists[i]
	}
	return nil
}

// numbered gives the lowest free numbers to lists that have no Path ID (draft-ietf-pce-multipath, section 5.2), so that their events stay apart.
func numbered(lists []pcep.SegmentList) []pcep.SegmentList {
	lists = slices.Clone(lists[:min(len(lists), maxLists)])
	var next te.PathID
	for i := range lists {
		for lists[i].ID == 0 {
			next++
			if !slices.ContainsFunc(lists, func(list pcep.SegmentList) bool { return list.ID == next }) {
				lists[i].ID = next
			}
		}
	}
	return lists
}

// listsOf returns the lists that an LSP has after a report, in a new slice.
func (r reports) listsOf(l *lsp, report *pcep.Report) (lists []List) {
	for _, given := range numbered(speaker.ForwardLists(report.Lists)) {
		list, was := List{SegmentList: given}, findList(l.Lists, given.ID)
		if was != nil && was.ERO == given.ERO && was.RRO == given.RRO {
			list.Path = was.Path
		} else {
			list.Path = r.pathOf(l, given.ERO, given.RRO)
		}
		if was != nil && slices.Equal(was.Path, list.Path) && (list.Path != nil || was.ERO == given.ERO) {
			list.Latest = was.Latest
		}
		lists = append(lists, list)
	}
	return lists
}

// tellLists makes an event for each list that has come, changed or gone.
func (r reports) tellLists(l *lsp, before, after []List) {
	for i := range after {
		list, was := &after[i], findList(before, after[i].ID)
		if was == nil || was.State != list.State || was.Weight != list.Weight || was.ERO != list.ERO || !slices.Equal(was.Path, list.Path) {
			r.emit(l, speaker.ListEvent(&list.SegmentList, list.Path))
		}
	}
	for i := range before {
		if was := &before[i]; findList(after, was.ID) == nil {
			r.emit(l, events.SegmentList{PathID: was.ID, State: events.LSPRemoved, Weight: was.Weight})
		}
	}
}

// snapshot returns a copy that later reports leave alone.
func (l *lsp) snapshot() LSP {
	s := l.LSP
	s.Lists = slices.Clone(l.Lists)
	return s
}
