package pce

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// reportHandler applies a peer's state reports (RFC 8231, section 6.1). Its callers hold the peer's lock.
type reportHandler struct{ *peer }

func (h reportHandler) handle(r *pcep.Report) {
	h.counters.Reports++
	switch {
	case !h.wire.Peer().Stateful:
		h.abort("", pcep.ErrReportNotAdvertised)
	case r.EndOfSync():
		h.endSynchronization()
	case r.LSP.Remove:
		h.handleRemoval(r)
	default:
		h.handleState(r)
	}
}

// endSynchronization begins the work that waits for the whole picture (RFC 8231, section 5.6).
func (h reportHandler) endSynchronization() {
	if h.isSynced() {
		return
	}
	close(h.synced)
	for _, l := range h.lsps.All() {
		h.schedule(l.Key())
	}
	h.verifyIntents()
	for _, name := range h.server.intents.names(h.node) {
		h.queue.addIntent(name)
	}
}

func (h reportHandler) handleRemoval(r *pcep.Report) {
	l := h.lsps.Get(r.LSP.ID)
	if l == nil || l.IsFormerInstance(r) {
		return
	}
	h.lsps.Remove(l)
	h.queue.remove(l.Key())
	if l.Initiated() != nil {
		h.queue.remove(lspdb.Key{Name: l.Name}) // the PCC's removal stands for this session
	}
	h.emitReceived(l.Name, events.LSP{State: events.LSPRemoved, Error: uint32(r.LSP.Error)})
	h.commands.handleRemoval(l, r.LSP.Error)
}

func (h reportHandler) handleState(r *pcep.Report) {
	l := h.lsps.Get(r.LSP.ID)
	switch code := reportFault(h.wire.Peer().Supports(te.SRv6), l, r); {
	case code == pcep.ErrCannotProcessReport && r.LSP.Sync:
		h.abort(h.lsps.NameOf(r), code)
		return
	case code != 0:
		h.refuseReport(r, code, h.server.codec.ErrorName(code))
		return
	}
	h.counters.AttributesReceived.addConfig(r.Measure)
	h.admitMeasurements(r)
	if code := h.measurementFault(r); code != 0 {
		h.abort(h.lsps.NameOf(r), code) // the report uses a capability that either Open left out
		return
	}
	h.checkDelegation(l, r)

	first := l == nil
	if first {
		l = h.add(r)
	}
	if err := h.apply(l, r, first); err != nil {
		h.exceedResources(l, err)
		return
	}
	h.recordMeasurements(l, r)
}

// tlvSpeakerID is SPEAKER-ENTITY-ID, and errSpeakerID is its misuse (RFC 8281, section 5.3.2).
const (
	tlvSpeakerID                = 24
	errSpeakerID pcep.ErrorCode = 23<<8 | 2
)

