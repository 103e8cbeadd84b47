package pcc

import (
	"cmp"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// pathNeed is why an LSP asks for a path by a PCReq. It lasts until the request
// is answered or the LSP moves, through the loss of a session too.
type pathNeed uint8

const (
	noNeed pathNeed = iota
	// reoptimization is a local action on an alarm. The LSP stays delegated, as
	// draft-gandhi-pce-pm, appendix A, case 1, has it.
	reoptimization
	// redefinition follows a change to what the operator asks of the path.
	redefinition
	// firstPath is that of an LSP that has none (RFC 8231, section 5.8.2).
	firstPath
)

func (n pathNeed) withholdsDelegation() bool { return n == redefinition || n == firstPath }

// needPath records why an LSP needs a path, unless its PCE takes no request for it. That
// PCE learns what is wanted from the reports.
func (l *lsp) needPath(need pathNeed) {
	l.pathNeed = need
	if pce := l.controller; pce != nil && pce.session != nil && !pce.session.takesRequestsFor(l) {
		l.pathNeed = noNeed
	}
}

// takesRequestsFor reports whether a PCReq about an LSP may be sent (RFC 9862, section 5.3).
// A PCE that knows nothing of SR Policies is asked for a plain path.
func (s *session) takesRequestsFor(l *lsp) bool {
	policies := s.Peer().SRPolicy
	return s.carries(l.dataplane) && (!l.isCandidate(&l.parameters) || policies == nil || policies.Stateless)
}

// awaits reports whether the LSP still needs the path that a request asked for. l may be nil.
func (l *lsp) awaits(request reference) bool {
	return l != nil && l.pathNeed != noNeed && l.request == request
}

// askIfNeeded sends the PCReq for an LSP's path, unless one is outstanding or no PCE can be
// asked. One of the node's own LSPs needs a path also if it has none, and no PCE to delegate it to.
func (r requester) askIfNeeded(l *lsp) {
	stranded := l.own != nil && len(l.routes) == 0 && l.controller == nil
	if l.pathNeed == noNeed && !stranded || l.request.isOutstanding() {
		return
	}
	for s := range r.peers.sessions {
		if s.pce == l.controller || l.controller == nil && s.takesRequestsFor(l) {
			l.pathNeed = cmp.Or(l.pathNeed, firstPath)
			r.askForPath(s, l)
			return
		}
	}
}

// isOutstanding reports whether a PCReq is unanswered, in a session that is still up.
func (r reference) isOutstanding() bool {
	if r.session == nil || r.session.pce.session != r.session {
		return false
	}
	_, unanswered := r.session.unanswered[r.id]
	return unanswered
}

func (r requester) askForPath(s *session, l *lsp) {
	node := r.config.Node
	l.request = reference{s, r.track(s, node, l.tail, l.dataplane, l)}
	request := pcep.Request{
		RP:          pcep.RP{ID: l.request.id, Dataplane: l.dataplane},
		Source:      l.source,
		Destination: l.destination,
		Attributes:  l.Attributes,
	}
	request.Measure = pm.Config{} // a request is about the path alone
	request.Associations = s.knownGroups(l.Associations)
	if l.pathNeed == reoptimization && len(l.lists) > 0 {
		request.Reoptimize = true
		request.RRO = l.lists[0].rro
		request.ExistingBandwidth = l.Bandwidth
	}
	object := l.object(s.pce)
	if s.Peer().SRPolicy != nil && s.policyEncodings(l, node.Encodings.Policy) == topofile.AssociationEncoding {
		srpolicy.Write(l.candidate, topofile.AssociationEncoding, &object, &request.Attributes)
	}
	if s.Peer().Stateful {
		request.LSP = &object
	}
	_ = s.sendRequest(&pcep.PCReq{Requests: []pcep.Request{request}}) // a session that cannot send ends
	s.pce.reporter.tellOmissions(l)
}
