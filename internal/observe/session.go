package observe

import (
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/internal/speaker/timer"
	"github.com/pceplab/pceplab/pcep"
)

// session is one connection. It gives each message to the narrator, for its events, and to the judge.
type session struct {
	observer *Observer
	ends     [2]*Speaker // by role

	mu       sync.Mutex
	narrator *narrator
	judge    rules.Judge
	current  events.Deviation // where a breach is, while a message is being judged
	timer    *timer.Timer
	alarm    time.Time // when the timer runs
	stopped  bool
}

func newSession(o *Observer, ends [2]*Speaker, rolesGuessed bool) *session {
	s := &session{observer: o, ends: ends, narrator: newNarrator(ends, o.config, o.copies)}
	s.judge = rules.NewJudge(rules.Config{
		Codecs:  [2]*pcep.Codec{ends[pcep.PCC].Codec, ends[pcep.PCE].Codec},
		Network: o.config.Network, Head: ends[pcep.PCC].Node, RolesGuessed: rolesGuessed, Report: s.report,
		Placements: &o.placements, PCE: ends[pcep.PCE].Name, PolicyKnown: ends[pcep.PCC].Embedded,
	})
	return s
}

// place is where and when a message was seen.
type place struct {
	time   time.Time
	offset int64
	packet int
}

func other(role pcep.Role) pcep.Role { return pcep.PCE - role }

// message takes bytes that it may keep. The rules go by what the sender meant,
// and the events by what the receiver understands, which differ if their code points do.
func (s *session) message(from pcep.Role, at place, data []byte) {
	sender, receiver := s.ends[from], s.ends[other(from)]
	meant := rules.Read(sender.Codec, data)
	understood := meant
	if *receiver.Codec != *sender.Codec {
		understood = rules.Read(receiver.Codec, data)
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	s.current = events.Deviation{Message: meant.Type(), Offset: &at.offset, Packet: at.packet}
	if record := s.observer.config.Messages; record != nil {
		record(Message{From: sender, To: receiver, Data: data, LSPs: s.narrator.lspsOf(meant)})
	}
	s.judge.Message(from, at.time, meant)
	wasUp := s.narrator.isUp()
	s.narrator.message(from, at.time, understood.Body)
	if !wasUp && s.narrator.isUp() {
		s.observer.noteUp(s)
	}
	s.setTimer()
}

// report is called by the judge, under the lock.
func (s *session) report(b rules.Breach) {
	body := s.current
	body.Rule, body.Level, body.Text = b.Rule.ID, b.Rule.Level, b.Text
	if b.Silence {
		body.Message, body.Offset = "", nil
	}
	s.observer.limiter.add(events.Event{At: s.ends[other(b.By)].Name, Peer: s.ends[b.By].Name, LSP: b.LSP}, body)
}

// setTimer has the deadlines of a live session looked at when the first is due. The caller holds the lock.
func (s *session) setTimer() {
	due := s.judge.Due()
	if !s.observer.config.Live || s.stopped || due.IsZero() || s.timer != nil && !due.Before(s.alarm) {
		return
	}
	s.timer.Stop()
	s.alarm = due
	s.timer = timer.After(&s.mu, time.Until(due)+time.Millisecond, func() {
		now := time.Now()
		if now.Sub(due) > rules.Crossing {
			s.judge.Excuse(now.Add(rules.Crossing)) // this process has stalled, and has yet to read what came meanwhile
		}
		s.timer, s.current = nil, events.Deviation{}
		s.judge.Elapse(pcep.PCC, now)
		s.judge.Elapse(pcep.PCE, now)
		s.setTimer()
	})
}

// tell gives the judge a fact about the connection.
func (s *session) tell(packet int, fact func(rules.Judge)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current = events.Deviation{Packet: packet}
	fact(s.judge)
}

func (s *session) excuse(until time.Time) { s.tell(0, func(j rules.Judge) { j.Excuse(until) }) }

// stop says that the connection has ended. Messages that were on their way may still follow.
func (s *session) stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.stopped {
		s.stopped = true
		s.timer.Stop()
		s.judge.Excuse(forever)
		s.judge.End()
		s.narrator.end()
	}
}

func (s *session) status() (status Status, up bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.narrator.status(), s.narrator.isUp() && !s.stopped
}