// reportFault returns the error for a report that cannot be applied, or 0. l is nil for an LSP's first report.
func reportFault(announcedSRv6 bool, l *lspdb.LSP, r *pcep.Report) pcep.ErrorCode {
	isSpeakerID := func(t pcep.TLV) bool { return t.Type == tlvSpeakerID }
	switch {
	case r.LSP.ID == 0 || r.LSP.ID > pcep.MaxPLSPID:
		return pcep.ErrCannotProcessReport
	case !r.ERO.Present():
		return pcep.ErrMissingERO
	case r.Dataplane == te.SRv6 && !announcedSRv6:
		return pcep.ErrSRv6NotAdvertised
	case !r.LSP.Create && slices.ContainsFunc(r.LSP.Unknown, isSpeakerID):
		return errSpeakerID
	case l == nil || !l.HasRouteOf(r):
		return cmp.Or(routeFault(r.ERO), routeFault(r.RRO), listsFault(r.Lists))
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

// routeFault returns the error for a malformed route, or 0. A subobject of an
// unsupported kind is no fault, but leaves the LSP's path unknown.
func routeFault(route pcep.Route) pcep.ErrorCode {
	_, err := route.Segments()
	if e, ok := errors.AsType[*pcep.DecodeError](err); ok && e.Code != pcep.ErrUnsupportedParameter {
		return e.Code
	}
	return 0
}

// checkDelegation refuses a delegation that the peer's Open rules out, and clears
// the report's D flag. It also refuses the revocation of an LSP that the PCE
// initiated (RFC 8281, section 6), though that takes effect.
func (h reportHandler) checkDelegation(l *lspdb.LSP, r *pcep.Report) {
	switch {
	case l != nil && l.Returning:
		h.commands.handleReturn(l, r)
	case r.LSP.Delegate && !h.wire.Peer().Update:
		h.refuseReport(r, pcep.ErrNotDelegated, "the peer delegates, but its Open does not allow updates")
		r.LSP.Delegate = false
	case !r.LSP.Delegate && l != nil && l.Delegated && l.Initiated() != nil:
		h.refuseReport(r, pcep.ErrCannotRevoke, h.server.codec.ErrorName(pcep.ErrCannotRevoke))
	}
}

// add enters an LSP at its first report.
func (h reportHandler) add(r *pcep.Report) *lspdb.LSP {
	l := h.lsps.Add(r)
	if r.LSP.Create {
		l.Intent = h.server.intents.at(h.node, l.Name)
	}
	if h.queue.isUntried(l.Name) {
		h.schedule(lspdb.Key{Name: l.Name})
	}
	return l
}

// apply stores a report's state and acts on what has changed. Its only error is lspdb.ErrFull.
func (h reportHandler) apply(l *lspdb.LSP, r *pcep.Report, first bool) error {
	if first || r.SRPID != 0 {
		h.commands.identify(l, r, first)
	}
	change := h.lsps.Apply(l, r, first)
	if change.Attributes {
		h.checkAttributes(l, r)
	}
	h.lsps.Book(l) // before an answer frees what its request booked, so that the bandwidth is never free
	refused := h.commands.handleReport(l, r)
	if change.Route || change.Attributes {
		l.WatchSLO()
		if err := h.lsps.Charge(l); err != nil {
			return err
		}
	}
	if change.State || change.Path || refused {
		state := events.LSPState(l.State.String())
		h.emitReceived(l.Name, events.LSP{State: state, Path: speaker.NodeNames(l.Path), Error: uint32(l.Error)})
	}
	if !refused && (change.Route || change.Attributes || change.Delegation) {
		h.schedule(l.Key())
	}
	return nil
}

// checkAttributes answers new attributes that break a rule or a limit. The LSP is kept all the same, since it exists.
func (h reportHandler) checkAttributes(l *lspdb.LSP, r *pcep.Report) {
	if l.MeasureFault != nil {
		h.refuseReport(r, pcep.ErrCannotProcessReport, l.MeasureFault.Error())
	}
	if code := h.server.codec.CheckPrecision(&r.Attributes); code != 0 {
		h.refuseReport(r, code, h.server.codec.ErrorName(code))
	}
	if !r.Measure.Enabled() {
		l.OverLimit = false
		h.releaseUnusedSlot(l)
		return
	}
	taken := h.takeSlot(l.Name, &l.Slot)
	l.OverLimit = !taken
	l.Verify = l.Verify || l.OverLimit
}

// refuseReport sends a PCErr, with the LSP object where RFC 8231, section 8.5, has one.
func (h reportHandler) refuseReport(r *pcep.Report, code pcep.ErrorCode, reason string) {
	e := pcep.NewError(code)
	if code == pcep.ErrNotDelegated || code == pcep.ErrCannotProcessReport {
		e.ForLSP(pcep.LSP{ID: r.LSP.ID})
	}
	h.refuse(h.lsps.NameOf(r), e, reason)
}

// abort sends a PCErr and ends the session.
func (h reportHandler) abort(lsp string, code pcep.ErrorCode) {
	h.ended = true
	h.emit(lsp, refusal(code, h.server.codec.ErrorName(code)))
	h.wire.Abort(pcep.NewError(code))
}

// exceedResources ends the session of a peer that has too much state (RFC 8231, section 6.1).
func (h reportHandler) exceedResources(l *lspdb.LSP, cause error) {
	h.ended = true
	h.emit(l.Name, events.Refusal{Reason: cause.Error()})
	h.send(&pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.ResourceLimitEntered}}})
	h.wire.Close(pcep.CloseNoReason)
}
