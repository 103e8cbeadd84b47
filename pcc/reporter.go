package pcc

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcc/internal/outbox"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// reporter sends every PCRpt to one PCE (RFC 8231, section 6.1). LSP state leaves at once.
// Measurements pass through the outbox, which paces them and keeps them while they cannot be sent.
type reporter struct {
	*core
	pce    *peer
	outbox *outbox.Outbox[*segmentList]
	pacer  *time.Timer // for the outbox's next report; made when one first has to wait
}

func newReporter(c *core, pce *peer) *reporter {
	node := c.config.Node
	return &reporter{core: c, pce: pce, outbox: outbox.New(node.MaxReportsPerSecond, node.Index, (*segmentList).latest)}
}

// stateReport returns an LSP's state, unless the PCE has no session or does not hear of the LSP.
func (r *reporter) stateReport(l *lsp) (report pcep.Report, told bool) {
	s := r.pce.session
	if s == nil || !s.hearsOf(l) {
		return report, false
	}
	return s.stateReport(l, l.announced, r.config.Node.Encodings.Policy), true
}

// sendWith sends an LSP's state, after adjust has set what is special about this report.
func (r *reporter) sendWith(l *lsp, adjust func(*pcep.Report)) {
	if report, told := r.stateReport(l); told {
		adjust(&report)
		r.send(report)
		r.tellOmissions(l)
	}
}

// tellOmissions records what the PCE cannot be told of an LSP, each time that this changes.
func (r *reporter) tellOmissions(l *lsp) {
	s := r.pce.session
	reason := strings.Join(s.omissions(l), "; ")
	switch {
	case reason == "":
		delete(s.omitted, l)
	case reason != s.omitted[l]:
		s.omitted[l] = reason
		r.emitFrom(r.pce, l.name, events.Refusal{Reason: reason})
	}
}

func (r *reporter) send(reports ...pcep.Report) {
	for i := range reports {
		r.counters.Sent.Attributes += oneIf(reports[i].Measure.Enabled())
		r.counters.Sent.Reports += oneIf(speaker.HasMeasurements(&reports[i]))
	}
	r.pce.session.send(&pcep.PCRpt{Reports: reports})
}

// sendState reports an LSP. If an MPLS-TE LSP has moved, a second report then removes
// the instance that it has left, which ends make-before-break (RFC 8231, section 7.3).
func (r *reporter) sendState(l *lsp, answering reference) {
	r.sendWith(l, func(report *pcep.Report) { report.SRPID = answering.in(r.pce.session) })
	if old := l.announced; old.instance != l.instance && old.instance != 0 {
		r.sendWith(l, func(report *pcep.Report) {
			report.LSP.Identifiers.LSPID = old.instance
			report.LSP.Remove = true
			report.LSP.State = pcep.LSPDown
			report.LSP.Bindings = nil
			report.ERO, report.RRO, report.Attributes = pcep.Route{}, pcep.Route{}, pcep.Attributes{}
		})
	}
}

// sendFailure reports an LSP that stays as it was, with the LSP-ERROR-CODE of the change that failed.
func (r *reporter) sendFailure(l *lsp, srpID uint32, why pcep.LSPError) {
	r.sendWith(l, func(report *pcep.Report) {
		report.SRPID = srpID
		report.LSP.Error = why
	})
}

// sendRemoval sends an LSP's last report (RFC 8231, section 7.3, and RFC 8281, section 5.4).
func (r *reporter) sendRemoval(l *lsp, identifiers pcep.Identifiers, answering reference, why pcep.LSPError) {
	if s := r.pce.session; s != nil {
		defer delete(s.omitted, l)
	}
	r.sendWith(l, func(report *pcep.Report) {
		report.SRPID = answering.in(r.pce.session)
		report.Removal = report.SRPID != 0
		report.LSP.Identifiers = identifiers
		report.LSP.Remove = true
		report.LSP.State = pcep.LSPDown
		report.LSP.Error = why
	})
}

// synchronize tells a new PCE of every LSP, and ends with the marker (RFC 8231, section 5.6).
func (r *reporter) synchronize(all []*lsp) {
	for _, l := range all {
		r.sendWith(l, func(report *pcep.Report) { report.LSP.Sync = true })
	}
	if r.pce.session.Peer().Stateful {
		zero := netip.IPv4Unspecified()
		none := pcep.Identifiers{Source: zero, ExtendedID: zero, Destination: zero}
		r.send(pcep.Report{LSP: pcep.LSP{Identifiers: none}})
	}
}

// offer takes measurements that are due, unless the LSP's policy keeps them from the PCE.
func (r *reporter) offer(list *segmentList, measured pm.Report) {
	if !list.lsp.policy.Quiet {
		r.outbox.Offer(time.Now(), list, measured)
		r.flush()
	}
}

// hold keeps measurements back while the PCE is overwhelmed (draft-gandhi-pce-pm, section 10.1) or absent.
func (r *reporter) hold() { r.outbox.Hold(time.Now()) }

// release ends a hold, and sends the latest measurements of all the LSPs, since the PCE may have missed a change.
func (r *reporter) release(all []*lsp) {
	var lists []*segmentList
	for _, l := range all {
		if !l.policy.Quiet { // whose measurements no PCE gets
			lists = append(lists, l.lists...)
		}
	}
	r.outbox.Release(time.Now(), lists)
	r.flush()
}

// flush sends the measurements whose turn has come, and sets the timer for the next.
func (r *reporter) flush() {
	for {
		list, measured := r.outbox.Next(time.Now())
		if measured == nil {
			break
		}
		r.sendMeasurements(list, measured)
	}
	switch due, waiting := r.outbox.Due(); {
	case !waiting:
	case r.pacer == nil:
		r.pacer = r.after(time.Until(due), r.flush)
	default:
		r.pacer.Reset(time.Until(due))
	}
}

// sendMeasurements puts a list's measurements in one message, so that a PCE does not act on an alarm that is over.
func (r *reporter) sendMeasurements(list *segmentList, measured []pm.Report) {
	state, told := r.stateReport(list.lsp)
	place := slices.IndexFunc(state.Lists, func(entry pcep.SegmentList) bool { return entry.ID == list.id })
	if !told || place < 0 && list != list.lsp.lists[0] {
		return
	}
	var reports []pcep.Report
	for _, m := range measured {
		report := state
		if m = pmreport.Within(state.Measure, m); place < 0 {
			report.Measured = m
		} else {
			report.Lists = slices.Clone(state.Lists)
			report.Lists[place].Measured = m
		}
		if !m.Empty() {
			reports = append(reports, report)
		}
	}
	if len(reports) > 0 {
		r.send(reports...)
	}
}

func (r *reporter) stop() {
	if r.pacer != nil {
		r.pacer.Stop()
	}
}
