package rules

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

var (
	unknownRequest  = must("rfc5440/6.5/unknown-request", "A reply has the Request-ID-number of a request.")
	emptyReply      = must("rfc5440/6.5/path-or-no-path", "A reply has a path or a NO-PATH object.")
	requestIDReused = must("rfc5440/7.4.1/request-id-reused", "Different requests have different Request-ID-numbers.")
	repeatedMetric  = must("rfc5440/7.8/repeated-metric", "A request has at most one METRIC of each type and B flag.")
	computedAsBound = must("rfc5440/7.8/computed-flags", "A value that the C flag asked for comes in a METRIC whose B flag is clear.")
	computedMissing = should("rfc5440/7.8/computed-missing", "A value that the C flag asked for is in the reply, unless policy forbids it.")

	requestDelegated = must("rfc8231/5.8.3/request-for-delegated", "A PCC revokes an LSP's delegation before it asks for a path for it.")
	replyType        = must("rfc8408/5/reply-type", "A reply has the path setup type of its request.")
	msdMetric        = must("rfc8664/4.5/msd-metric", "A request allows no more SIDs than the session's MSD.")
	sidDepthBound    = must("rfc8664/4.5/sid-depth", "A path has no more SIDs than its request allows.")

	precisionComputed = must("draft-precision/4.2/computed-missing", "Ratios that the C flag asked for are in the reply.")
	precisionRatio    = should("draft-precision/4.2/ratios", "A path's VIR and SVIR are no higher than its request allows.")
)

// request is a path computation request.
type request struct {
	// asked has only the objects with the P flag, since a PCE may ignore the others
	// (RFC 5440, section 7.2). It is nil once it is answered, or if it could not be read.
	asked    *pcep.Request
	name     string
	diverse  []*diverseSet
	shortest bool // the P flag of its disjoint group
}

// endRequests keeps only the numbers of requests that were answered, refused or cancelled, since a reply may still come.
func (s *session) endRequests(ids []uint32) {
	for _, id := range ids {
		if s.requests[id] != nil {
			s.requests[id] = &request{}
		}
	}
}

// requests holds the rules about PCReq and PCRep.
type requests struct{ turn }

func (r requests) judgeRequests(m *pcep.PCReq, frame pcep.Frame) {
	r.check(r.awaitsSync(), beforeSync, "it sends a PCReq before the end of synchronization")
	for i := range m.Requests {
		q := &m.Requests[i]
		next := &request{}
		if q.LSP != nil {
			next.name = r.nameOf(*q.LSP)
		}
		requests{r.about(next.name)}.judgeRequest(q)
		r.requests[q.ID] = next
	}
	required := r.required(frame)
	strict := map[pcep.AssociationGroup]*diverseSet{}
	for i, q := range required.Requests {
		if known := r.requests[q.ID]; known != nil {
			known.asked = &required.Requests[i]
			known.joinStrict(strict)
		}
	}
	for _, svec := range required.Sets {
		set := &diverseSet{rule: notDiverse, kind: diversityOf(svec)}
		for _, id := range slices.Compact(slices.Sorted(slices.Values(svec.RequestIDs))) {
			if known := r.requests[id]; known != nil && known.asked != nil && len(known.diverse) < maxSets {
				known.diverse = append(known.diverse, set)
			}
		}
	}
}

func diversityOf(svec pcep.SVEC) (kind te.Disjointness) {
	for flag, set := range map[te.Disjointness]bool{te.LinkDisjoint: svec.Link, te.NodeDisjoint: svec.Node, te.SRLGDisjoint: svec.SRLG} {
		if set {
			kind |= flag
		}
	}
	return kind
}

// joinStrict enters a request in the strict disjoint groups of its PCReq.
func (q *request) joinStrict(sets map[pcep.AssociationGroup]*diverseSet) {
	for _, a := range q.asked.Associations {
		d := orZero(a.Disjointness)
		if !d.Strict || len(q.diverse) == maxSets || slices.Contains(q.diverse, sets[a.AssociationGroup]) {
			continue
		}
		set := cmp.Or(sets[a.AssociationGroup], &diverseSet{rule: notDisjoint, kind: d.Kind})
		set.kind &= d.Kind
		sets[a.AssociationGroup], q.diverse, q.shortest = set, append(q.diverse, set), q.shortest || d.Shortest
	}
}

// maxSets bounds the SVECs by which one request is judged.
const maxSets = 8

// required returns a PCReq without the objects that are optional.
func (r requests) required(frame pcep.Frame) *pcep.PCReq {
	frame.Objects = slices.DeleteFunc(slices.Clone(frame.Objects), func(o pcep.Object) bool {
		return !o.Mandatory && o.Class != pcep.ClassRP && o.Class != pcep.ClassLSP && o.Class != pcep.ClassRRO
	})
	data, _ := r.codec().Append(nil, &frame) // it is no longer than the message was
	if m, ok := Read(r.codec(), data).Body.(*pcep.PCReq); ok {
		return m
	}
	return &pcep.PCReq{}
}

