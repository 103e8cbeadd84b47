package rules

import (
	"cmp"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	statefulCapability = must("rfc8231/5.4/stateful-capability", "Stateful messages are sent only if both Opens have STATEFUL-PCE-CAPABILITY.")
	updateCapability   = must("rfc8231/5.4/update-capability", "LSPs are delegated and updated only if both Opens have the U flag.")
	syncMarker         = must("rfc8231/5.6/end-of-sync", "A PCC ends its synchronization with the marker, which has an empty ERO.")
	syncMarkerForm     = should("rfc8231/5.6/marker-form", "The marker has all-zero LSP-IDENTIFIERS, and neither a name nor an RRO.")
	beforeSync         = should("rfc8231/5.6/before-sync", "No PCUpd and no PCReq is sent before the end of synchronization.")
	missingRecord      = should("rfc8231/6.1/rro", "The report of an RSVP-TE LSP that is up has an RRO.")
	reservedPLSPID     = must("rfc8231/7.3/plsp-id", "An LSP has neither of the reserved PLSP-IDs, 0 and 0xfffff.")
	reservedState      = must("rfc8231/7.3/state", "The O field holds one of the five states.")
	syncFlag           = must("rfc8231/7.3/sync-flag", "A report has the S flag during synchronization, and only then.")
	missingIdentifiers = must("rfc8231/7.3.1/lsp-identifiers", "The report of an RSVP-TE LSP has the LSP-IDENTIFIERS TLV.")
	missingName        = must("rfc8231/7.3.2/name-missing", "An LSP's first report in a session has its name.")
	changedName        = must("rfc8231/7.3.2/name-constant", "An LSP keeps its name.")
	sharedName         = must("rfc8231/7.3.2/name-unique", "No two LSPs of a PCC have the same name.")

	createFlag       = must("rfc8281/5.3.1/create-flag", "Each report of an LSP that a PCE initiated has the C flag.")
	strayEntityID    = must("rfc8281/5.3.2/speaker-entity-id", "SPEAKER-ENTITY-ID comes only with the C flag.")
	initiatedRevoked = must("rfc8281/6/delegation", "An LSP stays delegated to the PCE that initiated it.")
)

// reports holds the rules about PCRpt.
type reports struct{ turn }

// isStateful reports whether both Opens allow stateful messages, and blames the sender if they do not.
func (t turn) isStateful() bool {
	whose, lacks := t.eitherLacks(func(open *pcep.Open) bool { return open.Stateful })
	t.check(lacks, statefulCapability, "%s Open is not stateful", whose)
	return !lacks
}

// awaitsSync reports whether the PCC is known not to have finished its synchronization.
func (s *session) awaitsSync() bool {
	pcc, pce := &s.ends[pcep.PCC], &s.ends[pcep.PCE]
	stateful := pcc.open != nil && pcc.open.Stateful && pce.open != nil && pce.open.Stateful
	return stateful && pcc.complete && pcc.acknowledged && !s.sync.over && !s.mayAbridgeSync()
}

func (r reports) judge(m *pcep.PCRpt, srps []srp) {
	if !r.isStateful() {
		return
	}
	for i := range m.Reports {
		report := &m.Reports[i]
		switch {
		case report.EndOfSync():
			r.judgeMarker(report)
		case report.LSP.ID == 0 || report.LSP.ID > pcep.MaxPLSPID:
			r.about(report.LSP.Name).blame(reservedPLSPID, "the PLSP-ID is %#x", uint32(report.LSP.ID))
		default:
			reports{r.about(r.nameOf(report.LSP))}.judgeReport(report, srps[i])
		}
	}
	r.sync.last = r.now
}

