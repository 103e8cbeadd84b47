package pcc

import (
	"cmp"
	"errors"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// longestName keeps a report within one message, whatever else it holds.
const longestName = 1024

// initiate carries out one request of a PCInitiate (RFC 8281, sections 5.3 to 6).
func (c *Client) initiate(n *pcep.Initiation) {
	var code pcep.ErrorCode
	switch {
	case !c.session.Peer().Initiate:
		code = pcep.ErrCapabilityNotSupported
	case n.Remove:
		code = c.deleteInitiated(n)
	case n.LSP.ID != 0:
		code = c.adopt(n)
	default:
		code = c.instantiate(n)
	}
	if code != 0 {
		c.refuse(code, n.SRPID, n.LSP)
	}
}

// refuse sends a PCErr about one request. RFC 8231 has the LSP object follow only
// Error 19/1, and a PCE knows the others' LSP by the SRP-ID-number.
func (c *Client) refuse(code pcep.ErrorCode, srp uint32, about pcep.LSP) {
	refusal := pcep.NewError(code).ForSRP(srp)
	if code == pcep.ErrNotDelegated {
		refusal.ForLSP(pcep.LSP{ID: about.ID})
	}
	c.session.send(refusal)
}

func (c *Client) instantiate(n *pcep.Initiation) pcep.ErrorCode {
	existing := c.lsps.byName[n.LSP.Name]
	switch {
	case n.LSP.Name == "":
		return pcep.ErrMissingName
	case existing != nil && !existing.orphaned():
		return pcep.ErrNameInUse
	}
	l, code := c.newInitiated(n)
	if code != 0 {
		return code
	}
	next := plan{ero: n.ERO, Attributes: understood(n.Attributes)}
	if existing != nil {
		if existing.tail != l.tail || existing.dataplane != l.dataplane {
			return pcep.ErrNameInUse
		}
		l = existing
	}
	switch next.Measure, code = c.requested(l, &n.Attributes); {
	case code != 0:
		return code
	case existing == nil:
		return setupError(c.add(l, next, n.SRPID))
	}
	if err := c.apply(l, next); err != nil {
		return setupError(err)
	}
	c.delegate(l, n.SRPID)
	return 0
}

// newInitiated checks the ends and the route of a request, and returns an LSP that is not yet set up.
func (c *Client) newInitiated(n *pcep.Initiation) (*lsp, pcep.ErrorCode) {
	end, code := c.follow(n.Dataplane, n.ERO)
	if code != 0 {
		return nil, code
	}
	node, t := c.config.Node, c.config.Topology
	tail := end
	if n.Destination.IsValid() {
		tail = t.NodeAt(n.Destination)
	}
	foreignSource := n.Source.IsValid() && !n.Source.IsUnspecified() && t.NodeAt(n.Source) != node
	if tail == nil || tail == node || tail != cmp.Or(end, tail) || foreignSource || len(n.LSP.Name) > longestName {
		return nil, pcep.ErrUnacceptableParameters
	}
	return &lsp{name: n.LSP.Name, dataplane: n.Dataplane, tail: tail, policy: c.policies[n.LSP.Name], delegated: true}, 0
}

// requested returns what is to be measured on l after a request from the PCE.
func (c *Client) requested(l *lsp, asked *pcep.Attributes) (pm.Config, pcep.ErrorCode) {
	unreadable := asked.CheckMeasure()
	concernsMeasurement := unreadable != nil || asked.Measure.Enabled() || c.announced(l).Enabled()
	if !concernsMeasurement || !c.heeds() {
		return l.Measure, 0
	}
	if unreadable != nil || checkMeasure(asked.Measure, l.dataplane) != nil {
		return pm.Config{}, pcep.ErrUnacceptableParameters
	}
	next := overlay(revise(l.Measure, c.codec.Carried(c.announced(l)), asked.Measure), l.provisioned)
	if next.Enabled() && !l.Measure.Enabled() && !c.hasRoom(1) {
		return pm.Config{}, pcep.ErrInitiatedLimit
	}
	return next, 0
}

// understood leaves out what the PCC did not apply, so that its reports do not claim it.
func understood(a pcep.Attributes) pcep.Attributes {
	a.Unknown = nil
	if a.LSPA != nil {
		a.LSPA.Unknown = nil
	}
	return a
}

func setupError(err error) pcep.ErrorCode {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errFull):
		return pcep.ErrInitiatedLimit
	}
	return pcep.ErrSignaling
}

// adopt gives the PCE control of an orphan.
func (c *Client) adopt(n *pcep.Initiation) pcep.ErrorCode {
	l := c.lsps.byID[n.LSP.ID]
	if l == nil || !l.orphaned() {
		return pcep.ErrNonZeroPLSPID
	}
	c.delegate(l, n.SRPID)
	return 0
}

func (c *Client) deleteInitiated(n *pcep.Initiation) pcep.ErrorCode {
	doomed := []*lsp{c.lsps.byID[n.LSP.ID]}
	switch l := doomed[0]; {
	case n.LSP.ID == 0:
		doomed = c.lsps.inOrder()
	case l == nil:
		return pcep.ErrUnknownPLSPID
	case !l.delegated:
		return pcep.ErrNotDelegated
	case l.own != nil:
		return pcep.ErrNotInitiated
	}
	for _, l := range doomed {
		if l.own == nil && l.delegated {
			_ = c.withdraw(l, n.SRPID, 0) // its report tells the PCE of a failure
		}
	}
	return 0
}
