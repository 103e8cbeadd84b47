package speaker

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// LSPEvent describes the LSP of a report. The caller keeps policy and binding,
// since a report need not repeat them. An LSP with several segment lists has no one path.
func LSPEvent(r *pcep.Report, path []*topologies.Port, policy srpolicy.CandidatePath, binding te.SID) events.LSP {
	body := events.LSP{State: events.LSPState(r.LSP.State.String()), Error: uint32(r.LSP.Error), Delegated: r.LSP.Delegate}
	if len(ForwardLists(r.Lists)) <= 1 {
		body.Path, body.Segments = NodeNames(path), SIDs(r.ERO)
	}
	if policy.Color != 0 {
		body.Color, body.Preference = policy.Color, new(policy.Preference)
	}
	if !binding.IsZero() {
		body.BindingSID = events.SID(binding.String())
	}
	return body
}

// ListEvent describes one segment list of a report.
func ListEvent(list *pcep.SegmentList, path []*topologies.Port) events.SegmentList {
	return events.SegmentList{
		PathID: list.ID, State: events.LSPState(list.State.String()), Weight: list.Weight, Path: NodeNames(path), Segments: SIDs(list.ERO),
	}
}

// ForwardLists leaves out the reverse paths, which are only for information. The result may share its array with lists.
func ForwardLists(lists []pcep.SegmentList) []pcep.SegmentList {
	isReverse := func(list pcep.SegmentList) bool { return list.Reverse }
	if !slices.ContainsFunc(lists, isReverse) {
		return lists
	}
	return slices.DeleteFunc(slices.Clone(lists), isReverse)
}

// SIDs returns the segments of an SR or SRv6 route, and nil for any other or for one that cannot be read.
func SIDs(route pcep.Route) (sids []events.SID) {
	if route.Dataplane() == te.MPLSTE {
		return nil
	}
	segments, _ := route.Segments()
	for _, s := range segments {
		text := te.SID{Label: s.Label, Address: s.SID}.String()
		switch {
		case s.HasIndex:
			text = fmt.Sprint("index:", s.Index)
		case s.Label == 0 && !s.SID.IsValid() && !s.ExplicitNull:
			text = fmt.Sprint("nai:", cmp.Or(s.Node, s.Local, s.Remote))
		}
		sids = append(sids, events.SID(text))
	}
	return sids
}