func (r reports) judgeMarker(report *pcep.Report) {
	r.check(!report.ERO.Present() || !report.ERO.Empty(), syncMarker, "the marker has no empty ERO")
	ids := report.LSP.Identifiers
	switch {
	case !ids.Source.IsUnspecified() || ids.LSPID != 0 || ids.TunnelID != 0:
		r.blame(syncMarkerForm, "the marker has no LSP-IDENTIFIERS of all zeros")
	case report.LSP.Name != "" || report.RRO.Present():
		r.blame(syncMarkerForm, "the marker has a name or an RRO")
	}
	r.sync.over, r.sync.marked = true, true
}

func (r reports) judgeReport(report *pcep.Report, object srp) {
	l := r.lsps[report.LSP.ID]
	first := !l.exists() && (l == nil || !l.lingers)
	r.judgeName(report, l)
	if first {
		earlier := l
		l = &lsp{appeared: r.now}
		if earlier != nil && report.LSP.Name == "" {
			l.name = earlier.name
		}
		r.lsps[report.LSP.ID] = l
	}
	answers(r).judgeReport(report, l, first)
	r.judgeSync(report)
	r.judgeFlags(report, l, first)
	moved := first || report.ERO != l.ero || report.RRO != l.rro || !slices.EqualFunc(report.Lists, l.lists, sameRoutes)
	if moved || report.Dataplane != l.dataplane {
		r.judgeRoutes(report, object, l.initiated)
	}
	isRSVP := report.Dataplane == te.MPLSTE && (first || l.dataplane == te.MPLSTE)
	r.check(isRSVP && !report.LSP.Identifiers.Source.IsValid(), missingIdentifiers, "the report has no LSP-IDENTIFIERS")
	r.check(isRSVP && speaker.IsUp(report.LSP.State) && !report.LSP.Remove && !report.RRO.Present(), missingRecord, "the LSP is up, and the report has no RRO")
	it := item{pcep.TypePCRpt, report.Dataplane, &report.LSP, &report.Attributes, report.Lists}
	r.judgeItem(it)
	if first && !report.LSP.Create && !report.LSP.Remove && r.own.complete {
		policies(r).judgeBeginning(it)
	}
	if id := report.LSP.Identifiers.LSPID; id != 0 && l.tunnel.LSPID != 0 && id != l.tunnel.LSPID {
		l.lingers = true
	}
	if whole := l.instances.Take(report, speaker.Routes{ERO: l.ero, RRO: l.rro, Lists: l.lists}); whole != nil {
		r.judgeState(whole, l, first)
	}
}

// judgeState takes what a report says of the LSP as a whole, and stores it.
func (r reports) judgeState(report *pcep.Report, l *lsp, first bool) {
	// A list may have an RRO only in the reports that have its measurements.
	sameList := func(a, b pcep.SegmentList) bool {
		return a.ERO == b.ERO && a.State == b.State && (a.RRO == b.RRO || a.RRO.Empty() || b.RRO.Empty())
	}
	moved := report.ERO != l.ero || report.Lists == nil && report.RRO != l.rro || !slices.EqualFunc(report.Lists, l.lists, sameList)
	restarted := first || moved || report.LSP.State != l.state
	measurements(r).judgeReport(report, l, first, restarted)
	r.store(report, l)
	policies(r).judgeReport(report, l)
	groups(r).judgeReport(report, l)
	disjoint(r).noteReport(l)
}

func sameRoutes(a, b pcep.SegmentList) bool { return a.ERO == b.ERO && a.RRO == b.RRO }

func (r reports) judgeName(report *pcep.Report, l *lsp) {
	name := report.LSP.Name
	switch namesake := r.names[name]; {
	case name == "":
		unseen := l == nil && r.own.complete && !r.mayAbridgeSync()
		r.check(unseen && !report.LSP.Remove, missingName, "the first report of PLSP-ID %d has no SYMBOLIC-PATH-NAME", report.LSP.ID)
	case l.exists() && l.name != "" && l.name != name:
		r.blame(changedName, "PLSP-ID %d is now named %.100q", report.LSP.ID, name)
	case namesake != nil && namesake != l && !l.exists() && !report.LSP.Remove:
		r.blame(sharedName, "PLSP-ID %d has the name of another LSP", report.LSP.ID)
	}
}

