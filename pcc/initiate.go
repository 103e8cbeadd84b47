package pcc

import (
	"cmp"
	"errors"
	"net/netip"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// longestName keeps a report within one message, whatever else it holds.
const longestName = 1024

// handleInitiation carries out one request of a PCInitiate (RFC 8281, sections 5.3 to 6).
func (h handler) handleInitiation(n *pcep.Initiation) {
	var code pcep.ErrorCode
	switch {
	case !h.session.Peer().Initiate:
		code = pcep.ErrCapabilityNotSupported
	case n.Remove:
		code = h.deleteInitiated(n)
	case n.LSP.ID != 0:
		code = h.handOverOrphan(n)
	default:
		code = h.instantiate(n)
	}
	if code != 0 {
		h.refuse(code, n.SRPID, n.LSP)
	}
}

// instantiate creates an LSP (RFC 8281, section 5.3), or gives the PCE the orphan that has its name.
func (h handler) instantiate(n *pcep.Initiation) pcep.ErrorCode {
	orphan := h.lsps.byName[n.LSP.Name]
	switch {
	case n.LSP.Name == "":
		return pcep.ErrMissingName
	case orphan != nil && !orphan.isOrphan():
		return pcep.ErrNameInUse
	}
	tail := h.config.Topology.NodeAt(destinationOf(n))
	paths, end, code := h.askedRoutes(h.config.Node, tail, n.Dataplane, n.ERO, n.Lists)
	var refusedRoute pcep.LSPError
	if code == pcep.ErrSignaling && n.Dataplane == te.SRv6 {
		// Only a report can say that a SID fails verification, so the LSP is created without a path.
		refusedRoute = signalingFailure(n.Dataplane)
	} else if code != 0 {
		return code
	}
	l := h.newInitiated(n, end)
	switch {
	case l == nil:
		return pcep.ErrUnacceptableParameters
	case orphan != nil && (orphan.tail != l.tail || orphan.dataplane != l.dataplane):
		return pcep.ErrNameInUse
	case orphan != nil:
		l = orphan
	}
	next, code := h.askedPolicy(l, &n.LSP, &n.Attributes)
	if code != 0 {
		return code
	}
	next.routes, next.refusedRoute = paths, refusedRoute
	next.Measure, code = h.requestedMeasurements(l, &n.Attributes)
	if code != 0 {
		return code
	}
	if orphan == nil {
		return setupError(h.add(l, next, h.answering(n.SRPID)))
	}
	if err := h.apply(l, next); err != nil {
		return setupError(err)
	}
	delegator{h.headEnd}.handTo(l, h.session, h.answering(n.SRPID))
	return 0
}

// destinationOf returns the address of a new LSP's tail: that of END-POINTS, else that of its
// identifiers, else its policy's endpoint (RFC 9862, section 4.4). With none it is not valid.
func destinationOf(n *pcep.Initiation) netip.Addr {
	if n.Destination.IsValid() {
		return n.Destination
	}
	candidate, _, _ := srpolicy.Read(&n.LSP, &n.Attributes)
	for _, address := range []netip.Addr{n.LSP.Identifiers.Destination, candidate.Endpoint} {
		if address.IsValid() && !address.IsUnspecified() {
			return address
		}
	}
	return netip.Addr{}
}

// newInitiated returns an LSP that is not yet set up, or nil if the request's
// name or ends are not acceptable. end is where its route leads, if it has one.
func (h handler) newInitiated(n *pcep.Initiation, end *topologies.Node) *lsp {
	node, t := h.config.Node, h.config.Topology
	destination, tail := destinationOf(n), end
	if destination.IsValid() {
		tail = t.NodeAt(destination)
	}
	wrongTail := tail == nil || tail == node || tail != cmp.Or(end, tail)
	wrongHead := n.Source.IsValid() && !n.Source.IsUnspecified() && t.NodeAt(n.Source) != node
	if wrongTail || wrongHead || len(n.LSP.Name) > longestName {
		return nil
	}
	ipv6 := cmp.Or(destination, speaker.EndPoint(tail, n.Dataplane)).Unmap().Is6()
	l := h.newLSP(n.LSP.Name, n.Dataplane, tail, ipv6)
	l.policy = h.policies[l.name]
	l.initiator, l.controller = h.session.pce, h.session.pce
	return l
}

// setupError returns the error that tells a PCE why its LSP could not be set up, or 0 for a nil err.
func setupError(err error) pcep.ErrorCode {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errFull):
		return pcep.ErrInitiatedLimit
	}
	return cmp.Or(bindingError(err), pcep.ErrSignaling)
}

// handOverOrphan gives the PCE control of the orphan with a PLSP-ID (RFC 8281, section 6).
func (h handler) handOverOrphan(n *pcep.Initiation) pcep.ErrorCode {
	l := h.lsps.byID[n.LSP.ID]
	if l == nil || !l.isOrphan() {
		return pcep.ErrNonZeroPLSPID
	}
	delegator{h.headEnd}.handTo(l, h.session, h.answering(n.SRPID))
	return 0
}

// deleteInitiated removes an LSP, or for PLSP-ID 0 all that the PCE initiated and controls (RFC 8281, section 5.4).
func (h handler) deleteInitiated(n *pcep.Initiation) pcep.ErrorCode {
	var named []*lsp
	switch l := h.lsps.byID[n.LSP.ID]; {
	case n.LSP.ID == 0:
		named = h.lsps.all()
	case l == nil:
		return pcep.ErrUnknownPLSPID
	case !h.hasControl(l):
		return pcep.ErrNotDelegated
	case l.own != nil:
		return pcep.ErrNotInitiated
	default:
		named = []*lsp{l}
	}
	for _, l := range named {
		if l.own == nil && h.hasControl(l) {
			_ = h.withdraw(l, h.answering(n.SRPID), 0) // its report tells the PCE of a failure
		}
	}
	return 0
}
