package observe

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// maxRemembered bounds the LSPs, the requests and the commands of a session. Beyond it, a table starts afresh.
const maxRemembered = 1 << 18

// narrator makes the events of one session. It has no lock.
type narrator struct {
	ends     [2]*Speaker
	network  *netstate.Network // may be nil
	events   func(events.Event)
	follower Follower
	copies   *copies

	opens        [2]*pcep.Open
	acknowledged [2]bool
	why          string // the session is about to end, if a message has said so
	synced       bool
	ended        bool
	reported     time.Time // when the latest report of an LSP came
	overwhelmed  time.Time // when the PCE said that it is; zero while it is not

	lsps     map[pcep.PLSPID]*lsp
	requests map[uint32]request
	commands map[uint32]string // from an unanswered SRP-ID-number to its LSP's name
}

func newNarrator(ends [2]*Speaker, config Config, copies *copies) *narrator {
	return &narrator{
		ends: ends, network: config.Network, events: config.Events, follower: config.Follower, copies: copies,
		lsps: map[pcep.PLSPID]*lsp{}, requests: map[uint32]request{}, commands: map[uint32]string{},
	}
}

// emit makes an event that belongs to the end that has a role.
func (n *narrator) emit(at pcep.Role, lsp string, body events.Body) {
	n.events(events.Event{At: n.ends[at].Name, Peer: n.ends[other(at)].Name, LSP: lsp, Body: body})
}

// infer makes an event that an embedded speaker makes by itself, and knows more about.
func (n *narrator) infer(at pcep.Role, lsp string, body events.Body) {
	if !n.ends[at].Embedded {
		n.emit(at, lsp, body)
	}
}

func remember[K comparable, V any](table map[K]V, key K, value V) {
	if len(table) == maxRemembered {
		clear(table)
	}
	table[key] = value
}

func (n *narrator) message(from pcep.Role, now time.Time, body pcep.Message) {
	if body == nil {
		return
	}
	if role, only := rules.Sender(body.MessageType()); only && role != from {
		return
	}
	switch m := body.(type) {
	case *pcep.Open:
		n.opens[from] = m
	case *pcep.Keepalive:
		n.acknowledge(from)
	case *pcep.Close:
		n.why = fmt.Sprintf("closed by %s: %v", n.ends[from].Name, m.Reason)
	case *pcep.PCErr:
		for _, e := range m.Errors {
			n.tellError(from, e)
		}
	case *pcep.PCNtf:
		for _, notification := range m.Notifications {
			n.tellNotification(from, now, notification)
		}
	case *pcep.PCRpt:
		reports{n, now}.tell(m)
	case *pcep.PCReq:
		paths{n}.tellRequests(m)
	case *pcep.PCRep:
		paths{n}.tellReplies(m)
	case *pcep.PCUpd:
		paths{n}.tellUpdates(m)
	case *pcep.PCInitiate:
		for _, initiation := range m.Initiations {
			remember(n.commands, initiation.SRPID, n.nameOf(initiation.LSP))
		}
	}
}

func (n *narrator) isUp() bool { return n.acknowledged[pcep.PCC] && n.acknowledged[pcep.PCE] }

func (n *narrator) acknowledge(from pcep.Role) {
	wasUp := n.isUp()
	n.acknowledged[from] = true
	if !wasUp && n.isUp() {
		n.why = ""
		if !n.ended {
			n.copies.count(n.ends[pcep.PCC].Name, 1)
			n.follower.SessionUp(n.ends)
		}
		n.infer(pcep.PCE, "", events.Session{State: events.SessionUp})
		n.infer(pcep.PCC, "", events.Session{State: events.SessionUp})
	}
}

