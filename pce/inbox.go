package pce

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pcep"
)

// note records the requests of a PCReq as unanswered. The caller holds the peer's lock.
func (r *responder) note(m *pcep.PCReq) {
	for i := range m.Requests {
		r.cancelled[m.Requests[i].ID] = false
		if !m.Requests[i].Fragment {
			r.counters.Requests++
		}
	}
}

// cancel keeps requests from being answered (RFC 5440, section 7.14). The caller holds the peer's lock.
func (r *responder) cancel(ids []uint32) {
	for _, id := range ids {
		if _, unanswered := r.cancelled[id]; unanswered {
			r.cancelled[id] = true
		}
	}
}

// delivery is what the reader hands to the worker.
type delivery struct {
	*pcep.PCReq
	refused []uint32 // the requests that the codec refused, in this message or since the last

	fault *pcep.DecodeError // set if the delivery only tells of a refused request
}

// noteRefused has the worker cancel any set that waits for a request that the codec refused. The set's
// SVEC may be in the very message that is being decoded, so the next PCReq carries the number again.
func (r *responder) noteRefused(ctx context.Context, fault *pcep.DecodeError) {
	id := fault.RequestID
	if id == 0 {
		return
	}
	if len(r.refused) < maxWaiting {
		r.refused = append(r.refused, id)
	}
	r.deliver(ctx, delivery{PCReq: &pcep.PCReq{}, refused: []uint32{id}, fault: fault})
}

// enqueue hands a PCReq to the worker.
func (r *responder) enqueue(ctx context.Context, m *pcep.PCReq) {
	r.deliver(ctx, delivery{PCReq: m, refused: r.refused})
	r.refused = nil
}

// deliver waits if the worker is too far behind.
func (r *responder) deliver(ctx context.Context, d delivery) {
	select {
	case r.inbox <- d:
	case <-ctx.Done():
	}
}

// assemble returns the requests of a PCReq that are whole, or that it makes whole.
func (r *responder) assemble(d delivery, now time.Time) (whole []*pcep.Request) {
	if fault := d.fault; fault != nil {
		if r.fragments.isWaiting(fault.RequestID) {
			r.locked(func() { delete(r.cancelled, fault.RequestID) })
		}
		r.fragments.forget(fault.RequestID)
		if fault.Fragment {
			r.fragments.fail(fault.RequestID)
		}
	}
	for i := range d.Requests {
		piece := &d.Requests[i]
		if request := r.fragments.add(piece, now); request != nil {
			whole = append(whole, request)
		} else if !r.fragments.isWaiting(piece.ID) {
			r.locked(func() { delete(r.cancelled, piece.ID) })
		}
	}
	return whole
}

// expiry delivers the time when the first set or fragmented request runs out of it. With none waiting, it never does.
func (r *responder) expiry() <-chan time.Time {
	deadlines := append(r.sets.deadlines(), r.fragments.deadlines()...)
	if len(deadlines) == 0 {
		return nil
	}
	return time.After(time.Until(slices.MinFunc(deadlines, time.Time.Compare)))
}

// expire gives up the fragmented requests and the sets that have waited too long.
func (r *responder) expire(now time.Time) {
	failed := r.fragments.takeExpired(now)
	for _, id := range failed {
		r.answer(&question{Request: &pcep.Request{RP: pcep.RP{ID: id}}}, pcep.Reply{}, errFragments)
	}
	r.cancelBatches(append(r.sets.takeLacking(failed), r.sets.takeExpired(now)...))
}

var errFragments = &query.Error{
	Code: pcep.ErrFragmented,
	Reason: fmt.Sprintf("the last fragment did not come within %v, or more than %d fragments wait",
		fragmentTimer, maxFragments),
}
