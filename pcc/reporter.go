package pcc

import (
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/pcc/internal/outbox"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// reporter sends every PCRpt (RFC 8231, section 6.1). LSP state leaves at once.
// Measurements pass through the outbox, which paces them and keeps them while they cannot be sent.
type reporter struct {
	*core
	outbox *outbox.Outbox[*lsp]
	pacer  *time.Timer // for the outbox's next report; made when one first has to wait
}

func newReporter(c *core) *reporter {
	node := c.config.Node
	return &reporter{core: c, outbox: outbox.New(node.MaxReportsPerSecond, node.Index, (*lsp).latest)}
}

// stateReport returns an LSP's state as the present session is to be told it.
// Each report carries the attributes in force (draft-gandhi-pce-pm, section 9.1).
func (r *reporter) stateReport(l *lsp) pcep.Report {
	report := pcep.Report{
		Dataplane: l.dataplane, LSP: l.object(r.config.Node), ERO: l.ero, RRO: l.rro, Attributes: l.Attributes,
	}
	report.Measure = r.session.visibleMeasurements(l)
	return report
}

// tells reports whether the PCE hears of an LSP. A stateless PCE hears of none,
// and no PCE hears of the node's own LSPs on a data plane that it does not know.
func (r *reporter) tells(l *lsp) bool {
	s := r.session
	return s != nil && s.Peer().Stateful && (l.own == nil || s.Peer().Supports(l.dataplane))
}

// sendWith sends an LSP's state, after adjust has set what is special about this report.
func (r *reporter) sendWith(l *lsp, adjust func(*pcep.Report)) {
	if r.tells(l) {
		report := r.stateReport(l)
		adjust(&report)
		r.send(report)
	}
}

func (r *reporter) send(reports ...pcep.Report) {
	for i := range reports {
		r.counters.Sent.Attributes += oneIf(reports[i].Measure.Enabled())
		r.counters.Sent.Reports += oneIf(!reports[i].Measured.Empty())
	}
	r.session.send(&pcep.PCRpt{Reports: reports})
}

// sendState reports an LSP. srpID is that of the request which the report answers, or 0.
func (r *reporter) sendState(l *lsp, srpID uint32) {
	r.sendWith(l, func(report *pcep.Report) { report.SRPID = srpID })
}

// sendFailure reports an LSP that stays as it was, with the LSP-ERROR-CODE of the change that failed.
func (r *reporter) sendFailure(l *lsp, srpID uint32, why pcep.LSPError) {
	r.sendWith(l, func(report *pcep.Report) {
		report.SRPID = srpID
		report.LSP.Error = why
	})
}

// sendRemoval sends an LSP's last report (RFC 8231, section 7.3, and RFC 8281, section 5.4).
func (r *reporter) sendRemoval(l *lsp, srpID uint32, why pcep.LSPError) {
	r.sendWith(l, func(report *pcep.Report) {
		report.SRPID = srpID
		report.Removal = srpID != 0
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
	if r.session.Peer().Stateful {
		zero := netip.IPv4Unspecified()
		none := pcep.Identifiers{Source: zero, ExtendedID: zero, Destination: zero}
		r.send(pcep.Report{LSP: pcep.LSP{Identifiers: none}})
	}
}

// offer takes measurements that are due, unless the LSP's policy keeps them from the PCE.
func (r *reporter) offer(l *lsp, measured pm.Report) {
	if !l.policy.Quiet {
		r.outbox.Offer(time.Now(), l, measured)
		r.flush()
	}
}

// forget drops an LSP's measurements that are waiting.
func (r *reporter) forget(l *lsp) { r.outbox.Forget(l) }

// hold keeps measurements back while the PCE is overwhelmed (draft-gandhi-pce-pm, section 10.1) or absent.
func (r *reporter) hold() { r.outbox.Hold(time.Now()) }

// release ends a hold, and sends the latest measurements of all the LSPs, since the PCE may have missed a change.
func (r *reporter) release(all []*lsp) {
	r.outbox.Release(time.Now(), slices.DeleteFunc(all, func(l *lsp) bool { return l.policy.Quiet }))
	r.flush()
}

// flush sends the measurements whose turn has come, and sets the timer for the next.
func (r *reporter) flush() {
	for {
		l, measured := r.outbox.Next(time.Now())
		if measured == nil {
			break
		}
		r.sendMeasurements(l, measured)
	}
	switch due, waiting := r.outbox.Due(); {
	case !waiting:
	case r.pacer == nil:
		r.pacer = r.after(time.Until(due), r.flush)
	default:
		r.pacer.Reset(time.Until(due))
	}
}

// sendMeasurements puts an LSP's measurements in one message, so that a PCE does not act on an alarm that is over.
func (r *reporter) sendMeasurements(l *lsp, measured []pm.Report) {
	if !r.tells(l) {
		return
	}
	var reports []pcep.Report
	report := r.stateReport(l)
	for _, m := range measured {
		report.Measured = pmreport.Within(report.Measure, m)
		if !report.Measured.Empty() {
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
