package rules

import (
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxRemembered bounds the LSPs, the requests and the SRP-ID-numbers of a session. Beyond it, the judge starts afresh.
const maxRemembered = 1 << 18

// session is what the messages so far have established.
type session struct {
	Config
	ends         [2]end // by role
	excusedUntil time.Time
	sync         syncState
	ended        bool

	lsps     map[pcep.PLSPID]*lsp
	names    map[string]*lsp // the LSPs that certainly exist
	requests map[uint32]*request
	commands map[uint32]*command // by SRP-ID-number

	members    map[pcep.AssociationGroup][]*lsp
	candidates map[candidate]*lsp
	unchecked  map[*lsp]bool // placed in a strict group, in a conflict that the PCE still has time to resolve
	// overridesMultipath says that the PCC has given some LSP a multipath capability of its own.
	overridesMultipath bool
	// dropsInitiations says that the PCC has reached a limit, and may ignore them (RFC 8281, section 5.3).
	dropsInitiations bool
	// lastRefusal is when the PCC last sent a PCErr that may answer any command before it.
	lastRefusal time.Time
}

// end is one speaker.
type end struct {
	complete bool // everything that it sent was seen
	fresh    bool // it has sent nothing yet

	open   *pcep.Open // nil if it was not seen
	extras openExtras
	opened time.Time
	// acknowledged says that it has accepted the peer's Open, and refused that it has sent a PCErr.
	acknowledged, refused bool
	closed                time.Time // when it sent a Close

	last       time.Time // its latest message
	nearlyDead time.Time // when a message last ended a silence as long as its DeadTimer
	silence    *Rule     // that the present silence has already broken
	due        time.Time // nothing that it owes is late before then; zero if it owes nothing

	overwhelm overwhelmState
}

// owes makes sure that the end's deadlines are looked at by a time.
func (e *end) owes(by time.Time) { e.due = earliest(e.due, by) }

// syncState is how far state synchronization has come (RFC 8231, section 5.6).
type syncState struct {
	over   bool      // the marker has come, or has been missed
	marked bool      // the marker was seen
	last   time.Time // of the PCC's latest report, or of its acknowledgment of the Open
}

// lsp is what a PCC has reported under one PLSP-ID.
type lsp struct {
	name      string
	tail      netip.Addr
	dataplane te.Dataplane
	state     pcep.LSPState
	ero, rro  pcep.Route
	asked     *pcep.Attributes // its constraints, while it waits for a first path

	delegated bool
	created   bool // it has the C flag
	initiated bool // by a PCInitiate of this session
	returned  bool // the PCE has given the delegation back

	appeared time.Time
	revoked  time.Time // when it was last delegated; zero if it never was
	removed  time.Time // zero while it exists

	instances speaker.InstancesWithAttributes
	// lingers says that it has had several instances, of which one may be left though it seems removed.
	lingers bool

	tunnel    pcep.Identifiers
	lists     []pcep.SegmentList
	xro       *pcep.XRO // of its latest report
	xroSince  time.Time
	color     te.Color
	candidate candidate
	groups    []membership

	strict      strictness // of its reports
	strictSince time.Time
	given       givenPath
	placed      *placed // nil unless it counts in a strict group

	unanswered []*command
	meter      *meter // nil unless it is measured
}

// givenPath is the route that the PCE last gave an LSP. It has no ports unless they are certain.
type givenPath struct {
	ero   pcep.Route
	ports []*topologies.Port
	under strictness // what the PCE knew of the LSP's group when it gave the route
}

func (l *lsp) exists() bool { return l != nil && l.removed.IsZero() }

// nameOf names the LSP of an LSP object for a breach.
func (s *session) nameOf(object pcep.LSP) string {
	if l := s.lsps[object.ID]; l.exists() && l.name != "" {
		return l.name
	}
	return object.Name
}

// isUp reports whether each end has accepted the other's Open.
func (s *session) isUp() bool { return s.ends[pcep.PCC].acknowledged && s.ends[pcep.PCE].acknowledged }

// knowsEveryLSP reports whether an LSP that was not reported does not exist.
func (s *session) knowsEveryLSP() bool {
	return s.ends[pcep.PCC].complete && s.sync.marked && !s.mayAbridgeSync()
}

// mayAbridgeSync reports whether the session may use RFC 8232, which changes the rules of synchronization.
func (s *session) mayAbridgeSync() bool {
	mayHave := func(e *end) bool { return e.open == nil || e.extras.syncOptions }
	return mayHave(&s.ends[pcep.PCC]) && mayHave(&s.ends[pcep.PCE])
}

// missed drops all that a message which was not seen could have changed.
func (s *session) missed(role pcep.Role) {
	e := &s.ends[role]
	e.complete, e.fresh, e.last, e.overwhelm = false, false, time.Time{}, overwhelmState{}
	if role == pcep.PCC {
		s.sync.over = true
	}
	s.forget()
}

// forget empties the tables. What an end sent earlier is then as good as not seen.
func (s *session) forget() {
	if len(s.lsps)+len(s.requests) > 0 {
		s.ends[pcep.PCC].complete = false
	}
	if len(s.commands) > 0 {
		s.ends[pcep.PCE].complete = false
	}
	for _, l := range s.lsps {
		s.unplace(l)
	}
	s.members, s.candidates, s.unchecked = map[pcep.AssociationGroup][]*lsp{}, map[candidate]*lsp{}, map[*lsp]bool{}
	s.lsps, s.names = map[pcep.PLSPID]*lsp{}, map[string]*lsp{}
	s.requests, s.commands = map[uint32]*request{}, map[uint32]*command{}
}

func (s *session) bound() {
	if max(len(s.lsps), len(s.requests), len(s.commands)) > maxRemembered {
		s.forget()
	}
}
