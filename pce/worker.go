package pce

import (
	"container/list"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// retryDelay gathers the changes of the TED before LSPs without a path are tried again.
const retryDelay = time.Second

// chores are the LSPs that may need an order, by name. They are guarded by their peer's lock.
type chores struct {
	queue  *list.List // of names
	queued map[string]*list.Element

	// missing has the intents to initiate or take back. Each is tried once a
	// session, so that the PCE does not insist on what the PCC refuses or removes.
	missing map[string]bool

	stuck map[string]string // why each LSP that has no path has none
	stale <-chan struct{}   // closed when the TED is no longer what the first of those saw
}

func newChores() chores {
	return chores{queue: list.New(), queued: map[string]*list.Element{}, missing: map[string]bool{}, stuck: map[string]string{}}
}

func (c *chores) forget(name string) {
	delete(c.missing, name)
	delete(c.stuck, name)
}

// unqueue keeps the queue no longer than the list of LSPs, however fast those come and go.
func (c *chores) unqueue(name string) {
	if place := c.queued[name]; place != nil {
		c.queue.Remove(place)
		delete(c.queued, name)
	}
}

// mark has the worker look at an LSP, once state is synchronized. The caller holds mu.
func (p *peer) mark(name string) {
	if c := &p.chores; p.isSynced() && c.queued[name] == nil {
		c.queued[name] = c.queue.PushBack(name)
		p.signal()
	}
}

func (p *peer) signal() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// work is the peer's second goroutine. It never waits for the peer to answer.
func (p *peer) work(ctx context.Context) {
	p.relays.SetLimit(maxRelays)
	defer func() { _ = p.relays.Wait() }() // a failure is answered, not returned
	var retry <-chan time.Time
	var sets synchronizer
	for {
		p.mu.Lock()
		held, stale := p.hold.Expired(), p.chores.stale
		p.mu.Unlock()
		select {
		case <-ctx.Done():
			return
		case m := <-p.inbox:
			p.serveRequests(ctx, &sets, m)
		case <-sets.expired:
			p.cancelSets(&sets)
		case <-p.wake:
			p.doChore(ctx)
		case <-held:
			p.locked(func() {
				if p.hold.Expired() == held {
					p.endHold()
				}
			})
		case <-stale:
			retry = time.After(retryDelay)
			p.locked(func() { p.chores.stale = nil })
		case <-retry:
			p.locked(func() {
				for _, name := range slices.Sorted(maps.Keys(p.chores.stuck)) {
					p.mark(name)
				}
			})
		}
	}
}

func (p *peer) locked(f func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f()
}

// doChore does one, so that requests get their turn in between.
func (p *peer) doChore(ctx context.Context) {
	var name string
	var pl *placement
	var err error
	p.locked(func() {
		if c := &p.chores; c.queue.Len() > 0 && !p.ended {
			name = c.queue.Front().Value.(string)
			c.unqueue(name)
			p.signal()
			pl, err = p.plan(name)
		}
	})
	if pl == nil && err == nil {
		return
	}
	stale := p.server.ted.View().Stale()
	if err == nil {
		_, err = p.place(ctx, pl)
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, ErrNoSession) {
		p.locked(func() { p.stall(name, err, stale) })
	}
}

// plan decides what an LSP needs, if anything. One with an order in progress is looked at again after the answer.
func (p *peer) plan(name string) (*placement, error) {
	l := p.db.byName[name]
	switch intent := p.server.intents.at(p.node, name); {
	case len(p.orders.byName[name]) > 0:
		return nil, nil
	case l == nil && intent != nil && p.chores.missing[name]:
		return p.draft(nil, intent)
	case l == nil:
		return nil, nil
	case l.owner() == nil && p.chores.missing[name]:
		delete(p.chores.missing, name)
		p.emit(name, events.NoPath{Reason: p.name + " has an LSP of its own by that name"})
		return p.plan(name)
	case !l.delegated && l.owner() != nil && p.chores.missing[name]:
		// It became an orphan while the session was down (RFC 8281, section 6).
		p.chores.forget(name)
		p.sendInitiation(&order{name: name}, pcep.Initiation{Dataplane: l.dataplane, LSP: pcep.LSP{ID: l.id, Delegate: true, Admin: !l.disabled}})
		return nil, nil
	case !l.delegated || l.disabled:
		return nil, nil
	case l.ero.Empty():
		return p.draft(l, l.owner())
	case p.misconfigured(l):
		pl, err := p.draft(l, l.intent)
		if err == nil {
			pl.keep = true
		}
		return pl, err
	case p.dueToMove(l):
		return p.draftMove(l, l.trouble())
	case l.trouble() == "":
		p.chores.forget(name)
	}
	return nil, nil
}

// owner returns the intent that an LSP's constraints come from. For one of the PCC's own, its reports decide.
func (l *lsp) owner() *topologies.LSP {
	if l.intent != nil && l.intent.Initiator == topologies.ByPCE {
		return l.intent
	}
	return nil
}

// misconfigured reports, once for each cause, whether an LSP measures other than it should.
func (p *peer) misconfigured(l *lsp) bool {
	if !l.recheck || p.hold.Active() {
		return false
	}
	l.recheck = false
	if l.overLimit || l.intent == nil || l.intent.MeasuredByNMS {
		return l.overLimit
	}
	wanted := p.wanted(l.intent)
	if p.server.codec.Carried(wanted).Equal(l.attributes.Measure) {
		l.intent = l.owner()
		return false
	}
	return !wanted.Enabled() || p.takeSlot(l.name)
}

// dueToMove is the closed loop. If only the hold-down is in the way, it sets a reminder.
func (p *peer) dueToMove(l *lsp) bool {
	if p.server.settings.Reroute == nil || l.trouble() == "" {
		return false
	}
	wait := max(time.Until(l.nextMove), time.Until(l.nextTry))
	switch {
	case wait <= 0:
		l.nextTry = time.Now().Add(retryDelay) // in case there is no other path
		return true
	case l.reminder == nil:
		l.reminder = time.AfterFunc(wait, func() { p.locked(func() { p.mark(l.name) }) })
	default:
		l.reminder.Reset(wait)
	}
	return false
}

func (p *peer) draftMove(l *lsp, why events.RerouteReason) (*placement, error) {
	pl, err := p.draft(l, l.owner())
	if err == nil {
		pl.leave, pl.remeasure = why, false
	}
	return pl, err
}

// stall says why an LSP got no path, unless it has said so already, and has it tried again when the TED changes.
func (p *peer) stall(name string, err error, stale <-chan struct{}) {
	if errors.Is(err, errOvertaken) {
		if l := p.db.byName[name]; l != nil {
			l.recheck = true
		}
		p.mark(name)
		return
	}
	if p.db.byName[name] == nil && !p.chores.missing[name] {
		return // it was removed during the search
	}
	if p.chores.stale == nil {
		p.chores.stale = stale
	}
	if p.chores.stuck[name] == err.Error() {
		return
	}
	p.chores.stuck[name] = err.Error()
	if e, ok := errors.AsType[*query.Error](err); ok {
		p.refuse(name, pcep.NewError(e.Code), e.Reason)
	}
	p.emit(name, events.NoPath{Reason: err.Error()})
}
