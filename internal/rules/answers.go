package rules

import (
	"slices"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	straySRPID    = must("rfc8231/6.1/srp-id-echo", "A PCC's SRP-ID-number is 0, or that of a message of the PCE about the same LSP.")
	repeatedSRPID = should("rfc8231/6.2/srp-id-once", "Only the first report that answers an update has its SRP-ID-number.")
	adminFlag     = should("rfc8231/7.3/admin-flag", "A PCC does not take an LSP down for the A flag of an update, unless its operator allows that. That is known only of the embedded PCC.")
	removalFlag   = must("rfc8281/5.4/removal-flag", "The report that answers a removal has the R flag in its SRP object.")
	answerType    = must("rfc8408/5/answer-type", "A report has the path setup type of the update or initiation that it answers.")
	srAccepted    = must("rfc8664/5.2.1/accepted-invalid", "A PCC refuses an SR route that is malformed, or deeper than its MSD.")
	srv6Accepted  = must("rfc9603/5.2.1/accepted-invalid", "A PCC refuses an SRv6 route that is malformed, or deeper than its MSD.")
)

// answers holds the rules about how a PCC answers updates and initiations.
type answers struct{ turn }

// judgeReport also notes whether the report shows that the PCE initiated the LSP.
func (a answers) judgeReport(report *pcep.Report, l *lsp, first bool) {
	id, c := report.SRPID, a.commands[report.SRPID]
	switch {
	case id == 0 || c != nil && c.kind == unreadable:
		return
	case c == nil:
		a.check(a.peer.complete, straySRPID, "the PCE has sent no SRP-ID-number %d", id)
		return
	case c.id != 0 && c.id != report.LSP.ID:
		a.blame(straySRPID, "SRP-ID-number %d was about PLSP-ID %d, and this is %d", id, c.id, report.LSP.ID)
		return
	}
	accepted := report.LSP.Error == 0 && !report.LSP.Remove
	switch {
	case c.kind == removal:
		a.check(report.LSP.Remove && !report.Removal, removalFlag, "the SRP object lacks the R flag")
	case c.reported:
		a.check(c.kind == update, repeatedSRPID, "an earlier report has answered SRP-ID-number %d", id)
	case c.kind != takeOver && accepted:
		a.judgeAcceptance(report, c)
	}
	if c.kind == instantiation && first {
		l.initiated, l.tail, l.given = true, c.tail, c.given
	}
	if c.kind == instantiation && first && accepted {
		associations(a).judgeKept(report, c.associations)
		bindings(a).judgeAnswer(report, c.binding)
	}
	obeyed := c.disables && !c.reported && speaker.IsUp(l.state) && report.LSP.Error == pcep.LSPErrorAdminDown && !report.LSP.Admin
	a.check(obeyed && a.PolicyKnown && a.Head != nil && !a.Head.ObeyAdminFlag, adminFlag, "the LSP is administratively down after SRP-ID-number %d", id)
	// An answer stands for those to the LSP's earlier updates too (RFC 8231, section 7.2).
	if i := slices.Index(l.unanswered, c); i >= 0 {
		for _, earlier := range l.unanswered[:i] {
			earlier.settle()
		}
		l.unanswered = l.unanswered[i+1:]
	}
	c.settle()
	c.reported = true
}

func (a answers) judgeAcceptance(report *pcep.Report, c *command) {
	// A PCE that leaves out its own path setup type is blamed for that.
	a.check(c.dataplane != te.MPLSTE && report.Dataplane != c.dataplane, answerType,
		"the PCE asked for %v, and the report is of %v", c.dataplane, report.Dataplane)
	if c.invalid.Empty() || !slices.Contains(routesOf(report.ERO, report.Lists), c.invalid) || !speaker.IsUp(report.LSP.State) {
		return
	}
	const text = "the LSP is up on the route of SRP-ID-number %d, which the PCC had to refuse"
	a.check(c.dataplane == te.SRMPLS, srAccepted, text, report.SRPID)
	a.check(c.dataplane == te.SRv6, srv6Accepted, text, report.SRPID)
}

// settle also lets go of what only an answer is judged by.
func (c *command) settle() {
	c.owed, c.answered = false, true
	c.invalid, c.given, c.associations = pcep.Route{}, givenPath{}, nil
}

// release ends the PCC's duty to answer the LSP's updates.
func (l *lsp) release() {
	for _, c := range l.unanswered {
		c.owed = false
	}
	l.unanswered = nil
}

func (a answers) judgeErrors(m *pcep.PCErr) {
	const frequencyLimit pcep.ErrorCode = 19<<8 | 10
	for _, e := range m.Errors {
		a.endRequests(e.RequestIDs)
		if a.from == pcep.PCE {
			continue
		}
		relax(a).judgeRefusal(e)
		a.dropsInitiations = a.dropsInitiations || e.Code == pcep.ErrInitiatedLimit || e.Code == frequencyLimit
		for _, id := range e.SRPIDs {
			if c := a.commands[id]; c != nil {
				c.settle()
			} else {
				a.check(id != 0 && a.peer.complete, straySRPID, "the PCE has sent no SRP-ID-number %d", id)
			}
		}
		if len(e.SRPIDs)+len(e.RequestIDs) == 0 || a.dropsInitiations {
			a.lastRefusal = a.now
		}
	}
}
