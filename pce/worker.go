package pce

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/plan"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// retryDelay is the least time between two searches for one LSP that find no
// path. It lets the changes of the TED gather.
const retryDelay = time.Second

// worker is a peer's second goroutine. It does what takes a search: it answers
// PCReqs, and carries out the planner's decisions. It never waits for the peer to answer.
type worker struct{ *peer }

func (w worker) run(ctx context.Context) {
	defer w.responder.wait()
	var retry <-chan time.Time
	for {
		var tedChanged <-chan struct{}
		w.locked(func() { tedChanged = w.queue.tedChanged })
		select {
		case <-ctx.Done():
			return
		case d := <-w.responder.inbox:
			w.responder.serve(ctx, d)
		case now := <-w.responder.expiry():
			w.responder.expire(now)
		case <-w.queue.ready:
			w.serveNext(ctx)
		case <-tedChanged:
			retry = time.After(retryDelay)
			w.locked(func() { w.queue.tedChanged = nil })
		case <-retry:
			w.locked(w.queue.retryFailures)
		}
	}
}

// serveNext deals with one LSP of the queue, so that PCReqs get their turn in between.
func (w worker) serveNext(ctx context.Context) {
	var subject subject
	var pl *placement
	var err error
	w.locked(func() {
		key, ok := w.queue.pop()
		if ok {
			subject = w.subjectOf(key)
			pl, err = w.carryOut(subject)
		}
	})
	if pl == nil && err == nil {
		return
	}
	tedChanged := w.server.ted.View().Stale()
	if err == nil {
		_, err = w.placer.place(ctx, pl)
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, ErrNoSession) {
		w.locked(func() { w.handleFailure(subject, pl, err, tedChanged) })
	}
}

// subject is what a key of the queue stands for.
type subject struct {
	key    lspdb.Key
	name   string
	lsp    *lspdb.LSP      // nil if the PCC has reported none
	intent *topologies.LSP // nil unless the key is that of an untried intent
}

func (w worker) subjectOf(key lspdb.Key) subject {
	if l := w.lsps.Get(key.ID); l != nil {
		return subject{key: key, name: l.Name, lsp: l}
	}
	s := subject{key: key, name: key.Name}
	if w.queue.isUntried(key.Name) {
		s.intent = w.server.intents.at(w.node, key.Name)
	}
	if named := w.lsps.Named(key.Name); s.intent != nil && len(named) > 0 {
		initiated := slices.IndexFunc(named, func(l *lspdb.LSP) bool { return l.Initiated() != nil })
		s.lsp = named[max(initiated, 0)]
	}
	return s
}

// situation gathers what the planner needs to know.
func (w worker) situation(s subject) plan.Situation {
	situation := plan.Situation{
		Now:         time.Now(),
		LSP:         s.lsp,
		Untried:     s.intent != nil,
		Unanswered:  w.unanswered.Count(s.key) > 0,
		OtherPCEs:   w.hasOtherPCEs(),
		Overwhelmed: w.hold.Active(),
		ClosedLoop:  w.server.settings.Reroute != nil,
	}
	if l := s.lsp; l != nil && l.Verify && l.Intent != nil {
		situation.Wanted = w.server.codec.Carried(w.wantedMeasurements(l.Intent))
		situation.SlotAvailable = l.Slot.Available(&w.server.measured)
	}
	return situation
}

// carryOut applies the planner's decision. If that needs a path, it returns the
// placement for the caller to make without the lock.
func (w worker) carryOut(s subject) (*placement, error) {
	if w.ended {
		return nil, nil
	}
	l := s.lsp
	decision := plan.Decide(w.situation(s))
	switch decision.Action {
	case plan.Wait:
	case plan.Settle:
		w.queue.settle(s.key)
	case plan.Instantiate:
		return w.placer.forInstantiation(s.intent)
	case plan.NameInUse:
		w.queue.settle(s.key)
		w.emit(s.name, events.NoPath{Reason: w.name + " has an LSP of its own by that name"})
	case plan.TakeOver:
		w.queue.settle(s.key)
		w.commands.takeOver(l)
	case plan.ComputePath:
		return w.placer.forUpdate(l, l.Initiated())
	case plan.UpdateMeasurements:
		l.Verify = false
		return w.placer.forAttributes(l, l.Intent)
	case plan.AcceptMeasurements:
		l.Verify = false
		l.Intent = l.Initiated()
		return w.carryOut(s)
	case plan.RefuseMeasurements:
		l.Verify = false
		w.emit(s.name, atMeasuredLimit)
		return w.carryOut(s)
	case plan.Reroute:
		l.NextSearch = time.Now().Add(retryDelay) // in case there is no other path
		return w.placer.forReroute(l, decision.Reason)
	case plan.Regroup:
		l.Regroup = false
		return w.placer.forGroups(l), nil
	case plan.Postpone:
		w.queue.pushAfter(s.key, decision.Delay)
	default:
		return nil, fmt.Errorf("the PCE cannot carry out its decision to %s", decision.Action)
	}
	return nil, nil
}

// handleFailure says why an LSP got no path, unless it has said so already, and
// has the LSP tried again when the TED changes. pl is nil if none could be prepared.
func (w worker) handleFailure(s subject, pl *placement, cause error, tedChanged <-chan struct{}) {
	if w.lsps.Get(s.key.ID) == nil && !w.queue.isUntried(s.key.Name) {
		return // the LSP was removed during the search
	}
	if pl != nil && pl.onlyForGroups {
		s.lsp.Regroup = true
	}
	if errors.Is(cause, errGroupMoving) {
		w.queue.pushAfter(s.key, groupDelay)
		return
	}
	if errors.Is(cause, errOvertaken) {
		if s.lsp != nil {
			s.lsp.Verify = true // the message that was not sent may have had measurement attributes
		}
		w.schedule(s.key)
		return
	}
	isNew := w.queue.noteFailure(s.key, cause.Error(), tedChanged)
	if !isNew {
		return
	}
	if e, ok := errors.AsType[*query.Error](cause); ok {
		w.refuse(s.name, pcep.NewError(e.Code).ForLSP(pcep.LSP{ID: s.key.ID}), e.Reason)
	}
	isDisjoint := func(a pcep.Association) bool { return a.Type == pcep.Disjoint }
	isReportedMember := s.key.ID != 0 && slices.ContainsFunc(s.lsp.Attributes.Associations, isDisjoint)
	if isReportedMember && cspf.Blames(cause, cspf.Diversity) && pl.reroute == "" {
		w.refuse(s.name, pcep.NewError(pcep.ErrCannotJoin).ForLSP(pcep.LSP{ID: s.key.ID}), // RFC 8800, section 5.6
			"the LSP cannot be disjoint from the others of its group")
	}
	w.emit(s.name, events.NoPath{Reason: cause.Error()})
}
