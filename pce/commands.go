package pce

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/srp"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// commander sends a peer's PCInitiate and PCUpd messages, and matches the
// answers to them. Its callers hold the peer's lock.
type commander struct{ *peer }

// instantiate asks for the LSP that the request's intent defines (RFC 8281, section 5.3).
func (c commander) instantiate(request *srp.Request, next route, d *description) {
	intent, object := request.Intent, d.object
	object.Name, object.Delegate, object.Admin = intent.Name, true, true
	source, destination := intent.EndPoints()
	c.sendInitiation(request, pcep.Initiation{
		Dataplane:   intent.Dataplane,
		LSP:         object,
		Source:      source,
		Destination: destination,
		ERO:         next.ero,
		Lists:       next.lists,
		Attributes:  d.Attributes,
	})
}

// takeOver asks for control of an LSP that became an orphan while the session was down (RFC 8281, section 6).
func (c commander) takeOver(l *lspdb.LSP) {
	c.sendInitiation(&srp.Request{LSP: l.Key(), Name: l.Name}, pcep.Initiation{
		Dataplane: l.Dataplane,
		LSP:       pcep.LSP{ID: l.ID, Delegate: true, Admin: !l.AdminDown},
	})
}

// delete asks for the removal of an LSP (RFC 8281, section 5.4).
func (c commander) delete(l *lspdb.LSP) *srp.Request {
	request := &srp.Request{LSP: l.Key(), Name: l.Name, Deletion: true}
	c.sendInitiation(request, pcep.Initiation{
		Remove:    true,
		Dataplane: l.Dataplane,
		LSP:       pcep.LSP{ID: l.ID, Delegate: true},
	})
	return request
}

func (c commander) sendInitiation(request *srp.Request, n pcep.Initiation) {
	request.Dataplane = n.Dataplane
	request.InPolicy = slices.ContainsFunc(n.Associations, func(a pcep.Association) bool {
		return a.Type == pcep.SRPolicyAssociation && srpolicy.Negotiated(&c.server.open, c.wire.Peer(), a.Type)
	})
	c.counters.Initiations++
	c.counters.AttributesSent.addConfig(n.Measure)
	c.track(request)
	n.SRPID = request.ID
	c.transmit(request, &pcep.PCInitiate{Initiations: []pcep.Initiation{n}})
}

// update sends a PCUpd, which the PCC carries out make before break (RFC 8231, section 6.2).
func (c commander) update(request *srp.Request, l *lspdb.LSP, next route, d *description) {
	object := d.object
	object.ID, object.Delegate = l.ID, true
	c.sendUpdate(request, pcep.Update{
		Dataplane: l.Dataplane, LSP: object, ERO: next.ero, Lists: next.lists, Attributes: d.Attributes,
	})
}

// giveBack returns a delegation by an empty PCUpd with the D flag clear (RFC 8231, section 5.7.3).
func (c commander) giveBack(l *lspdb.LSP) *srp.Request {
	request := &srp.Request{LSP: l.Key(), Name: l.Name, Return: true}
	l.Delegated, l.Returning = false, true
	c.sendUpdate(request, pcep.Update{Dataplane: l.Dataplane, LSP: pcep.LSP{ID: l.ID, Admin: l.Admin}})
	return request
}

func (c commander) sendUpdate(request *srp.Request, u pcep.Update) {
	request.Dataplane = u.Dataplane
	c.counters.Updates++
	c.counters.AttributesSent.addConfig(u.Measure)
	c.track(request)
	u.SRPID = request.ID
	c.transmit(request, &pcep.PCUpd{Updates: []pcep.Update{u}})
}

// track gives a request its SRP-ID-number, and books its bandwidth.
func (c commander) track(request *srp.Request) {
	request.DuringOverwhelm = c.hold.Active()
	c.unanswered.Add(request)
	c.server.groups.BeginMove(request.Groups)
	c.server.ted.Reserve(ted.Reservation{}, request.Booked)
}

func (c commander) transmit(request *srp.Request, m pcep.Message) {
	if err := c.wire.Send(m); err != nil {
		c.finish(request, c.cutShort(request.Name, err))
	}
}

// finish ends a request, and gives back what it held. A nil outcome is the PCC's agreement.
func (c commander) finish(request *srp.Request, outcome error) {
	c.unanswered.Remove(request)
	c.server.groups.EndMove(request.Groups)
	if outcome != nil && request.ForGroup && !c.ended {
		c.warn(request.Name, "the LSP did not move, so it may not keep to its group: "+outcome.Error())
	}
	intents := c.server.intents
	switch {
	case outcome != nil:
	case request.Deletion:
		intents.remove(c.node, request.Name)
	case request.Intent != nil && request.Intent.Initiator == topologies.ByPCE:
		intents.put(request.Intent)
	}
	c.server.ted.Reserve(request.Booked, ted.Reservation{})
	request.Slot.Release()
	if l := c.lsps.Get(request.LSP.ID); l != nil {
		c.releaseUnusedSlot(l)
		l.Returning = l.Returning && !request.Return
	}
	request.Conclude(outcome)
}

// expire ends a request that has had its time. FRR, for one, ignores a
// PCInitiate that clashes with a policy of its own.
func (c commander) expire(request *srp.Request) {
	c.giveUp(request, fmt.Errorf("%s did not answer within %v", c.name, srp.Timeout))
}

