package pcc

import (
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

func (l *lsp) state() pcep.LSPState {
	switch {
	case !l.forwards():
		return pcep.LSPDown
	case l.admission != nil:
		return pcep.LSPGoingUp
	}
	return pcep.LSPUp
}

// stateOf returns the LSP's state report. Each one carries the attributes in force (draft section 9.1).
func (c *Client) stateOf(l *lsp) pcep.Report {
	// Router-ids name the ends on SRv6 too, since Wireshark 4.0 takes every IPV6-LSP-IDENTIFIERS TLV for malformed.
	head := c.config.Node.RouterID
	report := pcep.Report{
		Dataplane: l.dataplane, ERO: l.ero, RRO: l.rro, Attributes: l.Attributes,
		LSP: pcep.LSP{
			ID: l.id, Name: l.name, Delegate: l.delegated, Create: l.own == nil,
			Admin: l.disabled == 0, State: l.state(), Error: l.disabled,
			// A new path takes over in one step, so a second instance of the LSP never exists.
			Identifiers: pcep.Identifiers{
				Source: head, Destination: l.tail.RouterID, ExtendedID: head, LSPID: 1, TunnelID: uint16(l.id),
			},
		},
	}
	report.Measure = c.announced(l)
	return report
}

// announced returns the measurements that the PCE is told of.
func (c *Client) announced(l *lsp) pm.Config {
	if c.session == nil {
		return pm.Config{}
	}
	config := l.Measure
	if l.policy.Quiet {
		// What the NMS both sets and receives is no business of PCEP (draft appendix A, case 5).
		config = revise(config, l.provisioned, pm.Config{})
	}
	return c.session.usable.Restrict(config)
}

// sendReport sends nothing to a PCE that is stateless, or that does not know the LSP's data plane.
func (c *Client) sendReport(l *lsp, reports ...pcep.Report) {
	s := c.session
	if len(reports) == 0 || s == nil || !s.Peer().Stateful || l.own != nil && !s.Peer().Supports(l.dataplane) {
		return
	}
	for i := range reports {
		c.counters.Sent.Attributes += count(reports[i].Measure.Enabled())
		c.counters.Sent.Reports += count(!reports[i].Measured.Empty())
	}
	s.send(&pcep.PCRpt{Reports: reports})
}

// flush sends the measurements whose turn has come, and sets the timer for the next.
func (c *Client) flush() {
	for {
		l, measured := c.outbox.Next(time.Now())
		if measured == nil {
			break
		}
		// They go in one message, so that a PCE does not act on an alarm that is over.
		var reports []pcep.Report
		report := c.stateOf(l)
		for _, m := range measured {
			if report.Measured = within(report.Measure, m); !report.Measured.Empty() {
				reports = append(reports, report)
			}
		}
		c.sendReport(l, reports...)
	}
	switch due, waiting := c.outbox.Due(); {
	case !waiting:
	case c.pacer == nil:
		c.pacer = c.after(time.Until(due), c.flush)
	default:
		c.pacer.Reset(time.Until(due))
	}
}
