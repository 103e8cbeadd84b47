package pcc

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/speaker/alarm"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// route is a path that an LSP is to have.
type route struct {
	id     te.PathID // 0 for the only path of an LSP that has no PATH-ATTRIB
	weight uint32
	ero    pcep.Route
}

// routes are all the paths of an LSP. An LSP that has no path has none.
type routes []route

// newRoutes returns the forward paths of a message. Lists that have no Path ID get the lowest that are free.
func newRoutes(ero pcep.Route, lists []pcep.SegmentList) routes {
	if lists == nil && !ero.Empty() {
		return routes{{weight: 1, ero: ero}}
	}
	var all routes
	var lastChosen te.PathID
	isTaken := func(list pcep.SegmentList) bool { return list.ID == lastChosen }
	for _, list := range lists {
		if list.Reverse || list.ERO.Empty() {
			continue
		}
		for list.ID == 0 {
			lastChosen++
			if !slices.ContainsFunc(lists, isTaken) {
				list.ID = lastChosen
			}
		}
		all = append(all, route{id: list.ID, weight: list.Weight, ero: list.ERO})
	}
	return all
}

// areLists reports whether the paths are written with PATH-ATTRIB objects.
func (r routes) areLists() bool { return len(r) > 0 && r[0].id != 0 }

// maxSegments bounds an LSP's lists together, so that a report with all their EROs and RROs fits a message.
const maxSegments = 255

// fitAReport reports whether there are few enough lists, with few enough segments.
func (r routes) fitAReport() bool {
	total := 0
	for _, list := range r {
		segments, _ := list.ero.Segments() // a malformed route has its own error
		total += len(segments)
	}
	return !r.areLists() || len(r) <= forwarding.MaxShares && total <= maxSegments
}

// segmentList is a route that is programmed. Each is measured by itself (draft-gandhi-pce-pm, section 9.2).
type segmentList struct {
	lsp *lsp
	route
	rro  pcep.Route
	path measure.Path

	// Both are kept only for the LSPs of a steering.
	valid    bool // it could carry packets (RFC 9256, section 5.1)
	carrying bool // it has a share of its steering's flows

	meter   meter // nil unless it is being measured
	errored bool  // it should be measured, and cannot be
	dead    bool  // its liveness is Down
	alarms  alarm.Set
}

func (s *segmentList) name() forwarding.List { return forwarding.List{LSP: s.lsp.name, ID: s.id} }

// list returns the LSP's segment list with a Path ID, or nil.
func (l *lsp) list(id te.PathID) *segmentList {
	for _, list := range l.lists {
		if list.id == id {
			return list
		}
	}
	return nil
}

// programmed is what the data plane made of a route.
type programmed struct {
	rro  pcep.Route
	path measure.Path
}

// programmer puts the routes of LSPs into the data plane.
type programmer struct{ *core }

// program sets up each route that is new to an LSP, or with again each route.
// It returns them by Path ID. After an error the data plane is as it was.
func (p programmer) program(l *lsp, wanted routes, again bool) (map[te.PathID]programmed, error) {
	done := map[te.PathID]programmed{}
	for _, r := range wanted {
		if old := l.list(r.id); old != nil && old.ero == r.ero && !again {
			continue
		}
		result, err := p.programOne(l, r)
		if err != nil {
			return nil, errors.Join(err, p.undo(l, done))
		}
		done[r.id] = result
	}
	return done, nil
}

func (p programmer) programOne(l *lsp, r route) (programmed, error) {
	segments, err := r.ero.Segments()
	if err != nil {
		return programmed{}, err
	}
	path, recorded, err := p.plane.Program(forwarding.List{LSP: l.name, ID: r.id}, l.dataplane, segments)
	return programmed{rro: pcep.RecordedRoute(l.dataplane, recorded), path: path}, err
}

func (p programmer) undo(l *lsp, done map[te.PathID]programmed) (err error) {
	for id := range done {
		var failure error
		if old := l.list(id); old != nil {
			_, failure = p.programOne(l, old.route)
		} else {
			failure = p.plane.Remove(forwarding.List{LSP: l.name, ID: id})
		}
		err = errors.Join(err, failure)
	}
	return err
}

// adopt makes routes the LSP's segment lists, and returns the lists that it had and no longer has.
func (l *lsp) adopt(wanted routes, moved map[te.PathID]programmed) (dropped []*segmentList) {
	lists := make([]*segmentList, len(wanted))
	for i, r := range wanted {
		list := cmp.Or(l.list(r.id), &segmentList{lsp: l})
		list.route = r
		if result, ok := moved[r.id]; ok {
			list.rro, list.path = result.rro, result.path
		}
		lists[i] = list
	}
	isKept := func(list *segmentList) bool { return slices.Contains(lists, list) }
	dropped = slices.DeleteFunc(slices.Clone(l.lists), isKept)
	l.lists = lists
	return dropped
}
