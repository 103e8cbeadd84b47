// Package status gathers what the speakers of a lab, or a lone PCE, know at one moment.
package status

import (
	"maps"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// Status is what `pceplab status --json` prints, and what the metrics are made from.
type Status struct {
	Lab      string          `json:"lab"`
	T        float64         `json:"t"` // seconds on the lab's clock
	PCEs     []PCE           `json:"pces"`
	Sessions []Session       `json:"sessions"`
	LSPs     []pce.LSPStatus `json:"lsps"`
	Links    []Link          `json:"links"`
	Probes   *Probes         `json:"probes,omitempty"` // nil without a lab
}

// Probes count what the lab's nodes have sent, and how often the machine was too busy for it.
type Probes struct {
	Sent    uint64 `json:"sent"`
	Late    uint64 `json:"late"`    // of those sent
	Skipped uint64 `json:"skipped"` // not sent, since the next was already due
}

// PCE is an embedded PCE.
type PCE struct {
	Name        string `json:"name"`
	Overwhelmed bool   `json:"overwhelmed"`
}

// Session is a session that is up, or that the topology calls for.
type Session struct {
	Peer        string              `json:"peer"`
	PCE         string              `json:"pce"`
	State       events.SessionState `json:"state"`
	Overwhelmed bool                `json:"overwhelmed"` // the peer is
	LSPs        int                 `json:"lsps"`
	AtPCE       *pce.Counters       `json:"pce_counters,omitempty"` // nil unless that end is embedded
	AtPCC       *pcc.Counters       `json:"pcc_counters,omitempty"`
}

// Link is what is injected in one direction of a link.
type Link struct {
	events.Link
	Changed bool `json:"changed"` // it differs from the topology
}

// New joins the views of the embedded speakers. Where a PCE is not one of them,
// the wire's view counts, and without a session that of an embedded PCC.
func New(t *topologies.Topology, views scenarios.Status) Status {
	pces, pccs := views.PCEs, views.PCCs
	s := Status{PCEs: []PCE{}, Sessions: []Session{}, LSPs: []pce.LSPStatus{}, Links: []Link{}}
	up := map[[2]string]Session{}
	var heard [][2]string
	for _, name := range slices.Sorted(maps.Keys(pces)) {
		s.PCEs = append(s.PCEs, PCE{name, pces[name].Overwhelmed})
		s.LSPs = append(s.LSPs, pces[name].LSPs...)
		for _, session := range pces[name].Sessions {
			ends := [2]string{session.Peer, name}
			up[ends] = Session{session.Peer, name, events.SessionUp, session.Overwhelmed, session.LSPs, &session.Counters, nil}
			heard = append(heard, ends)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(views.Observed)) {
		s.LSPs = append(s.LSPs, views.Observed[name].LSPs...)
		for _, session := range views.Observed[name].Sessions {
			ends := [2]string{session.Peer, name}
			up[ends] = Session{session.Peer, name, events.SessionUp, pccs[session.Peer].Overwhelmed, session.LSPs, nil, nil}
			heard = append(heard, ends)
		}
	}
	for _, node := range t.Nodes {
		name := topofile.WholePCE
		if _, whole := pces[name]; !whole {
			name = topofile.PCEName(node.Domain)
		}
		_, ownPCE := pces[name]
		client, ownPCC := pccs[node.Name]
		session, isUp := up[[2]string{node.Name, name}]
		delete(up, [2]string{node.Name, name})
		switch {
		case isUp:
		case node.Program.Kind != topologies.Absent && (ownPCE || pccs != nil && node.Program.Kind != topologies.Embedded):
			session = Session{Peer: node.Name, PCE: name, State: events.SessionDown}
		case ownPCC:
			session = s.addFromPCC(node.Name, name, client)
		default:
			continue
		}
		if ownPCC {
			session.AtPCC = &client.Counters
		}
		s.Sessions = append(s.Sessions, session)
	}
	for _, ends := range heard {
		if stranger, left := up[ends]; left {
			s.Sessions = append(s.Sessions, stranger)
		}
	}
	return s
}

// addFromPCC adds a PCC's LSPs, and returns its session.
func (s *Status) addFromPCC(node, pceName string, client pcc.Status) Session {
	for _, l := range client.LSPs {
		m := speaker.MeasurementsOf(l.Latest, l.Measure)
		s.LSPs = append(s.LSPs, pce.LSPStatus{
			Name: l.Name, Peer: node, PLSPID: l.PLSPID, Dataplane: l.Dataplane, State: l.State, Delegated: l.Delegated,
			Delay: m.Delay, Loss: m.Loss, Bandwidth: m.Bandwidth, Liveness: m.Liveness,
		})
	}
	session := Session{Peer: node, PCE: pceName, State: events.SessionDown, Overwhelmed: client.Overwhelmed, LSPs: len(client.LSPs)}
	if client.Connected {
		session.State = events.SessionUp
	}
	return session
}
