package rules

import (
	"time"

	"github.com/pceplab/pceplab/pcep"
)

var (
	openFirst     = must("rfc5440/6.2/open-first", "The first message is an Open.")
	beforeUp      = must("rfc5440/6.2/acknowledge-first", "A speaker accepts the peer's Open with a Keepalive before it uses the session.")
	secondOpen    = should("rfc5440/6.2/second-open", "No Open is sent once the session is up.")
	earlyDeadTime = must("rfc5440/6.3/early-dead-timer", "A session is closed for the DeadTimer only once that has expired.")
	afterClose    = must("rfc5440/6.8/after-close", "A speaker sends nothing after it has received a Close.")
)

// lifetime holds the rules about a session's beginning and end.
type lifetime struct{ turn }

func (l lifetime) judge(m Message) {
	l.check(!l.peer.closed.IsZero() && l.hasHeard(l.peer.closed), afterClose,
		"the peer closed the session %v earlier", l.since(l.peer.closed))
	switch body := m.Body.(type) {
	case nil, *pcep.StartTLS:
	case *pcep.Open:
		l.check(l.isUp(), secondOpen, "the session is up already")
		l.own.complete = l.own.complete || l.own.last.IsZero() && !l.own.acknowledged
	case *pcep.PCErr:
		l.own.refused = true
	case *pcep.Close:
		l.judgeClose(body)
		l.own.closed = l.now
	default:
		l.judgeUse(m.Frame.Type)
	}
	if _, secures := m.Body.(*pcep.StartTLS); !secures {
		l.own.fresh = false
		l.noteAlive()
	}
}

// judgeUse takes a Keepalive, or a message that needs an established session.
func (l lifetime) judgeUse(typ pcep.MessageType) {
	switch {
	case l.own.acknowledged:
		return
	case l.own.fresh:
		l.blame(openFirst, "its first message is a %v", typ)
	case l.own.complete && typ != pcep.TypeKeepalive:
		l.blame(beforeUp, "it sends a %v, and has not acknowledged the Open", typ)
	}
	l.own.acknowledged = true
	if l.from == pcep.PCC {
		l.sync.last = l.now
		l.own.owes(l.now.Add(patience))
	}
}

func (l lifetime) judgeClose(m *pcep.Close) {
	theirs := l.peer.open
	switch {
	case m.Reason != pcep.CloseDeadTimer || theirs == nil || !l.isUp():
	case theirs.Keepalive == 0:
		l.blame(earlyDeadTime, "the peer's Open says that it sends no Keepalives")
	case l.peer.complete && l.isTimely() && l.now.Sub(l.peer.last) < theirs.DeadTimer-timerSlack && l.hasHeard(l.peer.nearlyDead):
		l.blame(earlyDeadTime, "the peer's last message was %v earlier, and its DeadTimer is %v", l.since(l.peer.last), theirs.DeadTimer)
	}
}

func (l lifetime) noteAlive() {
	if open := l.own.open; open != nil && l.now.Sub(l.own.last) >= open.DeadTimer-timerSlack {
		l.own.nearlyDead = l.now
	}
	l.own.last, l.own.silence = l.now, nil
	l.own.owes(l.own.keepaliveDue())
}

// since rounds for a person.
func (t turn) since(then time.Time) time.Duration {
	return t.now.Sub(then).Round(100 * time.Millisecond)
}
