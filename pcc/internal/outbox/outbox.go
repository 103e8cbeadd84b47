// Package outbox decides when each LSP's measurements go to the PCE. It keeps
// to the node's report rate (draft-gandhi-pce-pm, section 12.5), keeps what
// cannot be sent, and catches up without a burst (section 10.1).
//
// An LSP has one waiting report, in which newer values replace older ones, and
// a few changes of its alarms, so memory does not grow with the length of a hold.
package outbox

import (
	"container/list"
	"time"

	"github.com/pceplab/pceplab/pm"
)

// Outbox is a plain function of its input and the time: it has no lock and no timer.
type Outbox[K comparable] struct {
	current func(K) pm.Report
	entries map[K]*entry[K]

	// The lanes, in the order that they are served.
	urgent, catchUp, routine list.List

	held    bool
	gap     time.Duration // between any two reports
	next    time.Time     // when the gap after the last report ends
	backlog backlog
}

type entry[K comparable] struct {
	key     K
	waiting pm.Report
	lane    *list.List // nil unless it is queued
	place   *list.Element
	owed    bool // the PCE may have missed something, so all current values are to be sent

	alarms        alarms
	changes       changes
	changed, sent time.Time // when the alarms last changed, and when a report last left
}

// New returns an outbox that is held. It lets perSecond reports out, or any
// number if that is 0. current returns an LSP's latest measurements. Outboxes
// with different numbers catch up out of step with each other.
func New[K comparable](perSecond, number int, current func(K) pm.Report) *Outbox[K] {
	o := &Outbox[K]{current: current, entries: map[K]*entry[K]{}, held: true, backlog: newBacklog(number)}
	if perSecond > 0 {
		o.gap = (time.Second + time.Duration(perSecond) - 1) / time.Duration(perSecond)
	}
	return o
}

func (o *Outbox[K]) entry(key K) *entry[K] {
	if o.entries[key] == nil {
		o.entries[key] = &entry[K]{key: key}
	}
	return o.entries[key]
}

// Offer takes a report that is due.
func (o *Outbox[K]) Offer(now time.Time, key K, report pm.Report) {
	e := o.entry(key)
	e.waiting = merge(e.waiting, report)
	before := e.alarms
	e.alarms = before.after(report)
	if e.alarms != before {
		e.changed = now
		e.changes.add(before.changed(e.alarms, report))
	}
	switch {
	case o.held || e.lane == &o.urgent:
	case e.alarms != before:
		e.move(&o.urgent)
	case o.backlog.owed > 0 && e.lane != &o.routine:
		e.move(&o.catchUp)
	default:
		e.move(&o.routine)
	}
}

// Forget drops what is kept for an LSP that is gone, or is no longer measured.
func (o *Outbox[K]) Forget(key K) {
	if e := o.entries[key]; e != nil {
		o.settle(e)
		delete(o.entries, key)
	}
}

// settle takes an entry out of its lane, and off the backlog.
func (o *Outbox[K]) settle(e *entry[K]) {
	e.move(nil)
	if e.owed {
		e.owed = false
		o.backlog.owed--
	}
}

func (e *entry[K]) move(lane *list.List) {
	if e.lane == lane {
		return
	}
	if e.lane != nil {
		e.lane.Remove(e.place)
	}
	e.lane = lane
	if lane != nil {
		e.place = lane.PushBack(e)
	}
}

// Due returns when Next will have a report, if any is queued.
func (o *Outbox[K]) Due() (time.Time, bool) {
	if o.urgent.Len()+o.routine.Len() == 0 && o.backlog.next.After(o.next) {
		return o.backlog.next, o.catchUp.Len() > 0
	}
	return o.next, o.urgent.Len()+o.catchUp.Len()+o.routine.Len() > 0
}

// Next returns one LSP's reports to send now, if there are any: the changes that
// are over, oldest first, and then its present values.
func (o *Outbox[K]) Next(now time.Time) (key K, reports []pm.Report) {
	var first *list.Element
	switch {
	case now.Before(o.next):
	case o.urgent.Len() > 0:
		first = o.urgent.Front()
	case o.catchUp.Len() > 0 && !now.Before(o.backlog.next):
		first = o.catchUp.Front()
		o.backlog.next = now.Add(o.backlog.gap)
	default:
		first = o.routine.Front()
	}
	if first == nil {
		return key, nil
	}
	e := first.Value.(*entry[K])
	if e.owed {
		e.waiting = refresh(e.waiting, o.current(e.key))
	}
	lane := e.lane
	o.settle(e)
	var report pm.Report
	report, e.waiting = split(e.waiting)
	if !e.waiting.Empty() {
		e.lane, e.place = lane, lane.PushFront(e)
	}
	reports = append(e.changes.take(now), report)
	e.sent, o.next = now, now.Add(time.Duration(len(reports))*o.gap)
	return e.key, reports
}
