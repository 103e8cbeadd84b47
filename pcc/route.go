package pcc

import (
	"errors"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// followRoute checks an ERO from the PCE (RFC 8664 and RFC 9603, section 5.2), and
// returns the node that it leads to from at, which is nil for an empty one.
func (h handler) followRoute(
	at *topologies.Node, dataplane te.Dataplane, ero pcep.Route,
) (*topologies.Node, pcep.ErrorCode) {
	if ero.Empty() {
		return nil, 0
	}
	segments, err := ero.Segments()
	if bad, ok := errors.AsType[*pcep.DecodeError](err); ok {
		return nil, bad.Code
	}
	tooDeep := h.config.Node.MSD != 0 && len(segments) > int(h.config.Node.MSD)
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
	for _, segment := range segments {
		at, _, err = h.config.Topology.Follow(at, segment)
		if err != nil {
			return nil, unknownSegment(dataplane, segment)
		}
	}
	return at, 0
}

// unknownSegment returns the error for a segment that leads nowhere in the topology.
func unknownSegment(dataplane te.Dataplane, s te.Segment) pcep.ErrorCode {
	switch {
	case dataplane == te.MPLSTE:
		return pcep.ErrSignaling
	case s.Label != 0 && s.Label < te.MinLabel:
		return pcep.ErrBadLabel
	case s.Label != 0 || s.SID.IsValid():
		return pcep.ErrUnknownSID
	}
	return pcep.ErrUnresolvedNAI
}

// pinned returns the ERO of a path that this node chose. With no ports it is empty.
func pinned(dataplane te.Dataplane, ports []*topologies.Port) pcep.Route {
	return pcep.ExplicitRoute(dataplane, speaker.Pin(dataplane, ports))
}
