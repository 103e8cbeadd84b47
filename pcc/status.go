package pcc

import (
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// Status is a client at one moment.
type Status struct {
	Connected   bool        `json:"connected"`          // to any PCE
	Sessions    []string    `json:"sessions,omitempty"` // the PCEs that it is connected to, in its order of preference
	Held        bool        `json:"held"`               // a PCE is overwhelmed, and measurements wait
	Overwhelmed bool        `json:"overwhelmed"`        // whether this node is overwhelmed
	LSPs        []LSPStatus `json:"lsps"`
	Counters    Counters    `json:"counters"`
}

// LSPStatus is one LSP at one moment.
type LSPStatus struct {
	Name      string          `json:"name"`
	PLSPID    uint32          `json:"plsp_id"`
	Dataplane te.Dataplane    `json:"dataplane"`
	State     events.LSPState `json:"state"`
	Delegated bool            `json:"delegated"`
	Measure   pm.Config       `json:"-"`
	Latest    pm.Report       `json:"-"` // the last measurement interval of its first segment list

	DelegatedTo string        `json:"delegated_to,omitempty"` // the PCE's name
	Color       te.Color      `json:"color,omitempty"`
	Preference  te.Preference `json:"preference,omitempty"`
	BindingSID  te.SID        `json:"binding_sid,omitzero"`
}

// Counters count the draft's extensions over all of a client's sessions (section 12.2).
type Counters struct {
	Sent     Tally  `json:"sent"`
	Received Tally  `json:"received"`
	Ignored  uint64 `json:"ignored"` // requests whose attributes came while this node was overwhelmed
}

// Tally counts one direction. A message about several LSPs counts once for each.
type Tally struct {
	Opens         uint64 `json:"opens"`         // with a capability TLV
	Attributes    uint64 `json:"attributes"`    // requests and reports with an attributes TLV
	Reports       uint64 `json:"reports"`       // with a measurement object
	Notifications uint64 `json:"notifications"` // of the overwhelm state
}

func oneIf(happened bool) uint64 {
	if happened {
		return 1
	}
	return 0
}

// Status returns the client's state and counters.
func (c *Client) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.head.status()
}

func (h *headEnd) status() Status {
	status := Status{Counters: h.counters}
	status.Counters.Sent.Notifications = h.notificationsSent.Load()
	for s := range h.peers.sessions {
		status.Connected = true
		status.Sessions = append(status.Sessions, s.pce.Name)
		status.Held = status.Held || s.hold.Active()
		status.Overwhelmed = status.Overwhelmed || s.isOverwhelmed()
	}
	for _, l := range h.lsps.all() {
		status.LSPs = append(status.LSPs, l.status())
	}
	return status
}

func (l *lsp) status() LSPStatus {
	status := LSPStatus{
		Name: l.name, PLSPID: uint32(l.id), Dataplane: l.dataplane, State: events.LSPState(l.state().String()),
		Measure: l.Measure, Color: l.candidate.Color, Preference: l.candidate.Preference, BindingSID: l.bindingSID(),
	}
	if pce := l.delegatedTo(); pce != nil && pce.contacted {
		status.Delegated, status.DelegatedTo = true, pce.Name
	}
	if len(l.lists) > 0 {
		status.Latest = l.lists[0].latest()
	}
	return status
}
