package pce

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

const (
	// syncTimer is how long an SVEC waits for its requests (RFC 5440, appendix B).
	syncTimer = time.Minute
	// maxWaiting bounds the requests of a batch, and those that the SVECs which wait may name.
	maxWaiting = 256
	// minimumCumulativeCost is the objective function that sets are computed by (RFC 5541, section 4).
	minimumCumulativeCost te.Objective = 6
)

var errUnsupportedSet = &query.Error{
	Code:   pcep.ErrUnsupportedParameter,
	Reason: fmt.Sprintf("a set has up to %d paths within one domain, the least sum of costs, and no constraint of its own", maxWaiting),
}

// batch is the requests that SVEC objects tie together (RFC 5440, section 7.13).
type batch struct {
	sets     []pcep.SVEC
	requests map[uint32]*pcep.Request // nil for one that has yet to come
}

func (b *batch) missing() (ids []uint32) {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(b.requests)), func(id uint32) bool { return b.requests[id] != nil })
}

// synchronizer holds the batches that are not complete. It belongs to the worker.
type synchronizer struct {
	waiting []*batch
	expired <-chan time.Time
}

func (s *synchronizer) size() (n int) {
	for _, b := range s.waiting {
		for _, set := range b.sets {
			n += len(set.RequestIDs)
		}
	}
	return n
}

// add returns the requests that are in no set, and the batches that m completes.
func (s *synchronizer) add(m *pcep.PCReq) (alone []*pcep.Request, complete []*batch) {
	for _, set := range m.Sets {
		s.join(set)
	}
	for i := range m.Requests {
		r := &m.Requests[i]
		if at := slices.IndexFunc(s.waiting, func(b *batch) bool { return b.has(r.ID) }); at >= 0 {
			s.waiting[at].requests[r.ID] = r
		} else {
			alone = append(alone, r)
		}
	}
	s.waiting = slices.DeleteFunc(s.waiting, func(b *batch) bool {
		if len(b.missing()) > 0 {
			return false
		}
		complete = append(complete, b)
		return true
	})
	if len(s.waiting) == 0 {
		s.expired = nil
	} else if s.expired == nil {
		s.expired = time.After(syncTimer)
	}
	return alone, complete
}

func (b *batch) has(id uint32) bool {
	_, ok := b.requests[id]
	return ok
}

// join makes one batch of a set and those that share a request with it.
func (s *synchronizer) join(set pcep.SVEC) {
	joined := &batch{sets: []pcep.SVEC{set}, requests: map[uint32]*pcep.Request{}}
	for _, id := range set.RequestIDs {
		joined.requests[id] = nil
	}
	s.waiting = append(slices.DeleteFunc(s.waiting, func(b *batch) bool {
		if !slices.ContainsFunc(set.RequestIDs, b.has) {
			return false
		}
		joined.sets = append(joined.sets, b.sets...)
		maps.Copy(joined.requests, b.requests)
		return true
	}), joined)
}

// cancelSets gives up on the batches that wait.
func (p *peer) cancelSets(s *synchronizer) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, b := range s.waiting {
		e := pcep.NewError(pcep.ErrMissingRequest)
		e.Errors[0].Missing = b.missing()[:min(len(b.missing()), maxWaiting)]
		for _, id := range slices.Sorted(maps.Keys(b.requests)) {
			if b.requests[id] != nil {
				e.ForRequest(id)
				delete(p.requests, id)
			}
		}
		p.refuse("", e, "an SVEC names a request that did not come")
	}
	*s = synchronizer{}
}

// serveSet answers all the requests of a batch. If one has no path, none has.
func (p *peer) serveSet(b *batch) {
	ids := slices.Sorted(maps.Keys(b.requests))
	queries, requests, errs := make([]query.Query, len(ids)), make([]cspf.Request, len(ids)), make([]error, len(ids))
	groups, unsupported := b.groups(ids)
	unsupported = unsupported || len(ids) > maxWaiting
	for i, id := range ids {
		r := b.requests[id]
		if queries[i], errs[i] = p.parse(r); errs[i] == nil && (unsupported || r.P2MP || r.VSPT || !p.server.owns(queries[i].To)) {
			errs[i] = errUnsupportedSet
		}
		requests[i] = queries[i].Request
	}
	view := p.server.ted.View()
	var paths []cspf.Path
	if errors.Join(errs...) == nil {
		done := p.server.searching()
		if paths, errs = cspf.FindSet(view, requests, groups); errs == nil {
			errs = make([]error, len(ids))
		}
		done()
	}
	for i, id := range ids {
		q, r := &queries[i], b.requests[id]
		reply := q.NoPath(r.RP)
		if paths != nil {
			reply, errs[i] = pathReply(view, q, r, branch(view, q.Request, paths[i]))
		}
		p.respond(p.outcome(q, r, reply, errs[i]))
	}
}

// groups returns what the paths may not share. A topology has no shared risk
// link groups, so each link is one. It also reports whether a set insists on more than that.
func (b *batch) groups(ids []uint32) (groups []cspf.Group, unsupported bool) {
	for _, set := range b.sets {
		unsupported = unsupported || set.OF.Mandatory && set.OF.Code != minimumCumulativeCost ||
			slices.ContainsFunc(set.Metrics, func(m pcep.Metric) bool { return m.Mandatory }) ||
			slices.ContainsFunc(set.Precision, func(m pcep.PrecisionMetric) bool { return m.Mandatory })
		if !set.Link && !set.Node && !set.SRLG {
			continue
		}
		g := cspf.Group{Nodes: set.Node}
		for _, id := range slices.Compact(slices.Sorted(slices.Values(set.RequestIDs))) {
			i, _ := slices.BinarySearch(ids, id)
			g.Members = append(g.Members, i)
		}
		groups = append(groups, g)
	}
	return groups, unsupported
}