func (c commander) giveUp(request *srp.Request, why error) {
	c.emit(request.Name, events.NoAnswer{Reason: why.Error()})
	c.finish(request, why)
}

// identify files the PCInitiate that created an LSP under the LSP's PLSP-ID. The
// sign is the LSP's name, with the request's SRP-ID-number or a C flag in the first report.
func (c commander) identify(l *lspdb.LSP, r *pcep.Report, first bool) {
	for _, request := range c.unanswered.About(lspdb.Key{Name: l.Name}) {
		if request.ID == r.SRPID || first && r.LSP.Create {
			c.unanswered.Move(request, l.Key())
			request.Slot.MoveTo(&l.Slot)
		}
	}
}

// answerFault returns the error for an answer whose path setup type is not that of its request
// (RFC 8408, section 5), or 0. A report with no route says too little, since some PCCs leave the TLV out.
func (c commander) answerFault(r *pcep.Report) pcep.ErrorCode {
	if r.SRPID == 0 || r.ERO.Empty() {
		return 0
	}
	if request := c.unanswered.Get(r.SRPID); request != nil && request.Dataplane != r.Dataplane {
		return pcep.ErrMismatchedSetupType
	}
	return 0
}

// handleReturn ends the return of a delegation at the report that answers it, or
// that has the D flag clear. Any other report crossed the PCUpd, so its D flag is cleared.
func (c commander) handleReturn(l *lspdb.LSP, r *pcep.Report) {
	for _, request := range c.unanswered.About(l.Key()) {
		switch {
		case !request.Return:
		case !r.LSP.Delegate:
			c.finish(request, nil)
		case r.SRPID == request.ID:
			c.finish(request, &RefusedError{LSP: l.Name, Peer: c.name, reason: "it leaves the LSP delegated"})
		default:
			r.LSP.Delegate = false
		}
	}
}

// handleReport ends the requests that a state report answers, and returns whether it refuses them.
func (c commander) handleReport(l *lspdb.LSP, r *pcep.Report) (refused bool) {
	request := c.unanswered.Get(r.SRPID)
	if request == nil || request.Deletion && r.LSP.Error == 0 {
		return false // a deletion succeeds only with the R flag
	}
	if request.LSP != l.Key() {
		c.giveUp(request, fmt.Errorf("%s answered with a report of another LSP, %q", c.name, l.Name))
		return false
	}
	var outcome error
	if r.LSP.Error != 0 {
		outcome = &RefusedError{LSP: l.Name, Peer: c.name, LSPError: r.LSP.Error, reason: r.LSP.Error.String()}
	} else {
		c.adoptIntent(l, request)
		c.schedule(l.Key())
	}
	for _, settled := range c.unanswered.UpTo(request) {
		c.finish(settled, outcome)
	}
	return outcome != nil
}

// adoptIntent records the definition that the PCC has agreed to. An LSP that the
// PCC initiated stays the PCC's to define, so the PCE enforces the definition
// only until measurement attributes that overwhelm kept back have been sent.
func (c commander) adoptIntent(l *lspdb.LSP, request *srp.Request) {
	if request.Intent == nil {
		return
	}
	for _, text := range discrepancies(request.Intent, l) {
		c.warn(l.Name, c.name+" "+text)
	}
	l.Definition = request.Intent
	l.Intent = request.Intent
	if !c.hold.Active() && !request.DuringOverwhelm {
		l.Intent = l.Initiated()
	}
	l.Verify = l.Verify || request.DuringOverwhelm
	c.enterGroups(l)
}

// handleRemoval ends the requests about an LSP that the PCC has removed.
func (c commander) handleRemoval(l *lspdb.LSP, code pcep.LSPError) {
	for _, request := range c.unanswered.About(l.Key()) {
		var outcome error
		if !request.Deletion {
			outcome = &RefusedError{LSP: l.Name, Peer: c.name, LSPError: code, reason: "it removed the LSP"}
		}
		c.finish(request, outcome)
	}
}

// handleError ends the requests that one error of a PCErr refuses. Without an
// SRP object, that is the oldest request about the error's LSP.
func (c commander) handleError(e pcep.Error) {
	c.counters.Errors++
	var refused []*srp.Request
	for _, id := range e.SRPIDs {
		if request := c.unanswered.Get(id); request != nil && !slices.Contains(refused, request) {
			refused = append(refused, request)
		}
	}
	lsp, name := c.subjectOf(e)
	if len(e.SRPIDs) == 0 && c.unanswered.Count(lsp) > 0 {
		refused = c.unanswered.About(lsp)[:1]
	}
	event := speaker.ErrorEvent(c.server.codec, e.Code)
	if len(refused) == 0 {
		c.emitReceived(name, event)
	}
	for _, request := range refused {
		c.emitReceived(request.Name, event)
		c.finish(request, c.refusedWith(request.Name, e.Code))
	}
}

// subjectOf returns the LSP that an error's LSP object names. Without that object, both results are zero.
func (c commander) subjectOf(e pcep.Error) (lsp lspdb.Key, name string) {
	if e.LSP == nil {
		return lspdb.Key{}, ""
	}
	if l := c.lsps.Get(e.LSP.ID); l != nil {
		return l.Key(), l.Name
	}
	return lspdb.Key{Name: e.LSP.Name}, e.LSP.Name
}