func (n *narrator) end() {
	n.ended = true
	if n.isUp() {
		n.copies.count(n.ends[pcep.PCC].Name, -1)
		n.follower.SessionEnded(n.ends)
	}
	if n.opens == [2]*pcep.Open{} && n.why == "" {
		return // nothing was said, or nothing that could be read
	}
	down := events.Session{State: events.SessionDown, Reason: cmp.Or(n.why, pcep.ConnectionLost.String())}
	n.infer(pcep.PCE, "", down)
	n.infer(pcep.PCC, "", down)
}

// tellError makes an event for each request or command that an error is about, or else one.
func (n *narrator) tellError(from pcep.Role, e pcep.Error) {
	var subjects []string
	for _, id := range e.SRPIDs {
		if name, known := n.commands[id]; known && from == pcep.PCC {
			subjects = append(subjects, name)
			delete(n.commands, id)
		}
	}
	if len(subjects) == 0 {
		subjects = []string{n.subjectOf(e)}
	}
	body := speaker.ErrorEvent(n.ends[other(from)].Codec, e.Code)
	for _, name := range subjects {
		n.emit(other(from), name, body)
		// The embedded PCE tells of its own refusals, and the errors that it is sent are its events already.
		if !n.ends[pcep.PCE].Embedded || !n.ends[from].Embedded {
			n.emit(from, name, events.Refusal{Type: body.Type, Value: body.Value, Reason: n.ends[from].Codec.ErrorName(e.Code)})
		}
	}
	if !n.isUp() {
		n.why = fmt.Sprintf("refused by %s: PCErr %v %s", n.ends[from].Name, e.Code, body.Name)
	}
}

func (n *narrator) subjectOf(e pcep.Error) (name string) {
	for _, id := range e.RequestIDs {
		name = cmp.Or(n.requests[id].lsp, name)
	}
	if e.LSP != nil {
		return n.nameOf(*e.LSP)
	}
	return name
}

func (n *narrator) tellNotification(from pcep.Role, now time.Time, notification pcep.Notification) {
	switch {
	case notification.Kind != pcep.OverwhelmEntered && notification.Kind != pcep.OverwhelmCleared:
		return
	case from == pcep.PCC:
	case notification.Kind == pcep.OverwhelmEntered:
		n.overwhelmed = now
	default:
		n.overwhelmed = time.Time{}
	}
	n.emit(other(from), "", speaker.OverwhelmEvent(notification))
}

// nameOf returns the name of the LSP that an LSP object is about, or "".
func (n *narrator) nameOf(object pcep.LSP) string {
	if l := n.lsps[object.ID]; l != nil {
		return l.Name
	}
	return object.Name
}

// lspsOf names the LSP of each LSP object in a message that is yet to be told.
func (n *narrator) lspsOf(m rules.Message) (names []string) {
	for _, o := range m.Frame.Objects {
		if o.Class == pcep.ClassLSP {
			names = append(names, n.nameOf(rules.LSPOf(o)))
		}
	}
	return names
}

func (n *narrator) topology() *topologies.Topology {
	if n.network == nil {
		return nil
	}
	return n.network.Topology
}

func (n *narrator) nodeAt(address netip.Addr) *topologies.Node {
	if n.network == nil {
		return nil
	}
	return n.network.Topology.NodeAt(address)
}

// resolve returns nil unless the route makes a path in the network.
func (n *narrator) resolve(l *lsp, route pcep.Route) []*topologies.Port {
	segments, _ := route.Segments() // a route that cannot be read has none
	return n.follow(l.head, l.Tail, segments)
}

func (n *narrator) follow(head, tail *topologies.Node, segments []te.Segment) []*topologies.Port {
	if n.network == nil || head == nil {
		return nil
	}
	route, _ := n.network.Resolve(head, tail, segments) // with an error there are no ports
	return route.Ports
}

func (n *narrator) status() Status {
	s := Status{PCC: n.ends[pcep.PCC], PCE: n.ends[pcep.PCE], Opens: n.opens, Synced: n.synced}
	for _, id := range slices.Sorted(maps.Keys(n.lsps)) {
		s.LSPs = append(s.LSPs, n.lsps[id].snapshot())
	}
	return s
}