func (r reports) judgeSync(report *pcep.Report) {
	switch {
	case report.LSP.Sync:
		r.check(r.sync.marked && !r.mayAbridgeSync(), syncFlag, "the report has the S flag, and the synchronization has ended")
	case r.awaitsSync() && report.SRPID == 0:
		r.blame(syncFlag, "the report lacks the S flag, and no marker has ended the synchronization")
		r.sync.over = true
	}
}

func (r reports) judgeFlags(report *pcep.Report, l *lsp, first bool) {
	const entityIDTLV = 24
	object := &report.LSP
	r.check(object.State > pcep.LSPGoingUp, reservedState, "the state is %d", uint8(object.State))
	r.check(!report.ERO.Present(), reportObjects, "the ERO is missing")
	if whose, lacks := r.eitherLacks(func(open *pcep.Open) bool { return open.Update }); lacks && !l.initiated {
		r.check(object.Delegate && (first || !l.delegated), updateCapability, "it delegates an LSP, and %s Open lacks the U flag", whose)
	}
	r.check(l.initiated && !object.Create, createFlag, "the report lacks the C flag")
	r.check(l.initiated && !object.Delegate && !object.Remove && !l.returned && (first || l.delegated), initiatedRevoked, "the report lacks the D flag")
	hasEntityID := slices.ContainsFunc(object.Unknown, func(t pcep.TLV) bool { return t.Type == entityIDTLV })
	r.check(hasEntityID && !object.Create, strayEntityID, "the report has SPEAKER-ENTITY-ID and no C flag")
}

func (r reports) judgeRoutes(report *pcep.Report, object srp, initiated bool) {
	stated := report.Dataplane
	if object.known && !object.typed {
		stated = te.MPLSTE // the codec has gone by the route
	}
	lists := report.Lists
	if lists == nil {
		lists = []pcep.SegmentList{{ERO: report.ERO, RRO: report.RRO}}
	}
	for i := range lists {
		routes(r).judgeType(lists[i].ERO, stated)
		routes(r).judgeForm(lists[i].ERO)
		routes(r).judgeForm(lists[i].RRO)
	}
	if !initiated && (report.Dataplane != te.MPLSTE || !report.ERO.Empty()) {
		routes(r).judgeAnnounced(report.Dataplane)
	}
}

func (r reports) store(report *pcep.Report, l *lsp) {
	object := &report.LSP
	if r.names[l.name] == l {
		delete(r.names, l.name)
	}
	if l.delegated && !object.Delegate {
		l.revoked = r.now
	}
	if !object.Delegate || object.Remove {
		l.release() // a PCC ignores the updates that still wait (RFC 8231, section 5.7.2.1)
	}
	if object.Identifiers.Source.IsValid() {
		l.tunnel = object.Identifiers
	}
	if !slices.Equal(orZero(report.XRO).Exclusions, orZero(l.xro).Exclusions) {
		l.xro, l.xroSince = report.XRO, r.now
	}
	l.lists, r.overridesMultipath = report.Lists, r.overridesMultipath || hasTLV(object.Unknown, multipathTLV)
	l.name, l.tail = cmp.Or(object.Name, l.name), cmp.Or(object.Identifiers.Destination, l.tail)
	l.dataplane, l.state, l.ero, l.rro = report.Dataplane, object.State, report.ERO, report.RRO
	l.delegated, l.created = object.Delegate, object.Create
	l.asked, l.removed = nil, time.Time{}
	switch {
	case object.Remove:
		l.removed, l.meter = r.now, nil
		l.lingers = l.lingers && object.Identifiers.LSPID != 0 && !report.Removal
		return
	case report.ERO.Empty():
		l.asked = new(report.Attributes)
	}
	if l.name != "" {
		r.names[l.name] = l
	}
}
