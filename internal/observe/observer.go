// Package observe makes events from PCEP sessions, whoever is at either end, and
// has package rules judge them. The messages come from an embedded speaker
// (witness.go) or from captured packets (capture.go).
package observe

import (
	"maps"
	"math"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Speaker is one end of a session.
type Speaker struct {
	Name  string
	Node  *topologies.Node // nil unless it is a PCC in the network
	Codec *pcep.Codec
	// Embedded says that it makes its own events of its sessions and its decisions.
	Embedded bool
	// Witnessed says that it hands its messages to Observer.Witness.
	Witnessed bool
}

// Message is one message as it was seen.
type Message struct {
	From, To *Speaker
	Data     []byte // the receiver may keep it
	// LSPs names the LSP of each LSP object, or is empty for one that has no name yet.
	LSPs []string
}

// Config describes an Observer. Its functions may be called concurrently and
// under a speaker's lock, so they must not block.
type Config struct {
	Network *netstate.Network // nil leaves paths unnamed and unjudged
	// Identify says who has an address.
	Identify func(pcep.Role, netip.Addr) *Speaker
	// Live says that the sessions happen now, so that a timer finds what is overdue.
	Live bool

	Events   func(events.Event)
	Messages func(Message) // may be nil
	Follower Follower      // may be nil
}

// Follower is told the state of the sessions, where events tell only its changes.
// It hears of a report before the events of that report are made. The ends are by role.
type Follower interface {
	SessionUp(ends [2]*Speaker)
	// SessionEnded is called only for a session that has been up.
	SessionEnded(ends [2]*Speaker)
	Reported(ends [2]*Speaker, l LSP)
}

// nobody follows the sessions of an observer that has no Follower.
type nobody struct{}

func (nobody) SessionUp([2]*Speaker)     {}
func (nobody) SessionEnded([2]*Speaker)  {}
func (nobody) Reported([2]*Speaker, LSP) {}

// Observer follows any number of sessions. It is safe for concurrent use.
type Observer struct {
	config     Config
	limiter    *limiter
	copies     *copies
	placements rules.Placements

	mu        sync.Mutex
	sessions  map[*session]bool
	shared    map[netip.AddrPort]*watcher // the ends that wait for the other end's witness, by the PCC's address
	disturbed map[string]bool             // by the PCC's name

	latestMu sync.Mutex
	latest   map[*topologies.Node][]*session // the last that came up with each of a node's PCEs, oldest first
}

// New returns an observer that has seen nothing.
func New(config Config) *Observer {
	if config.Follower == nil {
		config.Follower = nobody{}
	}
	return &Observer{
		config: config, limiter: newLimiter(config.Events), copies: newCopies(),
		sessions: map[*session]bool{}, shared: map[netip.AddrPort]*watcher{}, disturbed: map[string]bool{},
		latest: map[*topologies.Node][]*session{},
	}
}

// Flush makes an event of the repeats that have been held back, and lets the next ones through.
func (o *Observer) Flush() { o.limiter.flush() }

// Disturb says that the network has been told to delay or drop a PCC's messages.
// From then on, nobody in its sessions is blamed for when a message comes.
func (o *Observer) Disturb(pcc string) {
	o.mu.Lock()
	o.disturbed[pcc] = true
	o.mu.Unlock()
	for _, s := range o.list() {
		if s.ends[pcep.PCC].Name == pcc {
			s.excuse(forever)
		}
	}
}

var forever = time.Unix(math.MaxInt32<<8, 0)

// Close stops the timers. The speakers must have stopped.
func (o *Observer) Close() {
	for _, s := range o.list() {
		s.stop()
	}
	o.Flush()
}

func (o *Observer) list() []*session {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Collect(maps.Keys(o.sessions))
}

// add begins a session. The caller holds mu.
func (o *Observer) add(ends [2]*Speaker, rolesGuessed bool) *session {
	s := newSession(o, ends, rolesGuessed)
	if o.disturbed[ends[pcep.PCC].Name] {
		s.judge.Excuse(forever)
	}
	o.sessions[s] = true
	return s
}

func (o *Observer) remove(s *session) {
	s.stop()
	o.mu.Lock()
	defer o.mu.Unlock()
	delete(o.sessions, s)
}
