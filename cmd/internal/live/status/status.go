// Package status gathers what the speakers of a lab, or a lone PCE, know at one moment.
package status

import (
	"maps"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// Status is what `pceplab status --json` prints, and what the metrics are made from.
type Status struct {
	Lab      string    `json:"lab"`
	T        float64   `json:"t"` // seconds on the lab's clock
	PCEs     []PCE     `json:"pces"`
	Sessions []Session `json:"sessions"`
	LSPs     []LSP     `json:"lsps"`
	Links    []Link    `json:"links"`
	Probes   *Probes   `json:"probes,omitempty"` // nil without a lab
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

// LSP is what is known of an LSP, however many PCEs know it.
type LSP struct {
	pce.LSPStatus
	DelegatedTo string `json:"delegated_to,omitempty"` // only in a topology that has pces
}

// Link is what is injected in one direction of a link.
type Link struct {
	events.Link
	Changed bool `json:"changed"` // it differs from the topology
}

// New joins the views of the embedded speakers. Where a PCE is not one of them,
// the wire's view counts, and without a session that of an embedded PCC.
func New(t *topologies.Topology, views scenarios.Status) Status {
	j := joining{
		Status:   Status{PCEs: []PCE{}, Sessions: []Session{}, LSPs: []LSP{}, Links: []Link{}},
		topology: t, views: views, up: map[[2]string]Session{}, places: map[[2]string]int{},
	}
	for _, name := range slices.Sorted(maps.Keys(views.PCEs)) {
		view := views.PCEs[name]
		j.PCEs = append(j.PCEs, PCE{name, view.Overwhelmed})
		j.addLSPs(name, view.LSPs)
		for _, session := range view.Sessions {
			j.hear(Session{session.Peer, name, events.SessionUp, session.Overwhelmed, session.LSPs, &session.Counters, nil})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(views.Observed)) {
		j.addLSPs(name, views.Observed[name].LSPs)
		for _, session := range views.Observed[name].Sessions {
			j.hear(Session{session.Peer, name, events.SessionUp, views.PCCs[session.Peer].Overwhelmed, session.LSPs, nil, nil})
		}
	}
	for _, node := range t.Nodes {
		j.addSessions(node)
	}
	for _, ends := range j.heard {
		if stranger, left := j.up[ends]; left {
			j.Sessions = append(j.Sessions, stranger)
		}
	}
	return j.Status
}

// joining is a Status while it is made.
type joining struct {
	Status
	topology *topologies.Topology
	views    scenarios.Status

	up     map[[2]string]Session // by peer and PCE; those that are not yet in Sessions
	heard  [][2]string           // the keys of up, in order
	places map[[2]string]int     // in LSPs, by peer and name; only where several PCEs know each LSP
}

func (j *joining) hear(session Session) {
	ends := [2]string{session.Peer, session.PCE}
	j.up[ends], j.heard = session, append(j.heard, ends)
}

// addLSPs takes one PCE's view. Of an LSP that several PCEs know, the view of the one with the delegation counts.
func (j *joining) addLSPs(pceName string, lsps []pce.LSPStatus) {
	var added []LSP
	for _, view := range lsps {
		lsp := LSP{LSPStatus: view}
		if view.Delegated && j.topology.PCEs != nil {
			lsp.DelegatedTo = pceName
		}
		if i, isKnown := j.places[[2]string{view.Peer, view.Name}]; !isKnown {
			added = append(added, lsp)
		} else if view.Delegated {
			j.LSPs[i] = lsp
		}
	}
	for _, lsp := range added {
		if j.topology.PCEs != nil {
			j.places[[2]string{lsp.Peer, lsp.Name}] = len(j.LSPs)
		}
		j.LSPs = append(j.LSPs, lsp)
	}
}

// addSessions adds the sessions that the topology calls for at a node, as far as any view tells of them.
func (j *joining) addSessions(node *topologies.Node) {
	client, ownPCC := j.views.PCCs[node.Name]
	counted := false
	for _, planned := range management.PCEsOf(j.topology, node) {
		name := planned.Name
		if _, whole := j.views.PCEs[topofile.WholePCE]; whole {
			name = topofile.WholePCE
		}
		_, ownPCE := j.views.PCEs[name]
		session, isUp := j.up[[2]string{node.Name, name}]
		delete(j.up, [2]string{node.Name, name})
		switch {
		case isUp:
		case node.Program.Kind != topologies.Absent && (ownPCE || j.views.PCCs != nil && node.Program.Kind != topologies.Embedded):
			session = Session{Peer: node.Name, PCE: name, State: events.SessionDown}
		case ownPCC:
			session = j.addFromPCC(node, name, client)
		default:
			continue
		}
		if ownPCC && !counted { // a PCC's counters cover all of its sessions
			session.AtPCC, counted = &client.Counters, true
		}
		j.Sessions = append(j.Sessions, session)
	}
}

// addFromPCC adds a PCC's LSPs, and returns its session with a PCE.
func (j *joining) addFromPCC(node *topologies.Node, pceName string, client pcc.Status) Session {
	var lsps []pce.LSPStatus
	isOnly := len(node.PCEs) < 2
	for _, l := range client.LSPs {
		m := speaker.MeasurementsOf(l.Latest, l.Measure)
		view := pce.LSPStatus{
			Name: l.Name, Peer: node.Name, PLSPID: l.PLSPID, Dataplane: l.Dataplane, State: l.State,
			Delegated: l.Delegated && (isOnly || l.DelegatedTo == pceName),
			Delay:     m.Delay, Loss: m.Loss, Bandwidth: m.Bandwidth, Liveness: m.Liveness,
		}
		if l.Color != 0 {
			view.Color, view.Preference = l.Color, new(l.Preference)
		}
		if !l.BindingSID.IsZero() {
			view.BindingSID = events.SID(l.BindingSID.String())
		}
		lsps = append(lsps, view)
	}
	j.addLSPs(pceName, lsps)
	session := Session{Peer: node.Name, PCE: pceName, State: events.SessionDown, Overwhelmed: client.Overwhelmed, LSPs: len(client.LSPs)}
	if client.Connected && (isOnly || slices.Contains(client.Sessions, pceName)) {
		session.State = events.SessionUp
	}
	return session
}
