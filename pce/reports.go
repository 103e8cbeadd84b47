package pce

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pcep"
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

// handleRemoval takes a report with the R flag, which removes the LSP only with its last path (RFC 8231, section 7.3).
func (h reportHandler) handleRemoval(r *pcep.Report) {
	l := h.lsps.Get(r.LSP.ID)
	if l == nil {
		return
	}
	whole := l.Whole(r)
	if whole == nil {
		return
	}
	if !whole.LSP.Remove {
		whole.Associations = nil // those of a stored report may be out of date
		h.apply(l, whole, false)
		return
	}
	h.leaveGroups(l)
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
	if l != nil && !r.ERO.Present() {
		l.RepeatRoute(r)
	}
	if code := reportFault(&h.server.open, h.wire.Peer(), l, r); code != 0 {
		h.refuseWhole(r, code)
		return
	}
	h.counters.AttributesReceived.addConfig(r.Measure)
	h.admitMeasurements(r)
	if code := cmp.Or(h.measurementFault(r), h.commands.answerFault(r)); code != 0 {
		h.abort(h.lsps.NameOf(r), code)
		return
	}
	h.checkDelegation(l, r)

	first := l == nil
	if first {
		l = h.add(r)
	}
	whole := l.Whole(r)
	whole.Associations = r.Associations // which are of the LSP, and not of one of its paths
	h.apply(l, whole, first)
	if !h.ended {
		h.recordMeasurements(l, whole)
	}
}

// refuseWhole answers a report that cannot be applied. Without that report,
// state synchronization cannot be completed (RFC 8231, section 5.6).
func (h reportHandler) refuseWhole(r *pcep.Report, code pcep.ErrorCode) {
	inSync := r.LSP.Sync && !h.isSynced()
	if !inSync || code != pcep.ErrCannotProcessReport {
		h.refuseReport(r, code, h.server.codec.ErrorName(code))
	}
	if inSync {
		h.abort(h.lsps.NameOf(r), pcep.ErrCannotProcessReport)
	}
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

// apply stores a report's state and acts on what has changed.
func (h reportHandler) apply(l *lspdb.LSP, r *pcep.Report, first bool) {
	if first || r.SRPID != 0 {
		h.commands.identify(l, r, first)
	}
	change := h.lsps.Apply(l, r, first)
	if change.Attributes {
		h.checkAttributes(l, r)
	}
	regrouped := h.admitAssociations(l, r, change.Policy)
	if h.ended {
		return
	}
	if first {
		h.checkInstantiation(l, r)
	}
	if change.Route || regrouped {
		h.noteGroups(l, r, regrouped && !first)
	}
	h.lsps.Book(l) // before an answer frees what its request booked, so that the bandwidth is never free
	refused := h.commands.handleReport(l, r)
	changed := change.Route || change.Attributes || regrouped
	if changed {
		l.WatchSLO()
	}
	if changed || l.HasInstances() {
		if err := h.lsps.Charge(l); err != nil {
			h.exceedResources(l, err)
			return
		}
	}
	if h.server.config.Events != nil && h.tap == nil {
		change.Policy = change.Policy || regrouped
		change.State = change.State || refused
		h.narrate(l, r, &change)
	}
	if !refused && (changed || change.Delegation) {
		h.schedule(l.Key())
	}
}

// noteGroups follows a change in an LSP's path or in its groups. Unless the
// PCE asked for the change, the path may no longer keep to the groups.
func (h reportHandler) noteGroups(l *lspdb.LSP, r *pcep.Report, mayHaveLeft bool) {
	h.enterGroups(l)
	isBound := bindingGroups(l, l.Definition) != nil
	l.Regroup = isBound && h.unanswered.Get(r.SRPID) == nil
	if isBound && l.Path == nil && !l.ERO.Empty() {
		h.warn(l.Name, "its route does not fit the topology, so its group is placed without regard to it")
	}
	if isBound || mayHaveLeft {
		h.server.ted.Invalidate() // so that a member without a path is tried again
	}
}

// narrate emits the events of a report's state.
func (h reportHandler) narrate(l *lspdb.LSP, r *pcep.Report, change *lspdb.Change) {
	if change.State || change.Path || change.ERO || change.Delegation || change.Policy {
		body := speaker.LSPEvent(r, l.Path, l.CandidatePath(), l.Binding)
		body.Minor = !change.State && !change.Path
		h.emit(l.Name, body)
	}
	for _, id := range change.RemovedLists {
		h.emit(l.Name, events.SegmentList{PathID: id, State: events.LSPRemoved})
	}
	for _, at := range change.Lists {
		if l.IsMultipath() && !r.Lists[at].Reverse {
			h.emit(l.Name, speaker.ListEvent(&r.Lists[at], l.Lists[at].Path))
		}
	}
}

// checkInstantiation holds the first report of an LSP against the PCInitiate that it answers.
func (h reportHandler) checkInstantiation(l *lspdb.LSP, r *pcep.Report) {
	request := h.unanswered.Get(r.SRPID)
	if request == nil || request.LSP != l.Key() || r.LSP.Error != 0 {
		return
	}
	if !r.LSP.Delegate && h.wire.Peer().Update {
		h.refuseReport(r, pcep.ErrCannotRevoke, "the LSP that the PCE initiated is not delegated (RFC 8281, section 6)")
	}
	if request.InPolicy && !slices.ContainsFunc(r.Associations, srpolicy.IsPolicy) {
		h.refuseReport(r, pcep.ErrMissingPolicyAssociation,
			"the candidate path is reported without its SR Policy association (RFC 9862, section 4)")
	}
}

// checkAttributes answers new attributes that break a rule or a limit. The LSP is kept all the same, since it exists.
func (h reportHandler) checkAttributes(l *lspdb.LSP, r *pcep.Report) {
	if l.Delegated && len(r.Unknown) > 0 {
		h.warn(l.Name, fmt.Sprintf("the PCE does not read %v of type %d, so its paths do not keep to that object",
			r.Unknown[0].Class, r.Unknown[0].Type))
	}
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
