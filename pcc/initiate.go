package pcc

import (
	"cmp"
	"errors"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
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
	l, code := h.newInitiated(n)
	if code != 0 {
		return code
	}
	if orphan != nil {
		if orphan.tail != l.tail || orphan.dataplane != l.dataplane {
			return pcep.ErrNameInUse
		}
		l = orphan
	}
	next := parameters{ero: n.ERO, Attributes: speaker.Understood(n.Attributes)}
	next.Measure, code = h.requestedMeasurements(l, &n.Attributes)
	if code != 0 {
		return code
	}
	if orphan == nil {
		return setupError(h.add(l, next, n.SRPID))
	}
	if err := h.apply(l, next); err != nil {
		return setupError(err)
	}
	h.delegate(l, n.SRPID)
	return 0
}

// newInitiated checks the ends and the route of a request, and returns an LSP that is not yet set up.
func (h handler) newInitiated(n *pcep.Initiation) (*lsp, pcep.ErrorCode) {
	end, code := h.followRoute(h.config.Node, n.Dataplane, n.ERO)
	if code != 0 {
		return nil, code
	}
	node, t := h.config.Node, h.config.Topology
	tail := end
	if n.Destination.IsValid() {
		tail = t.NodeAt(n.Destination)
	}
	wrongTail := tail == nil || tail == node || tail != cmp.Or(end, tail)
	wrongHead := n.Source.IsValid() && !n.Source.IsUnspecified() && t.NodeAt(n.Source) != node
	if wrongTail || wrongHead || len(n.LSP.Name) > longestName {
		return nil, pcep.ErrUnacceptableParameters
	}
	name := n.LSP.Name
	return &lsp{name: name, dataplane: n.Dataplane, tail: tail, policy: h.policies[name], delegated: true}, 0
}

// setupError returns the error that tells a PCE why its LSP could not be set up, or 0 for a nil err.
func setupError(err error) pcep.ErrorCode {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errFull):
		return pcep.ErrInitiatedLimit
	}
	return pcep.ErrSignaling
}

// handOverOrphan gives the PCE control of the orphan with a PLSP-ID (RFC 8281, section 6).
func (h handler) handOverOrphan(n *pcep.Initiation) pcep.ErrorCode {
	l := h.lsps.byID[n.LSP.ID]
	if l == nil || !l.isOrphan() {
		return pcep.ErrNonZeroPLSPID
	}
	h.delegate(l, n.SRPID)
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
	case !l.isDelegated():
		return pcep.ErrNotDelegated
	case l.own != nil:
		return pcep.ErrNotInitiated
	default:
		named = []*lsp{l}
	}
	for _, l := range named {
		if l.own == nil && l.isDelegated() {
			_ = h.withdraw(l, n.SRPID, 0) // its report tells the PCE of a failure
		}
	}
	return 0
}
