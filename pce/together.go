package pce

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
)

// question is a request and what was made of it.
type question struct {
	*pcep.Request
	query   query.Query
	failure error // why it is answered without a search, or nil
}

func (q *question) isRefused() bool {
	_, refused := errors.AsType[*query.Error](q.failure)
	return refused
}

// read parses requests that came together. Each may join its association groups
// only if it agrees with their reported LSPs, and with the requests before it.
func (r *responder) read(requests []*pcep.Request) []*question {
	questions := make([]*question, len(requests))
	earlier := map[assoc.Group][]assoc.Member{}
	for i, request := range requests {
		q := &question{Request: request}
		if q.query, q.failure = r.parse(request); q.failure == nil {
			q.failure = r.checkGroups(q, earlier)
		}
		questions[i] = q
	}
	return questions
}

// checkGroups follows RFC 8697, section 6.4, but lets a request be the first to name
// a group: a PCC that asks before it reports has no other way to make one known.
func (r *responder) checkGroups(q *question, earlier map[assoc.Group][]assoc.Member) error {
	lsp := r.asLSP(q)
	for i := range q.Associations {
		a := &q.Associations[i]
		member, group := assoc.Member{LSP: lsp, Association: *a}, assoc.GroupOf(a)
		others := earlier[group]
		if q.LSP != nil || assoc.BindsPaths(*a) { // without a PLSP-ID, a reported LSP may be the request's own
			others = slices.Concat(r.server.groups.Members(r.name, a), others)
		}
		fault := r.associationFault(a)
		if fault == nil {
			fault = assoc.CheckAmong(&member, others)
		}
		if fault != nil {
			return &query.Error{Code: fault.Code, Reason: fault.Reason}
		}
		earlier[group] = append(earlier[group], member)
	}
	return nil
}

// asLSP describes the LSP that a request is for. One without a PLSP-ID gets a number that no reported LSP has.
func (r *responder) asLSP(q *question) assoc.LSP {
	const firstUnreported = 1 << 20
	lsp := assoc.LSP{
		Peer: r.name, ID: pcep.PLSPID(q.ID | firstUnreported),
		Head: q.query.From, Tail: q.query.To, Dataplane: q.Dataplane,
	}
	if q.LSP != nil && q.LSP.ID != 0 {
		lsp.ID, lsp.Identifiers, lsp.Color = q.LSP.ID, q.LSP.Identifiers, q.LSP.Color
	}
	return lsp
}

func isCoRouted(a *pcep.Association) bool { return a.Bidirectional != nil && a.Bidirectional.CoRouted }

// wantsReverse reports whether the B flag asks for a path that also serves the opposite
// direction. In a bidirectional group, that direction has its own request (RFC 9059, section 5.4).
func (q *question) wantsReverse() bool {
	isPair := func(a pcep.Association) bool { return a.Type.IsBidirectional() }
	return q.Bidirectional && !slices.ContainsFunc(q.Associations, isPair)
}

// isJoint reports whether a request's path depends on another path.
func (q *question) isJoint() bool {
	return q.wantsReverse() || slices.ContainsFunc(q.Associations, assoc.BindsPaths)
}

// checkJoint returns the error for a request that cannot be computed together with others, or nil.
func (r *responder) checkJoint(q *question) error {
	switch {
	case q.failure != nil:
		return q.failure
	case q.P2MP || q.VSPT || !r.server.owns(q.query.To):
		return errJointAcrossDomains
	}
	return nil
}

// jointQuestions is requests whose paths are computed together. The Joint has them
// first, in order, and then the other LSPs that their groups tie them to.
type jointQuestions struct {
	cspf.Joint
	view      *ted.View
	questions []*question
	existing  []existingLSP       // by question
	disjoint  map[assoc.Group]int // for each disjoint association, its place in Groups
}

// join prepares the search for some requests. A reported LSP of their groups stays where it is.
func (r *responder) join(questions []*question) *jointQuestions {
	j := &jointQuestions{view: r.server.ted.View(), questions: questions, disjoint: map[assoc.Group]int{}}
	for _, q := range questions {
		var existing existingLSP
		if isAboutAnLSP(q.Request) {
			existing = r.lookUpExisting(j.view, &q.query, q.Request)
		}
		j.view, j.existing = j.view.Without(existing.booked), append(j.existing, existing)
		request := q.query.Request
		if existing.avoidPath && !existing.heldDown {
			request = cspf.Leaving(j.view, request, existing.path)
		}
		j.Requests = append(j.Requests, request)
	}
	for i, q := range questions {
		if q.wantsReverse() {
			j.CoRouted = append(j.CoRouted, [2]int{i, j.add(q.query.Reverse())})
		}
		for k := range q.Associations {
			if a := &q.Associations[k]; a.Type == pcep.Disjoint {
				j.keepApart(i, a, r.reportedMembers(a, questions))
			} else if isCoRouted(a) {
				j.coRoute(i, a, r.reportedMembers(a, questions))
			}
		}
	}
	return j
}

