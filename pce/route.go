package pce

import (
	"context"
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// route is where a PCInitiate or a PCUpd sends an LSP.
type route struct {
	ports cspf.Path // the path; with several segment lists, the ports of them all
	ero   pcep.Route
	lists []pcep.SegmentList
}

// isEmpty reports whether neither the ERO nor any list that leads to the tail has a hop.
func (r route) isEmpty() bool {
	leadsOn := func(list pcep.SegmentList) bool { return !list.Reverse && !list.ERO.Empty() }
	return r.ero.Empty() && !slices.ContainsFunc(r.lists, leadsOn)
}

// routeOf returns the route that an LSP has.
func routeOf(l *lspdb.LSP) route {
	return route{ports: l.Ports(), ero: l.ERO, lists: l.IntendedLists()}
}

// route returns the route that a placement is to take if no group has a say in it.
func (s *Server) route(ctx context.Context, v *ted.View, pl *placement) (route, error) {
	var found cspf.Branch
	var err error
	switch {
	case pl.reroute != "":
		found, err = s.detour(ctx, v, pl.request, pl.present.ports)
	case pl.keepPath && !pl.present.isEmpty():
		return pl.present, nil
	case pl.intent != nil && pl.intent.Paths != nil:
		return pl.weightedRoute(v)
	case pl.intent != nil && pl.intent.Segments != nil:
		return pl.givenRoute(v, pl.intent.Segments), nil
	case pl.intent != nil && pl.intent.Path != nil:
		found.Path = pl.intent.Path
	default:
		found, err = s.find(ctx, v, pl.request)
	}
	if err != nil {
		return route{}, err
	}
	if found.Segments != nil {
		return route{ports: found.Path, ero: query.Spell(v, &pl.request, found.Segments, pl.keys)}, nil
	}
	return pl.routeOver(v, found.Path)
}

// routeOver returns the route along a path.
func (pl *placement) routeOver(v *ted.View, path cspf.Path) (route, error) {
	wasGiven := pl.former != nil && pl.former.Segments != nil
	if slices.Equal(path, pl.present.ports) && pl.present.lists == nil && !wasGiven {
		return pl.present, nil // another spelling of the same path would have the PCC measure anew
	}
	ero, err := query.Route(v, &pl.request, path, pl.keys)
	return route{ports: path, ero: ero}, err
}

// givenRoute returns the route of SIDs that are sent as they are. It has no ports if they do not fit the topology.
func (pl *placement) givenRoute(v *ted.View, sids []te.SID) route {
	head := pl.request.From
	spelling := speaker.Spelling{Topology: v.Topology, Head: head, Dataplane: pl.request.Dataplane, Keys: pl.keys}
	ero := spelling.Explicit(nil, sids)
	segments, _ := ero.Segments() // a route that cannot be read resolves to no path
	return route{ports: v.Resolve(head, segments), ero: ero}
}

// weightedRoute returns the route of a definition that has paths, which it numbers from 1.
func (pl *placement) weightedRoute(v *ted.View) (route, error) {
	var all route
	for i, given := range pl.intent.Paths {
		one, err := pl.listRoute(v, given)
		if err != nil {
			return route{}, err
		}
		all.ports = lspdb.Union(all.ports, one.ports)
		all.lists = append(all.lists, pcep.SegmentList{ID: te.PathID(i + 1), Weight: given.Weight, ERO: one.ero})
	}
	all.ero = all.lists[0].ERO
	return all, nil
}

func (pl *placement) listRoute(v *ted.View, given topologies.WeightedPath) (route, error) {
	if given.Segments != nil {
		return pl.givenRoute(v, given.Segments), nil
	}
	ero, err := query.Route(v, &pl.request, given.Path, pl.keys)
	return route{ports: given.Path, ero: ero}, err
}
