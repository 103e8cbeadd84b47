package rules

import (
	"cmp"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Config describes a session.
type Config struct {
	Codecs  [2]*pcep.Codec    // by role
	Network *netstate.Network // nil leaves the paths unjudged
	Head    *topologies.Node  // the PCC; nil if it is not in the network
	// PolicyKnown says that Head's settings are the PCC's whole local policy, as they are for the embedded PCC.
	PolicyKnown bool
	// RolesGuessed says that nothing shows which end is the PCE.
	RolesGuessed bool
	// Placements may be shared by the sessions of several PCEs, which PCE tells apart. Nil gives the session its own.
	Placements *Placements
	PCE        string

	Report func(Breach)
}

// Judge follows one session. It has no lock and no timer: the time comes with each call.
type Judge struct{ s *session }

// NewJudge returns a judge that has seen nothing.
func NewJudge(config Config) Judge {
	s := &session{Config: config}
	s.Placements = cmp.Or(s.Placements, new(Placements))
	s.forget()
	return Judge{s}
}

// Connected says that the next message of a role is the first that it sent.
func (j Judge) Connected(role pcep.Role) {
	j.s.ends[role].complete, j.s.ends[role].fresh = true, true
}

// Missed says that something that a role sent may not have been seen.
func (j Judge) Missed(role pcep.Role) { j.s.missed(role) }

// Excuse says that the network may delay messages until a time, so that nobody is blamed for when they come.
func (j Judge) Excuse(until time.Time) {
	if until.After(j.s.excusedUntil) {
		j.s.excusedUntil = until
	}
}

// End says that the session is over, so that its LSPs no longer count in other sessions.
func (j Judge) End() {
	j.s.ended = true
	for _, l := range j.s.lsps {
		j.s.unplace(l)
	}
}

// Message judges the next message of a role.
func (j Judge) Message(from pcep.Role, now time.Time, m Message) {
	j.Elapse(from, now)
	t := turn{session: j.s, from: from, now: now, own: &j.s.ends[from], peer: &j.s.ends[other(from)]}
	form{t}.judge(m)
	lifetime{t}.judge(m)
	if t.isMisdirected(m.Body) {
		return
	}
	switch body := m.Body.(type) {
	case *pcep.Open:
		opening{t}.judge(body, m.Frame.Objects[0])
	case *pcep.PCReq:
		requests{t}.judgeRequests(body, m.Frame)
	case *pcep.PCRep:
		requests{t}.judgeReplies(body)
	case *pcep.PCRpt:
		reports{t}.judge(body, m.srps(len(body.Reports)))
	case *pcep.PCUpd:
		commands{t}.judgeUpdates(body, m.srps(len(body.Updates)))
	case *pcep.PCInitiate:
		commands{t}.judgeInitiations(body)
	case *pcep.PCErr:
		answers{t}.judgeErrors(body)
	case *pcep.PCNtf:
		measurements{t}.noteOverwhelm(body)
		for _, n := range body.Notifications {
			j.s.endRequests(n.RequestIDs)
		}
	}
	j.s.bound()
}

// Elapse says that a role has sent nothing more up to now, and judges what it owes by then.
func (j Judge) Elapse(role pcep.Role, now time.Time) {
	if own := &j.s.ends[role]; !own.due.IsZero() && now.After(own.due) {
		deadlines{turn{session: j.s, from: role, now: now, own: own, peer: &j.s.ends[other(role)], silence: true}}.judge()
	}
}

// Due returns the time before which Elapse has nothing to judge, or the zero Time if there is none.
func (j Judge) Due() time.Time { return earliest(j.s.ends[pcep.PCC].due, j.s.ends[pcep.PCE].due) }

// earliest takes the zero Time for never.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

func other(role pcep.Role) pcep.Role { return pcep.PCE - role }

// turn is one message being judged, or one look at a role's deadlines. The types
// that embed it each hold the rules about one subject.
type turn struct {
	*session
	from      pcep.Role
	now       time.Time
	own, peer *end
	subject   string // the LSP, once one is being judged
	silence   bool
}

func (t turn) about(lsp string) turn {
	t.subject = lsp
	return t
}

func (t turn) codec() *pcep.Codec { return t.Codecs[t.from] }

// check reports a breach by the sender if broken is true.
func (t turn) check(broken bool, rule *Rule, format string, args ...any) {
	if broken {
		t.blame(rule, format, args...)
	}
}

func (t turn) blame(rule *Rule, format string, args ...any) {
	t.Report(Breach{Rule: rule, By: t.from, LSP: t.subject, Text: fmt.Sprintf(format, args...), Silence: t.silence})
}

// Crossing is how long a message may take to reach a speaker and to be acted on.
const Crossing = time.Second

// isTimely reports whether the times of messages can be trusted.
func (t turn) isTimely() bool { return t.now.After(t.excusedUntil) }

// hasHeard reports whether the sender must know by now what the peer sent at a time.
func (t turn) hasHeard(sent time.Time) bool { return t.isTimely() && t.now.Sub(sent) > Crossing }

// eitherLacks reports whether an Open that was seen lacks a capability, and says whose.
func (t turn) eitherLacks(has func(*pcep.Open) bool) (whose string, lacks bool) {
	switch {
	case t.own.open != nil && !has(t.own.open):
		return "its own", true
	case t.peer.open != nil && !has(t.peer.open):
		return "the peer's", true
	}
	return "", false
}
