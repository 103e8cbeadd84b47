package pce

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// minimumCumulativeCost is the objective function that sets are computed by (RFC 5541, section 4).
const minimumCumulativeCost te.Objective = 6

var errUnsupportedSet = &query.Error{
	Code:   pcep.ErrUnsupportedParameter,
	Reason: fmt.Sprintf("a set has up to %d paths, the least sum of costs, and no constraint of its own", maxWaiting),
}

// cancelBatches answers batches whose requests have not all come, or were not all accepted (RFC 5440, section 7.13.3).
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
		r.refuse("", e, "an SVEC names a request that did not come, or that was refused")
	}
}

// serveBatch answers all the requests of a complete batch. If one has no path, none has.
func (r *responder) serveBatch(b *batch) {
	var requests []*pcep.Request
	for _, id := range b.ids() {
		requests = append(requests, b.requests[id])
	}
	questions := r.read(requests)
	mandatory, optional := ownConstraints(b.sets)
	if optional {
		r.emit("", events.Warning{Text: "a constraint of an SVEC is ignored: " + errUnsupportedSet.Reason})
	}
	for _, q := range questions {
		if q.failure = r.checkJoint(q); mandatory || len(questions) > maxWaiting {
			q.failure = errUnsupportedSet
		}
	}
	if slices.ContainsFunc(questions, func(q *question) bool { return q.failure != nil }) {
		r.failBatch(b, questions)
		return
	}
	j := r.join(questions)
	j.Groups = append(j.Groups, diverseGroups(b.sets, b.ids())...)
	r.answerJoint(j, r.server.findAll(j.view, j.Joint))
}

// failBatch answers a batch that cannot be searched for. A refusal cancels the rest of
// it (RFC 5440, section 7.13.3), and a request that has no path leaves the rest without one.
func (r *responder) failBatch(b *batch, questions []*question) {
	if !slices.ContainsFunc(questions, (*question).isRefused) {
		for _, q := range questions {
			r.answer(q, q.query.NoPath(q.RP), q.failure)
		}
		return
	}
	for _, q := range questions {
		if q.isRefused() {
			r.answer(q, pcep.Reply{}, q.failure)
			b.requests[q.ID] = nil
		}
	}
	if len(b.missing()) < len(questions) {
		r.cancelBatches([]*batch{b})
	}
}

// ownConstraints reports whether SVECs ask for more than diversity and the least sum of costs,
// with and without the P flag. The codec keeps no P flag for BANDWIDTH and ASSOCIATION, so those count as mandatory.
func ownConstraints(sets []waitingSet) (mandatory, optional bool) {
	note := func(pFlag bool) { mandatory, optional = mandatory || pFlag, optional || !pFlag }
	for i := range sets {
		set := &sets[i]
		if set.OF.Code != 0 && set.OF.Code != minimumCumulativeCost {
			note(set.OF.Mandatory)
		}
		for _, m := range set.Metrics {
			note(m.Mandatory)
		}
		for _, m := range set.Precision {
			note(m.Mandatory)
		}
		if set.XRO != nil {
			note(set.XRO.Mandatory)
		}
		for _, bu := range set.Utilization {
			note(bu.Mandatory)
		}
		if !set.IRO.Empty() {
			note(set.IRO.Mandatory())
		}
		if set.LSPA != nil {
			note(!set.LSPA.Optional)
		}
		mandatory = mandatory || set.Bandwidth != 0 || len(set.Associations) > 0
		optional = optional || set.Cisco != nil || len(set.Unknown) > 0
	}
	return mandatory, optional
}

// diversity returns what the flags of an SVEC forbid its paths to share (RFC 5440, section 7.13.2).
func diversity(set *pcep.SVEC) (kind te.Disjointness) {
	if set.Link {
		kind |= te.LinkDisjoint
	}
	if set.Node {
		kind |= te.NodeDisjoint
	}
	if set.SRLG {
		kind |= te.SRLGDisjoint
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
