package pce

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// This file finds the faults for which a state report is refused as a whole.

// tlvSpeakerID is SPEAKER-ENTITY-ID, and errSpeakerID is its misuse (RFC 8281, section 5.3.2).
const (
	tlvSpeakerID                = 24
	errSpeakerID pcep.ErrorCode = 23<<8 | 2
)

// reportFault returns the error for a report that cannot be applied, or 0. l is nil for an LSP's first report.
func reportFault(local, peer *pcep.Open, l *lspdb.LSP, r *pcep.Report) pcep.ErrorCode {
	isSpeakerID := func(t pcep.TLV) bool { return t.Type == tlvSpeakerID }
	switch {
	case r.LSP.ID == 0 || r.LSP.ID > pcep.MaxPLSPID:
		return pcep.ErrCannotProcessReport
	case r.Dataplane == te.SRv6 && (!peer.Supports(te.SRv6) || !local.Supports(te.SRv6)):
		return pcep.ErrSRv6NotAdvertised
	case r.Dataplane == te.SRMPLS && (leavesOut(peer, te.SRMPLS) || leavesOut(local, te.SRMPLS)):
		return pcep.ErrUnsupportedSetupType
	case !r.LSP.Create && slices.ContainsFunc(r.LSP.Unknown, isSpeakerID):
		return errSpeakerID
	case l == nil || !l.HasRouteOf(r):
		return cmp.Or(routeFault(r.ERO), routeFault(r.RRO), listsFault(r.Lists), bindingsFault(r.LSP.Bindings))
	}
	return bindingsFault(r.LSP.Bindings)
}

// leavesOut reports whether an Open lists path setup types, and not this one.
// Of an Open without the list, more than RSVP-TE may be inferred (RFC 8408, section 5).
func leavesOut(open *pcep.Open, dataplane te.Dataplane) bool {
	return open.Dataplanes != nil && !open.Supports(dataplane)
}

// routeFault returns the error for a malformed route, or 0. A subobject of an
// unsupported kind is no fault, but leaves the LSP's path unknown.
func routeFault(route pcep.Route) pcep.ErrorCode {
	_, err := route.Segments()
	if e, ok := errors.AsType[*pcep.DecodeError](err); ok && e.Code != pcep.ErrUnsupportedParameter {
		return e.Code
	}
	return 0
}

// listsFault returns the error for a malformed segment list, or for a Path ID
// that two lists have (draft-ietf-pce-multipath-14, section 5.2), or 0.
func listsFault(lists []pcep.SegmentList) pcep.ErrorCode {
	seen := map[te.PathID]bool{}
	for i := range lists {
		list := &lists[i]
		if seen[list.ID] {
			return pcep.ErrConflictingPathID
		}
		seen[list.ID] = list.ID != 0
		if code := cmp.Or(routeFault(list.ERO), routeFault(list.RRO)); code != 0 {
			return code
		}
	}
	return 0
}

// bindingsFault returns the error for a reserved label, or for one value
// under two binding types (RFC 9604, section 5), or 0.
func bindingsFault(bindings []pcep.Binding) pcep.ErrorCode {
	types := map[te.SID]pcep.BindingType{}
	for _, b := range bindings {
		if b.Early || b.Remove || b.SID.IsZero() {
			continue
		}
		if !b.SID.Address.IsValid() && b.SID.Label < te.MinLabel {
			return pcep.ErrBadLabel
		}
		if typ, seen := types[b.SID]; seen && typ != b.Type {
			return pcep.ErrInconsistentBindings
		}
		types[b.SID] = b.Type
	}
	return 0
}

// hasMisplacedBinding reports whether a request has TE-PATH-BINDING,
// which only a report may have (RFC 9604, section 5).
func hasMisplacedBinding(m *pcep.PCReq) bool {
	return slices.ContainsFunc(m.Requests, func(r pcep.Request) bool {
		return r.LSP != nil && slices.ContainsFunc(r.LSP.Bindings, func(b pcep.Binding) bool { return !b.Early })
	})
}
