package pce

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// minimumCumulativeCost is the objective function that sets are computed by (RFC 5541, section 4).
const minimumCumulativeCost te.Objective = 6

var errUnsupportedSet = &query.Error{
	Code: pcep.ErrUnsupportedParameter,
	Reason: fmt.Sprintf("a set has up to %d paths within one domain, "+
		"the least sum of costs, and no constraint of its own", maxWaiting),
}

// cancelBatches answers batches whose requests have not all come (RFC 5440, section 7.13.3).
func (r *responder) cancelBatches(batches []*batch) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, b := range batches {
		missing := b.missing()
		e := pcep.NewError(pcep.ErrMissingRequest)
		e.Errors[0].Missing = missing[:min(len(missing), maxWaiting)]
		for _, id := range slices.DeleteFunc(b.ids(), b.lacks) {
			e.ForRequest(id)
			delete(r.cancelled, id)
		}
		r.refuse("", e, "an SVEC names a request that did not come")
	}
}

// serveBatch answers all the requests of a complete batch. If one has no path, none has.
func (r *responder) serveBatch(b *batch) {
	ids := b.ids()
	supported := len(ids) <= maxWaiting && !slices.ContainsFunc(b.sets, hasOwnConstraint)
	queries, failures := make([]query.Query, len(ids)), make([]error, len(ids))
	for i, id := range ids {
		request := b.requests[id]
		queries[i], failures[i] = r.parse(request)
		if failures[i] == nil && (!supported || request.P2MP || request.VSPT || !r.server.owns(queries[i].To)) {
			failures[i] = errUnsupportedSet
		}
	}
	view := r.server.ted.View()
	var paths []cspf.Path
	if errors.Join(failures...) == nil {
		joint := cspf.Joint{Groups: diverseGroups(b.sets, ids)}
		for i := range queries {
			joint.Requests = append(joint.Requests, queries[i].Request)
		}
		paths, failures = r.server.findAll(view, joint)
	}
	for i, id := range ids {
		q, request := &queries[i], b.requests[id]
		if paths == nil {
			r.answer(q, request, q.NoPath(request.RP), failures[i])
			continue
		}
		reply, err := pathReply(view, q, request, branch(view, q.Request, paths[i]))
		r.answer(q, request, reply, err)
	}
}

// hasOwnConstraint reports whether an SVEC insists on more than diversity and the least sum of costs.
func hasOwnConstraint(set waitingSet) bool {
	return set.OF.Mandatory && set.OF.Code != minimumCumulativeCost ||
		slices.ContainsFunc(set.Metrics, func(m pcep.Metric) bool { return m.Mandatory }) ||
		slices.ContainsFunc(set.Precision, func(m pcep.PrecisionMetric) bool { return m.Mandatory })
}

// diversity returns what the flags of an SVEC forbid its paths to share (RFC 5440, section 7.13.2).
func diversity(set *pcep.SVEC) (kind te.Disjointness) {
	for flag, isSet := range map[te.Disjointness]bool{
		te.LinkDisjoint: set.Link, te.NodeDisjoint: set.Node, te.SRLGDisjoint: set.SRLG,
	} {
		if isSet {
			kind |= flag
		}
	}
	return kind
}

// diverseGroups returns which paths must keep apart, by their places in ids.
func diverseGroups(sets []waitingSet, ids []uint32) (groups []cspf.Group) {
	for _, set := range sets {
		group := cspf.Group{Kind: diversity(&set.SVEC)}
		for _, id := range slices.Compact(slices.Sorted(slices.Values(set.RequestIDs))) {
			place, _ := slices.BinarySearch(ids, id)
			group.Members = append(group.Members, place)
		}
		groups = append(groups, group)
	}
	return groups
}
