package pce

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// RefusedError is a PCC's refusal to create, change or remove an LSP.
type RefusedError struct {
	LSP, Peer string
	Code      pcep.ErrorCode // of its PCErr, or 0
	LSPError  pcep.LSPError  // the LSP-ERROR-CODE of its report, or 0

	reason string
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("%s refused LSP %q: %s", e.Peer, e.LSP, e.reason)
}

func (p *peer) refusedWith(name string, code pcep.ErrorCode) error {
	return &RefusedError{LSP: name, Peer: p.name, Code: code, reason: fmt.Sprintf("PCErr %v, %s", code, p.server.codec.ErrorName(code))}
}

// endError is the answer to an order that the end of the session cut short.
func (p *peer) endError(name string, err error) error {
	if end, ok := errors.AsType[*pcep.End](err); ok && end.Code != 0 && end.Cause == pcep.ClosedByPeer {
		return p.refusedWith(name, end.Code)
	}
	return fmt.Errorf("the session with %s ended before it answered for LSP %q: %w", p.name, name, err)
}

// patience is how long a PCC has to answer an order (RFC 8281, section 5.3), or to finish synchronizing before one.
const patience = time.Minute

// order is a PCInitiate or a PCUpd that the PCC has yet to answer.
type order struct {
	name    string
	srp     uint32
	removal bool
	held    bool            // it was sent while the PCC was overwhelmed
	intent  *topologies.LSP // what the LSP is once the PCC agrees; nil leaves that as it is
	booked  ted.Reservation // held meanwhile, beside that of the old path
	done    chan error      // gets the answer
	expiry  *time.Timer
}

// orders are guarded by their peer's lock.
type orders struct {
	lastSRP uint32
	bySRP   map[uint32]*order
	byName  map[string][]*order // oldest first
}

func newOrders() orders { return orders{bySRP: map[uint32]*order{}, byName: map[string][]*order{}} }

// issue sends the message that build makes for an SRP-ID-number. The caller holds mu.
func (p *peer) issue(o *order, build func(srp uint32) pcep.Message) *order {
	p.orders.lastSRP = p.orders.lastSRP%(math.MaxUint32-1) + 1 // both extremes are reserved (RFC 8231, section 7.2)
	o.srp, o.held, o.done = p.orders.lastSRP, p.hold.Active(), make(chan error, 1)
	p.orders.bySRP[o.srp], p.orders.byName[o.name] = o, append(p.orders.byName[o.name], o)
	p.server.ted.Reserve(ted.Reservation{}, o.booked)
	o.expiry = time.AfterFunc(patience, func() { p.locked(func() { p.expire(o) }) })
	if err := p.session.Send(build(o.srp)); err != nil {
		p.finish(o, p.endError(o.name, err))
	}
	return o
}

// expire ends an order that has had its time. FRR, for one, ignores a PCInitiate that clashes with a policy of its own.
func (p *peer) expire(o *order) {
	if p.orders.bySRP[o.srp] == o {
		p.giveUp(o, fmt.Errorf("%s did not answer within %v", p.name, patience))
	}
}

func (p *peer) giveUp(o *order, err error) {
	p.emit(o.name, events.NoAnswer{Reason: err.Error()})
	p.finish(o, err)
}

func (p *peer) finish(o *order, err error) {
	o.expiry.Stop()
	delete(p.orders.bySRP, o.srp)
	p.orders.byName[o.name] = slices.DeleteFunc(p.orders.byName[o.name], func(other *order) bool { return other == o })
	if len(p.orders.byName[o.name]) == 0 {
		delete(p.orders.byName, o.name)
	}
	switch intent := p.server.intents.at(p.node, o.name); {
	case err == nil && o.removal && intent != nil:
		p.server.intents.remove(intent)
	case err == nil && o.intent != nil && o.intent.Initiator == topologies.ByPCE:
		p.server.intents.put(o.intent)
	}
	p.server.ted.Reserve(o.booked, ted.Reservation{})
	p.releaseSlot(o.name)
	o.done <- err
}

// answered ends the order that a report answers, and reports whether it was
// refused. A PCC may answer only the last of several (RFC 8231, section 6.1).
func (p *peer) answered(l *lsp, r *pcep.Report) (refused bool) {
	o := p.orders.bySRP[r.SRPID]
	if o == nil || o.removal && r.LSP.Error == 0 {
		return false
	}
	if l.name != o.name {
		p.giveUp(o, fmt.Errorf("%s answered with a report of another LSP, %q", p.name, l.name))
		return false
	}
	var err error
	if r.LSP.Error != 0 {
		err = &RefusedError{LSP: o.name, Peer: p.name, LSPError: r.LSP.Error, reason: r.LSP.Error.String()}
	} else if o.intent != nil {
		// The PCC's own LSP is its to define, once it has heard what an overwhelmed PCC is not told.
		if l.intent = o.intent; l.owner() == nil && !p.hold.Active() && !o.held {
			l.intent = nil
		}
		l.recheck = l.recheck || o.held
	}
	p.book(l) // before the order lets go, so that the bandwidth is never free
	waiting := p.orders.byName[o.name]
	for _, earlier := range slices.Clone(waiting[:slices.Index(waiting, o)+1]) {
		p.finish(earlier, err)
	}
	if err == nil {
		p.mark(l.name)
	}
	return err != nil
}

// refused handles one error of a PCErr.
func (p *peer) refused(e pcep.Error) {
	p.counters.Errors++
	var about []*order
	for _, id := range e.SRPIDs {
		if o := p.orders.bySRP[id]; o != nil && !slices.Contains(about, o) {
			about = append(about, o)
		}
	}
	var name string
	if e.LSP != nil {
		if name = e.LSP.Name; p.db.byID[e.LSP.ID] != nil {
			name = p.db.byID[e.LSP.ID].name
		}
	}
	if waiting := p.orders.byName[name]; len(e.SRPIDs) == 0 && len(waiting) > 0 {
		about = []*order{waiting[0]}
	}
	if len(about) == 0 {
		p.emit(name, speaker.ErrorEvent(p.server.codec, e.Code))
	}
	for _, o := range about {
		p.emit(o.name, speaker.ErrorEvent(p.server.codec, e.Code))
		p.finish(o, p.refusedWith(o.name, e.Code))
	}
}
