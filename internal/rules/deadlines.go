package rules

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/pcep"
)

var (
	openUnanswered       = must("rfc5440/6.2/open-unanswered", "An Open is answered with a Keepalive or a PCErr.")
	keepaliveLate        = should("rfc5440/7.3/keepalive", "A speaker is silent for no longer than the Keepalive in its Open.")
	pastDeadTimer        = must("rfc5440/7.3/silent", "A speaker that sends Keepalives is not silent for its whole DeadTimer.")
	updateUnanswered     = must("rfc8231/6.2/unanswered", "An update is answered with a report or a PCErr that has its SRP-ID-number.")
	initiationUnanswered = must("rfc8281/5.3/unanswered", "An initiation is answered with a report or a PCErr that has its SRP-ID-number.")
)

const (
	// patience is how long an answer may take where no RFC says. It is the length of the KeepWait timer.
	patience = time.Minute
	// timerSlack is how far a timer may be off. Speakers count in whole seconds.
	timerSlack = 2 * time.Second
)

// deadlines holds the rules that a speaker breaks by sending nothing.
type deadlines struct{ turn }

// judge blames what is late, once, and notes when the next thing will be.
func (d deadlines) judge() {
	d.own.due = time.Time{}
	if !d.own.closed.IsZero() || !d.peer.closed.IsZero() {
		return
	}
	// If both ends have fallen silent, the network or the observer has stalled.
	isSilent := func(e *end) bool {
		due := e.keepaliveDue()
		return !due.IsZero() && d.now.After(due.Add(-timerSlack/2)) && e.silence == nil
	}
	if isSilent(d.own) && isSilent(d.peer) {
		d.excusedUntil = latest(d.excusedUntil, d.now.Add(timerSlack))
	}
	d.judgeKeepalives()
	if d.own.complete && d.own.open != nil && d.peer.open != nil && !d.own.acknowledged && !d.own.refused && d.isLate(d.peer.opened.Add(patience)) {
		d.late(openUnanswered, "the peer's Open came %v ago", d.since(d.peer.opened))
		d.own.refused = true
	}
	if d.from == pcep.PCC {
		d.judgeSynchronization()
		d.judgeCommands()
		for _, l := range d.lsps {
			measurements{d.about(l.name)}.judgeSilence(l)
		}
	} else {
		disjoint(d).judgeSettled()
	}
	// Each look takes time for every LSP, so deadlines that lie close together share one.
	if !d.own.due.IsZero() {
		d.own.due = latest(d.own.due, d.now.Add(Crossing))
	}
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// isLate reports whether a deadline has passed. If not, it has the deadline looked at again. The zero Time never passes.
func (t turn) isLate(deadline time.Time) bool {
	if deadline.IsZero() || !t.now.After(deadline) {
		t.own.owes(deadline)
		return false
	}
	return true
}

// late blames the speaker unless the network may be the cause.
func (t turn) late(rule *Rule, format string, args ...any) {
	t.check(t.isTimely(), rule, format, args...)
}

// keepaliveDue returns when an end's next message is late, or the zero Time if it never is.
func (e *end) keepaliveDue() time.Time {
	if e.open == nil || e.open.Keepalive == 0 || !e.acknowledged || e.last.IsZero() {
		return time.Time{}
	}
	return e.last.Add(e.open.Keepalive + max(timerSlack, e.open.Keepalive/10))
}

func (d deadlines) judgeKeepalives() {
	if d.own.silence == pastDeadTimer || !d.isLate(d.own.keepaliveDue()) || !d.isUp() {
		return
	}
	open := d.own.open
	switch {
	case open.DeadTimer > open.Keepalive && d.isLate(d.own.last.Add(open.DeadTimer)):
		d.late(pastDeadTimer, "it has sent nothing for %v, and its DeadTimer is %v", d.since(d.own.last), open.DeadTimer)
		d.own.silence = pastDeadTimer
	case d.own.silence == nil:
		d.late(keepaliveLate, "it has sent nothing for %v, and its Keepalive is %v", d.since(d.own.last), open.Keepalive)
	}
	if d.own.silence == nil && d.isTimely() {
		d.own.silence = keepaliveLate
	} else if d.own.silence == nil {
		d.own.owes(d.excusedUntil)
	}
}

func (d deadlines) judgeSynchronization() {
	if d.awaitsSync() && d.isLate(d.sync.last.Add(patience)) {
		d.late(syncMarker, "no marker has ended the synchronization, and the last report was %v ago", d.since(d.sync.last))
		d.sync.over = true
	}
}

func (d deadlines) judgeCommands() {
	var late []uint32
	for id, c := range d.commands {
		if c.owed && c.sent.After(d.lastRefusal) && d.isLate(c.sent.Add(patience)) {
			late = append(late, id)
		}
	}
	slices.Sort(late)
	for _, id := range late {
		c := d.commands[id]
		rule := initiationUnanswered
		if c.kind == update {
			rule = updateUnanswered
		}
		d.about(c.name).late(rule, "SRP-ID-number %d has had no answer for %v", id, d.since(c.sent))
		c.owed = false
	}
}
