package pce

import (
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// Status is a server at one moment.
type Status struct {
	Overwhelmed bool            `json:"overwhelmed"`
	Sessions    []SessionStatus `json:"sessions"` // by peer
	LSPs        []LSPStatus     `json:"lsps"`     // by peer, then by PLSP-ID
}

// SessionStatus is one established session.
type SessionStatus struct {
	Peer        string   `json:"peer"`
	Address     string   `json:"address"`
	Synced      bool     `json:"synced"`
	Overwhelmed bool     `json:"overwhelmed"` // whether the peer is overwhelmed
	LSPs        int      `json:"lsps"`
	Counters    Counters `json:"counters"`
}

// LSPStatus is what a PCC last reported of one LSP. The measurements are from its present path.
type LSPStatus struct {
	Name      string          `json:"name"`
	Peer      string          `json:"peer"`
	PLSPID    uint32          `json:"plsp_id"`
	Dataplane te.Dataplane    `json:"dataplane"`
	State     events.LSPState `json:"state"`
	Delegated bool            `json:"delegated"`
	Path      []string        `json:"path,omitempty"` // node names from head to tail

	Delay     []events.Delay    `json:"delay,omitempty"`
	Loss      *events.Loss      `json:"loss,omitempty"`
	Bandwidth *events.Bandwidth `json:"bandwidth,omitempty"`
	Liveness  *events.Liveness  `json:"liveness,omitempty"`
	SLO       *events.SLO       `json:"slo,omitempty"`

	// A candidate path of an SR Policy has a color and a preference.
	Color      te.Color       `json:"color,omitempty"`
	Preference *te.Preference `json:"preference,omitempty"`
	BindingSID events.SID     `json:"binding_sid,omitempty"`
	// Lists are those of an LSP that has several, which then has no Path.
	Lists []ListStatus `json:"lists,omitempty"`
}

// ListStatus is one of an LSP's several segment lists, with its own measurements.
type ListStatus struct {
	PathID te.PathID       `json:"path_id"`
	State  events.LSPState `json:"state"`
	Weight uint32          `json:"weight"`
	Path   []string        `json:"path,omitempty"` // node names from head to tail

	Delay     []events.Delay    `json:"delay,omitempty"`
	Loss      *events.Loss      `json:"loss,omitempty"`
	Bandwidth *events.Bandwidth `json:"bandwidth,omitempty"`
	Liveness  *events.Liveness  `json:"liveness,omitempty"`
}

// Counters count within one session (draft-gandhi-pce-pm, section 12.2).
// A message about several LSPs counts once for each.
type Counters struct {
	Reports     uint64 `json:"reports"`
	Requests    uint64 `json:"requests"`
	Errors      uint64 `json:"errors"` // received
	Initiations uint64 `json:"initiations"`
	Updates     uint64 `json:"updates"`

	AttributesSent     FeatureCounts `json:"attributes_sent"`
	AttributesReceived FeatureCounts `json:"attributes_received"`
	Measurements       FeatureCounts `json:"measurements"`

	// Ignored counts the reports whose measurements came while the PCE was overwhelmed, or beyond its limit of LSPs.
	Ignored uint64 `json:"ignored"`
}

// FeatureCounts count the messages that carried each feature.
type FeatureCounts struct {
	Delay     uint64 `json:"delay"`
	Loss      uint64 `json:"loss"`
	Bandwidth uint64 `json:"bandwidth"`
	Liveness  uint64 `json:"liveness"`
}

func (c *FeatureCounts) addConfig(m pm.Config) {
	c.add(m.Delay != nil, m.Loss != nil, m.Bandwidth != nil, m.Liveness != nil)
}

func (c *FeatureCounts) addReport(m pm.Report) {
	c.add(m.Delay != nil, m.Loss != nil, m.Bandwidth != nil, m.Liveness != 0)
}

func (c *FeatureCounts) add(carried ...bool) {
	for i, count := range [...]*uint64{&c.Delay, &c.Loss, &c.Bandwidth, &c.Liveness} {
		if carried[i] {
			*count++
		}
	}
}

// Status returns the sessions and their LSPs.
func (s *Server) Status() Status {
	status := Status{Sessions: []SessionStatus{}, LSPs: []LSPStatus{}}
	s.monitor.Observe(func(state overwhelm.State) { status.Overwhelmed = state.Active })
	for _, p := range s.peers.list() {
		p.locked(func() {
			status.Sessions = append(status.Sessions, SessionStatus{
				Peer: p.name, Address: p.wire.RemoteAddr().String(), Synced: p.isSynced(),
				Overwhelmed: p.hold.Active(), LSPs: p.lsps.Len(), Counters: p.counters,
			})
			for _, l := range p.lsps.All() {
				status.LSPs = append(status.LSPs, lspStatus(p.name, l))
			}
		})
	}
	return status
}

func lspStatus(peer string, l *lspdb.LSP) LSPStatus {
	m := speaker.MeasurementsOf(l.Latest, l.Attributes.Measure)
	s := LSPStatus{
		Name: l.Name, Peer: peer, PLSPID: uint32(l.ID), Dataplane: l.Dataplane,
		State: events.LSPState(l.State.String()), Delegated: l.Delegated, Path: speaker.NodeNames(l.Path),
		Delay: m.Delay, Loss: m.Loss, Bandwidth: m.Bandwidth, Liveness: m.Liveness,
	}
	if l.SLO != nil && l.SLO.Verdict.State != "" {
		s.SLO = new(l.SLO.Verdict)
	}
	if path := l.CandidatePath(); path.Color != 0 {
		s.Color, s.Preference = path.Color, new(path.Preference)
	}
	if !l.Binding.IsZero() {
		s.BindingSID = events.SID(l.Binding.String())
	}
	if l.IsMultipath() {
		s.Path, s.Lists = nil, listStatuses(l)
	}
	return s
}

func listStatuses(l *lspdb.LSP) (statuses []ListStatus) {
	for i := range l.Lists {
		list := &l.Lists[i]
		if list.Reverse {
			continue
		}
		m := speaker.MeasurementsOf(list.Latest, l.Attributes.Measure)
		statuses = append(statuses, ListStatus{
			PathID: list.ID, State: events.LSPState(list.State.String()), Weight: list.Weight,
			Path:  speaker.NodeNames(list.Path),
			Delay: m.Delay, Loss: m.Loss, Bandwidth: m.Bandwidth, Liveness: m.Liveness,
		})
	}
	return statuses
}