// reportedMembers lists the LSPs of a group that have a path, and that none of the requests is about.
func (r *responder) reportedMembers(a *pcep.Association, questions []*question) []cspf.Request {
	var fixed []cspf.Request
	for _, m := range r.server.groups.Members(r.name, a) {
		isAsked := func(q *question) bool { return m.Is(new(r.asLSP(q))) }
		if len(m.Ports) > 0 && m.Head != nil && m.Tail != nil && !slices.ContainsFunc(questions, isAsked) {
			fixed = append(fixed, cspf.Request{From: m.Head, To: m.Tail, Fixed: m.Ports})
		}
	}
	return fixed
}

// add returns the place of a further request. An LSP that is in several of the groups has only one.
func (j *jointQuestions) add(request cspf.Request) int {
	isSame := func(r cspf.Request) bool { return r.Fixed != nil && slices.Equal(r.Fixed, request.Fixed) }
	if at := slices.IndexFunc(j.Requests, isSame); at >= 0 {
		return at
	}
	j.Requests = append(j.Requests, request)
	return len(j.Requests) - 1
}

// keepApart enters a request in its disjoint group (RFC 8800, section 5.2).
func (j *jointQuestions) keepApart(request int, a *pcep.Association, reported []cspf.Request) {
	at, known := j.disjoint[assoc.GroupOf(a)]
	if !known {
		group := cspf.Group{Kind: a.Disjointness.Kind, Relax: !a.Disjointness.Strict}
		for _, fixed := range reported {
			group.Members = append(group.Members, j.add(fixed))
		}
		at = len(j.Groups)
		j.disjoint[assoc.GroupOf(a)], j.Groups = at, append(j.Groups, group)
	}
	group := &j.Groups[at]
	if !slices.Contains(group.Members, request) {
		group.Members = append(group.Members, request)
	}
	if a.Disjointness.Shortest {
		group.Shortest = append(group.Shortest, request)
	}
}

// coRoute pairs a request with the other one of its bidirectional group, or else with the group's reported LSP.
func (j *jointQuestions) coRoute(request int, a *pcep.Association, reported []cspf.Request) {
	isPaired := func(i int) bool {
		return slices.ContainsFunc(j.CoRouted, func(pair [2]int) bool { return pair[0] == i || pair[1] == i })
	}
	leadsBack := func(other cspf.Request) bool { return other.From == j.Requests[request].To }
	isSameGroup := func(b pcep.Association) bool { return assoc.GroupOf(&b) == assoc.GroupOf(a) }
	partner := slices.IndexFunc(j.questions, func(q *question) bool {
		return leadsBack(q.query.Request) && slices.ContainsFunc(q.Associations, isSameGroup)
	})
	if at := slices.IndexFunc(reported, leadsBack); partner < 0 && at >= 0 {
		partner = j.add(reported[at])
	}
	if partner >= 0 && !isPaired(request) && !isPaired(partner) {
		j.CoRouted = append(j.CoRouted, [2]int{request, partner})
	}
}

// answerJoint answers each request with its result.
func (r *responder) answerJoint(j *jointQuestions, results []cspf.Result) {
	for i, q := range j.questions {
		path, err := results[i].Path, results[i].Err
		if err != nil {
			r.answer(q, pcep.Reply{}, err)
			continue
		}
		if existing := &j.existing[i]; q.Reoptimize && existing.lsp != nil && !slices.Equal(path, existing.path) {
			r.locked(func() { r.placer.noteReroute(existing.lsp, events.ForRequest, path) })
		}
		reply, err := pathReply(j.view, &q.query, q.Request, branch(j.view, q.query.Request, path))
		reply.Associations = j.statuses(i, results)
		r.answer(q, reply, err)
	}
}

// statuses returns a request's disjoint associations, each with what was achieved (RFC 8800, section 5.2).
func (j *jointQuestions) statuses(request int, results []cspf.Result) (all []pcep.Association) {
	for _, a := range j.questions[request].Associations {
		if a.Type != pcep.Disjoint {
			continue
		}
		status := *a.Disjointness
		status.HasStatus = true
		status.Achieved, status.AchievedShortest = j.Status(j.view, results, j.disjoint[assoc.GroupOf(&a)], request)
		all = append(all, pcep.Association{AssociationGroup: a.AssociationGroup, Disjointness: &status})
	}
	return all
}

// blameGroups adds to a NO-PATH the groups that are its cause (RFC 8697, section 6.3.3, and RFC 8800, section 5.6).
func blameGroups(reply *pcep.Reply, groups []pcep.Association, failure error) {
	for _, a := range groups {
		switch {
		case a.Type == pcep.Disjoint && cspf.Blames(failure, cspf.Diversity):
			reply.NoPath.Vector |= pcep.NoDisjointPath
		case isCoRouted(&a) && cspf.Blames(failure, cspf.CoRouted):
		default:
			continue
		}
		reply.Associations = append(reply.Associations, a)
	}
}
