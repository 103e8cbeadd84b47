package pcc

import (
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// address is the one by which a node is an end of an LSP.
func address(node *topologies.Node, dataplane te.Dataplane) netip.Addr {
	if dataplane == te.SRv6 {
		return node.IPv6
	}
	return node.RouterID
}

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
	head := address(c.config.Node, l.dataplane)
	report := pcep.Report{
		Dataplane: l.dataplane, ERO: l.ero, RRO: l.rro, Attributes: l.Attributes,
		LSP: pcep.LSP{
			ID: l.id, Name: l.name, Delegate: l.delegated, Create: l.own == nil,
			Admin: l.disabled == 0, State: l.state(), Error: l.disabled,
			// A new path takes over in one step, so a second instance of the LSP never exists.
			Identifiers: pcep.Identifiers{
				Source: head, Destination: address(l.tail, l.dataplane), ExtendedID: head, LSPID: 1, TunnelID: uint16(l.id),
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
func (c *Client) sendReport(l *lsp, report pcep.Report) {
	s := c.session
	if s == nil || !s.Peer().Stateful || l.own != nil && !s.Peer().Supports(l.dataplane) {
		return
	}
	c.counters.Sent.Attributes += count(report.Measure.Enabled())
	c.counters.Sent.Reports += count(!report.Measured.Empty())
	s.send(&pcep.PCRpt{Reports: []pcep.Report{report}})
}

// flush sends the measurements whose turn has come, and sets the timer for the next.
func (c *Client) flush() {
	for {
		l, measured, ok := c.outbox.Next(time.Now())
		if !ok {
			break
		}
		report := c.stateOf(l)
		if report.Measured = within(report.Measure, measured); !report.Measured.Empty() {
			c.sendReport(l, report)
		}
	}
	switch due, waiting := c.outbox.Due(); {
	case !waiting:
	case c.pacer == nil:
		c.pacer = c.after(time.Until(due), c.flush)
	default:
		c.pacer.Reset(time.Until(due))
	}
}