func (r requests) judgeRequest(q *pcep.Request) {
	if earlier := r.requests[q.ID]; earlier != nil && earlier.asked != nil && !q.P2MP {
		r.check(earlier.asked.Source != q.Source || earlier.asked.Destination != q.Destination, requestIDReused,
			"request %d is unanswered, and was for a path to %v", q.ID, earlier.asked.Destination)
	}
	type kind struct {
		metric te.Metric
		bound  bool
	}
	seen := map[kind]bool{}
	for _, m := range q.Metrics {
		r.check(seen[kind{m.Type, m.Bound}], repeatedMetric, "request %d repeats a METRIC of type %d", q.ID, m.Type)
		seen[kind{m.Type, m.Bound}] = true
		if open := r.own.open; open != nil && open.MSD != 0 && q.Dataplane == te.SRMPLS && m.Type == pcep.SIDDepth && m.Bound {
			r.check(m.Count() > uint32(open.MSD), msdMetric, "request %d allows %d SIDs, and the MSD is %d", q.ID, m.Count(), open.MSD)
		}
	}
	routes(r).judgeAnnounced(q.Dataplane)
	r.judgeItem(item{pcep.TypePCReq, q.Dataplane, q.LSP, &q.Attributes, nil})
	r.check(orZero(q.XRO).Fail && !q.RRO.Present(), failedPath, "request %d has none", q.ID)

	// The measurement draft, appendix A, has a PCC ask to reoptimize an LSP that stays delegated.
	measures := q.Reoptimize && (r.own.open == nil || r.own.open.Measure != pm.Capabilities{})
	if q.LSP != nil && !measures {
		l := r.lsps[q.LSP.ID]
		r.check(l.exists() && l.delegated && !l.returned, requestDelegated, "request %d is for an LSP that is delegated", q.ID)
	}
}

func (r requests) judgeReplies(m *pcep.PCRep) {
	for i := range m.Replies {
		reply := &m.Replies[i]
		known := r.requests[reply.ID]
		r.check(known == nil && r.peer.complete, unknownRequest, "there was no request %d", reply.ID)
		if known == nil {
			known = &request{}
		}
		requests{r.about(known.name)}.judgeReply(reply, known)
		if !reply.Fragment {
			r.endRequests([]uint32{reply.ID})
		}
	}
}

func (r requests) judgeReply(reply *pcep.Reply, known *request) {
	q := known.asked
	if q != nil && q.Dataplane != reply.Dataplane {
		r.blame(replyType, "request %d is for %v, and its reply for %v", reply.ID, q.Dataplane, reply.Dataplane)
	}
	sound := true
	r.judgeItem(item{pcep.TypePCRep, reply.Dataplane, reply.LSP, &reply.Attributes, nil})
	for _, path := range reply.Paths {
		r.judgeItem(item{pcep.TypePCRep, reply.Dataplane, nil, &path.Attributes, path.Lists})
		for _, ero := range routesOf(path.ERO, path.Lists) {
			sound = routes(r).judgeGiven(ero, reply.Dataplane) && sound
		}
	}
	if reply.P2MP || reply.VSPT || reply.Fragment || q != nil && (q.P2MP || q.VSPT) {
		return
	}
	if len(reply.Paths) == 0 || reply.Paths[0].ERO.Empty() {
		r.check(reply.NoPath == nil, emptyReply, "the reply to request %d has neither a hop nor a NO-PATH", reply.ID)
		return
	}
	if q == nil || !sound {
		return
	}
	for i := range reply.Paths {
		path := &reply.Paths[i]
		told := slices.Concat(reply.Metrics, path.Metrics)
		r.judgeMetrics(q, path.ERO, told)
		r.judgePrecision(q, slices.Concat(reply.Precision, path.Precision))
		given := proposal{from: q.Source, to: q.Destination, partial: reply.Loose, asked: &q.Attributes, xro: q.XRO, excluded: excludedReply}
		if len(path.Lists) <= 1 { // the metric of several is only their maximum (draft-ietf-pce-multipath, section 4.2)
			given.claimed = claims(q, told)
		}
		for j, ero := range routesOf(path.ERO, path.Lists) {
			given.ero = ero
			if ports := paths(r).judge(given); i == 0 && j == 0 {
				paths(r).judgeDiversity(placement{ports, known.shortest}, known.diverse)
			}
		}
	}
}

// claims leaves out a METRIC that only repeats the request's choice of what to optimize.
func claims(q *pcep.Request, told []pcep.Metric) []pcep.Metric {
	return slices.DeleteFunc(slices.Clone(told), func(m pcep.Metric) bool {
		wanted := slices.ContainsFunc(q.Metrics, func(asked pcep.Metric) bool { return asked.Computed && asked.Type == m.Type })
		return m.Ignored || m.Value == 0 && !wanted
	})
}

func (r requests) judgeMetrics(q *pcep.Request, ero pcep.Route, told []pcep.Metric) {
	for _, asked := range q.Metrics {
		if depth := len(subobjects(ero)); asked.Type == pcep.SIDDepth && asked.Bound && ero.Dataplane() != te.MPLSTE {
			r.check(depth > int(asked.Count()), sidDepthBound, "the path has %d SIDs, and request %d allows %d", depth, q.ID, asked.Count())
		}
		has := func(bound bool) bool {
			return slices.ContainsFunc(told, func(m pcep.Metric) bool { return m.Type == asked.Type && m.Bound == bound })
		}
		switch {
		case !asked.Computed || has(false):
		case has(true):
			r.blame(computedAsBound, "the %v of the path comes only with the B flag set", asked.Type)
		default:
			r.blame(computedMissing, "request %d asks for the %v of the path", q.ID, asked.Type)
		}
	}
}

func (r requests) judgePrecision(q *pcep.Request, told []pcep.PrecisionMetric) {
	if len(q.Precision) != 1 { // with several, nothing says which value is for which
		return
	}
	asked := q.Precision[0]
	i := slices.IndexFunc(told, func(p pcep.PrecisionMetric) bool { return p.Metric == asked.Metric })
	if i < 0 {
		r.check(asked.Computed, precisionComputed, "request %d asks for the ratios of the path", q.ID)
		return
	}
	r.check(told[i].VIR > asked.VIR || told[i].SVIR > asked.SVIR, precisionRatio,
		"the path has a VIR of %v and an SVIR of %v, and request %d allows %v and %v", told[i].VIR, told[i].SVIR, q.ID, asked.VIR, asked.SVIR)
}
