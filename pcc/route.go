package pcc

import (
	"errors"

	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// followRoute checks an ERO from the PCE (RFC 8664 and RFC 9603, section 5.2), and
// returns the node that it leads to from head, which is nil for an empty one. tail is nil if it is not known.
func (h handler) followRoute(
	head, tail *topologies.Node, dataplane te.Dataplane, ero pcep.Route,
) (*topologies.Node, pcep.ErrorCode) {
	if ero.Empty() {
		return nil, 0
	}
	segments, err := ero.Segments()
	if bad, ok := errors.AsType[*pcep.DecodeError](err); ok {
		return nil, bad.Code
	}
	msd := lablimit.MSD(h.config.Node, dataplane)
	tooDeep := msd != 0 && len(segments) > int(msd)
	switch kind := ero.Dataplane(); {
	case kind == te.SRv6 && (dataplane != te.SRv6 || !h.session.Peer().Supports(te.SRv6)):
		return nil, pcep.ErrSRv6NotAdvertised
	case kind != dataplane:
		return nil, pcep.ErrMismatchedSetupType
	case tooDeep && kind == te.SRMPLS:
		return nil, pcep.ErrTooManySIDs
	case tooDeep && kind == te.SRv6:
		return nil, pcep.ErrTooManySRv6SIDs
	}
	ends := seglist.Ends{Topology: h.config.Topology, Head: head, Tail: tail, Dataplane: dataplane}
	ends.Bindings = h.plane.Bindings()
	list, err := ends.Resolve(segments)
	if err != nil {
		return nil, unresolved(dataplane, err)
	}
	return list.End, 0
}

// unresolved returns the error for a route that leads nowhere in the topology (RFC 8664, section 5.2.2.1).
func unresolved(dataplane te.Dataplane, err error) pcep.ErrorCode {
	switch {
	case dataplane == te.MPLSTE || errors.Is(err, seglist.ErrUnverifiable):
		return pcep.ErrSignaling
	case errors.Is(err, seglist.ErrBadLabel):
		return pcep.ErrBadLabel
	case errors.Is(err, seglist.ErrUnknownNAI):
		return pcep.ErrUnresolvedNAI
	case errors.Is(err, seglist.ErrBeyondSRGB):
		return pcep.ErrIndexExceedsSRGB
	case errors.Is(err, seglist.ErrBeyondSRLB):
		return pcep.ErrIndexExceedsSRLB
	case errors.Is(err, seglist.ErrOutOfPlace):
		return pcep.ErrUnacceptableParameters
	}
	return pcep.ErrUnknownSID
}

// signalingFailure returns the LSP-ERROR-CODE that stands for ErrSignaling. On SRv6
// the head-end was asked to verify a SID, and could not (RFC 9603, section 4.3.1).
func signalingFailure(dataplane te.Dataplane) pcep.LSPError {
	if dataplane == te.SRv6 {
		return pcep.LSPErrorSIDVerification
	}
	return pcep.LSPErrorSignaling
}
