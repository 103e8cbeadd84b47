package pcc

import (
	"context"
	"fmt"
	"net"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker/timer"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// PCE is one of several PCEs that a client has sessions with.
type PCE struct {
	Name string
	// Dial connects to the PCE, with its TCP-MD5 key if it has one. The client adds TLS.
	Dial func(context.Context) (net.Conn, error)
	TLS  *topologies.TLS // nil takes the node's
}

// peer is a PCE, and what the client keeps of it from one session to the next.
type peer struct {
	PCE
	session  *session // nil while there is none
	reporter *reporter

	// redelegation runs while the PCE has no session, and its LSPs still wait for
	// it (RFC 8231, section 5.7.2.2). It also runs from the client's start.
	redelegation *timer.Timer
	contacted    bool // it has had a session

	lastRequestID uint32
}

// peers are a client's PCEs, in its order of preference.
type peers []*peer

func newPeers(c *core) peers {
	given := c.config.PCEs
	if len(given) == 0 {
		given = []PCE{{Name: topofile.PCEName(c.config.Node.Domain), Dial: c.config.Dial}}
	}
	all := make(peers, len(given))
	for i, pce := range given {
		all[i] = &peer{PCE: pce}
		all[i].reporter = newReporter(c, all[i])
	}
	return all
}

func (all peers) named(name string) (*peer, error) {
	for _, p := range all {
		if p.Name == name {
			return p, nil
		}
	}
	return nil, fmt.Errorf("the node has no PCE called %q", name)
}

// sessions yields the sessions that are up, in the order of preference.
func (all peers) sessions(yield func(*session) bool) {
	for _, p := range all {
		if p.session != nil && !yield(p.session) {
			return
		}
	}
}

// firstSession returns the preferred session of those that are up, or nil.
func (all peers) firstSession() *session {
	for s := range all.sessions {
		return s
	}
	return nil
}

// offer passes on measurements that are due.
func (all peers) offer(list *segmentList, measured pm.Report) {
	for _, p := range all {
		p.reporter.offer(list, measured)
	}
}

// forget drops a segment list's measurements that are waiting.
func (all peers) forget(list *segmentList) {
	for _, p := range all {
		p.reporter.outbox.Forget(list)
	}
}

// reference is an SRP-ID-number or a Request-ID-number, with the session in
// which alone it has a meaning. The zero reference is none.
type reference struct {
	session *session
	id      uint32
}

// in returns the number for a message of s, which is 0 in any other session.
func (r reference) in(s *session) uint32 {
	if r.session != s {
		return 0
	}
	return r.id
}
