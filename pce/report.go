package pce

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// report applies one state report (RFC 8231, section 6.1). The caller holds mu.
func (p *peer) report(r *pcep.Report) {
	p.counters.Reports++
	l := p.db.byID[r.LSP.ID]
	switch {
	case !p.session.Peer().Stateful:
		p.abort("", pcep.ErrReportNotAdvertised)
	case r.EndOfSync():
		p.endSync()
	case r.LSP.Remove:
		p.removed(l, r)
	case p.acceptable(l, r) && p.announced(l, r):
		if l = p.apply(l, r); l != nil {
			p.measured(l, r.Measured)
		}
	}
}

// nameOf returns the name of a report's LSP, which only the first report has to carry.
func nameOf(l *lsp, r *pcep.Report) string {
	switch {
	case l != nil:
		return l.name
	case r.LSP.Name != "":
		return r.LSP.Name
	}
	return fmt.Sprint("#", r.LSP.ID)
}

// tlvSpeakerID is SPEAKER-ENTITY-ID, and errSpeakerID is its misuse (RFC 8281, section 5.3.2).
const (
	tlvSpeakerID                = 24
	errSpeakerID pcep.ErrorCode = 23<<8 | 2
)

// acceptable answers a report that cannot be applied.
func (p *peer) acceptable(l *lsp, r *pcep.Report) bool {
	var code pcep.ErrorCode
	switch {
	case r.LSP.ID == 0 || r.LSP.ID > pcep.MaxPLSPID:
		code = pcep.ErrCannotProcessReport
	case !r.ERO.Present():
		code = pcep.ErrMissingERO
	case r.Dataplane == te.SRv6 && !p.session.Peer().Supports(te.SRv6):
		code = pcep.ErrSRv6NotAdvertised
	case !r.LSP.Create && slices.ContainsFunc(r.LSP.Unknown, func(t pcep.TLV) bool { return t.Type == tlvSpeakerID }):
		code = errSpeakerID
	case l == nil || r.ERO != l.ero || r.RRO != l.rro:
		code = cmp.Or(routeFault(r.ERO), routeFault(r.RRO))
	}
	switch {
	case code == pcep.ErrCannotProcessReport && r.LSP.Sync:
		p.abort(nameOf(l, r), code)
	case code != 0:
		p.refuseReport(nameOf(l, r), r, code, p.server.codec.ErrorName(code))
	}
	return code == 0
}

// routeFault lets a route pass that only has subobjects of other kinds. Its path is then unknown.
func routeFault(route pcep.Route) pcep.ErrorCode {
	_, err := route.Segments()
	if e, ok := errors.AsType[*pcep.DecodeError](err); ok && e.Code != pcep.ErrUnsupportedParameter {
		return e.Code
	}
	return 0
}

// refuseReport adds the LSP object to the errors for which RFC 8231, section 8.5, has it.
func (p *peer) refuseReport(name string, r *pcep.Report, code pcep.ErrorCode, reason string) {
	e := pcep.NewError(code)
	if code == pcep.ErrNotDelegated || code == pcep.ErrCannotProcessReport {
		e.ForLSP(pcep.LSP{ID: r.LSP.ID})
	}
	p.refuse(name, e, reason)
}

// announced takes the measurements out of a report that comes while the PCE is
// overwhelmed, and ends the session if the rest uses what either side did not announce.
func (p *peer) announced(l *lsp, r *pcep.Report) bool {
	p.counters.AttributesReceived.addConfig(r.Measure)
	if !r.Measured.Empty() {
		if p.counters.Measurements.addReport(r.Measured); !p.server.monitor.Admit() {
			p.counters.Ignored++
			r.Measured = pm.Report{}
		}
	}
	code := cmp.Or(p.server.codec.CheckConfig(p.common, r.Measure), p.server.codec.CheckReport(p.common, r.Measured))
	if code != 0 {
		p.abort(nameOf(l, r), code)
	}
	return code == 0
}

// apply stores a report's state. It returns nil if that was too much for the peer's share of memory.
func (p *peer) apply(l *lsp, r *pcep.Report) *lsp {
	fresh := l == nil
	if fresh {
		l = &lsp{id: r.LSP.ID, name: nameOf(nil, r), head: cmp.Or(p.node, p.server.config.Topology.NodeAt(r.LSP.Identifiers.Source))}
		p.db.byID[l.id], p.db.byName[l.name] = l, l
		if r.LSP.Create {
			l.intent = p.server.intents.at(p.node, l.name)
		}
	}
	before := *l
	l.instance = r.LSP.Identifiers.LSPID
	l.state, l.failure, l.disabled = r.LSP.State, r.LSP.Error, r.LSP.Error != 0 && r.LSP.State == pcep.LSPDown && !r.LSP.Admin
	p.setDelegation(l, r)
	rerouted := fresh || r.ERO != l.ero || r.RRO != l.rro
	if rerouted {
		p.setRoute(l, r)
	}
	redefined := fresh || !sameAttributes(&l.attributes, &r.Attributes)
	if redefined {
		p.setAttributes(l, r)
	}
	moved := !slices.Equal(l.path, before.path) || l.path == nil && l.ero != before.ero
	if moved {
		l.latest, l.slo = pm.Report{}, nil
	}
	refused := p.answered(l, r)
	if rerouted || redefined {
		if l.watchSLO(); !p.charge(l) {
			p.ended = true
			p.emit(l.name, events.Refusal{Reason: fmt.Sprintf("the peer's LSPs take more than %d MiB", maxPeerMemory>>20)})
			p.send(&pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.ResourceLimitEntered}}})
			p.session.Close(pcep.CloseNoReason)
			return nil
		}
	}
	p.book(l)
	if fresh || moved || refused || l.state != before.state || l.failure != before.failure && l.failure != 0 {
		p.emit(l.name, events.LSP{State: events.LSPState(l.state.String()), Path: nodeNames(l.path), Error: uint32(l.failure)})
	}
	if !refused && (rerouted || redefined || l.delegated != before.delegated) {
		p.mark(l.name)
	}
	return l
}

