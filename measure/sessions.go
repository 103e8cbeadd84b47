package measure

import (
	"net/netip"
	"time"
)

const (
	// sessionLife is REFWAIT (RFC 5357, section 4.2), which is above the longest transmit interval.
	sessionLife = 900 * time.Second
	// straggling is how long after a new start the probes of an old path may still arrive.
	straggling = 20 * time.Second
	// sessionsPerGeneration bounds the memory that senders can take.
	sessionsPerGeneration = 1 << 16
)

type sessionKey struct {
	from   netip.AddrPort
	to     netip.Addr
	id     uint32
	device int // tells the queriers apart that give no address
}

// session is what the far end remembers of one sender's probes.
type session struct {
	began     time.Time
	arrived   uint32
	sequence  uint32 // of the newest probe
	timestamp uint64
	recent    [16]uint64 // fingerprints, by their probes' numbers
}

// sessions numbers the probes that arrive. It forgets by generations, and so
// needs no timer. The zero value is ready for use.
type sessions struct {
	current, previous map[sessionKey]*session
	since             time.Time
}

// number returns how many probes of its session arrived before this one. A
// duplicate gets its original's number: a new one would pass for a lost reply.
func (t *sessions) number(key sessionKey, sequence uint32, timestamp uint64, now time.Time) uint32 {
	s := t.find(key, now)
	switch newer, higher := int64(timestamp-s.timestamp) > 0, int32(sequence-s.sequence) > 0; {
	case s.arrived == 0 || newer && !higher: // the sender has started, or started again
		*s = session{began: now, sequence: sequence, timestamp: timestamp}
	case newer:
		s.sequence, s.timestamp = sequence, timestamp
	case higher && timestamp != s.timestamp && now.Sub(s.began).Abs() < straggling:
		return s.arrived // it was sent before that
	}
	const kept = uint32(len(s.recent))
	fingerprint := timestamp + uint64(sequence)
	for back := range min(s.arrived, kept) {
		if number := s.arrived - 1 - back; s.recent[number%kept] == fingerprint {
			return number
		}
	}
	s.recent[s.arrived%kept] = fingerprint
	s.arrived++
	return s.arrived - 1
}

func (t *sessions) find(key sessionKey, now time.Time) *session {
	if t.current == nil || now.Sub(t.since) > sessionLife || len(t.current) >= sessionsPerGeneration {
		t.current, t.previous, t.since = map[sessionKey]*session{}, t.current, now
	}
	s := t.current[key]
	if s == nil {
		s = t.previous[key]
		if s == nil {
			s = new(session)
		}
		t.current[key] = s
	}
	return s
}