func (p *peer) setDelegation(l *lsp, r *pcep.Report) {
	switch delegated := r.LSP.Delegate; {
	case delegated && !p.session.Peer().Update:
		p.refuseReport(l.name, r, pcep.ErrNotDelegated, "the peer delegates, but its Open does not allow updates")
		return
	// The C flag is no guide here: FRR sets it on LSPs of its own.
	case l.delegated && !delegated && l.owner() != nil:
		p.refuseReport(l.name, r, pcep.ErrCannotRevoke, p.server.codec.ErrorName(pcep.ErrCannotRevoke))
	}
	l.delegated = r.LSP.Delegate
}

func (p *peer) setRoute(l *lsp, r *pcep.Report) {
	l.ero, l.rro, l.dataplane, l.path = r.ERO, r.RRO, r.Dataplane, nil
	view := p.server.ted.View()
	for _, route := range []pcep.Route{r.RRO, r.ERO} {
		if segments, _ := route.Segments(); l.path == nil && l.head != nil {
			l.path = view.Resolve(l.head, segments)
		}
	}
	l.tail = cmp.Or(view.Topology.NodeAt(r.LSP.Identifiers.Destination), l.tail)
	if l.tail == nil && l.path != nil {
		l.tail = l.path[len(l.path)-1].Peer.Node
	}
}

// setAttributes keeps the LSP whatever is wrong with its attributes, since it exists.
func (p *peer) setAttributes(l *lsp, r *pcep.Report) {
	if l.attributes = r.Attributes; r.LSPA != nil {
		l.attributes.LSPA.Unknown = nil
	}
	l.attributes.Unknown = nil
	if err := r.CheckMeasure(); err != nil {
		p.refuseReport(l.name, r, pcep.ErrCannotProcessReport, err.Error())
	}
	if code := p.server.codec.CheckPrecision(&r.Attributes); code != 0 {
		p.refuseReport(l.name, r, code, p.server.codec.ErrorName(code))
	}
	if l.overLimit = r.Measure.Enabled() && !p.takeSlot(l.name); l.overLimit {
		l.recheck = true
	}
	p.releaseSlot(l.name)
	l.latest = within(r.Measure, l.latest)
}

func sameAttributes(a, b *pcep.Attributes) bool {
	return a.Measure.Equal(b.Measure) && a.Bandwidth == b.Bandwidth && a.OF == b.OF && a.IRO == b.IRO &&
		(a.LSPA == nil) == (b.LSPA == nil) && (a.LSPA == nil || a.LSPA.Affinities == b.LSPA.Affinities) &&
		slices.Equal(a.Metrics, b.Metrics) && slices.Equal(a.Utilization, b.Utilization) &&
		(a.Precision == nil && b.Precision == nil || reflect.DeepEqual(a.Precision, b.Precision))
}

// formerInstance reports whether r is about the path that RSVP-TE tears down
// after make before break, which leaves the LSP in place (RFC 8231, section 7.3).
func (l *lsp) formerInstance(r *pcep.Report) bool {
	id := r.LSP.Identifiers.LSPID
	return l.dataplane == te.MPLSTE && !r.Removal && id != 0 && l.instance != 0 && id != l.instance
}

func (p *peer) removed(l *lsp, r *pcep.Report) {
	if l == nil || l.formerInstance(r) {
		return
	}
	p.drop(l)
	p.emit(l.name, events.LSP{State: events.LSPRemoved, Error: uint32(r.LSP.Error)})
	for _, o := range slices.Clone(p.orders.byName[l.name]) {
		if o.removal {
			p.finish(o, nil)
		} else {
			p.finish(o, &RefusedError{LSP: l.name, Peer: p.name, LSPError: r.LSP.Error, reason: "it removed the LSP"})
		}
	}
}

// endSync begins the work that waits for the whole picture (RFC 8231, section 5.6).
func (p *peer) endSync() {
	if p.isSynced() {
		return
	}
	close(p.synced)
	for _, l := range p.db.inOrder() {
		l.recheck = l.recheck || l.intent != nil
		p.mark(l.name)
	}
	for _, name := range p.server.intents.names(p.node) {
		p.chores.missing[name] = true
		p.mark(name)
	}
}

func (p *peer) isSynced() bool {
	select {
	case <-p.synced:
		return true
	default:
		return false
	}
}
