package scenarios

import (
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
)

// Status is what the embedded speakers know, with their counters, by the speaker's name.
type Status struct {
	PCEs map[string]pce.Status `json:"pces"`
	PCCs map[string]pcc.Status `json:"pccs"`
	// Observed is what the wire shows of the sessions and LSPs of each PCE that is not embedded. It has no counters.
	Observed map[string]pce.Status `json:"observed,omitempty"`
}

// Status asks every embedded speaker that is running.
func (l *Lab) Status() Status {
	servers := supervisor.All[interface{ Status() pce.Status }](l.running)
	clients := supervisor.All[interface{ Status() pcc.Status }](l.running)
	status := Status{PCEs: map[string]pce.Status{}, PCCs: map[string]pcc.Status{}}
	for name, server := range servers {
		status.PCEs[name] = server.Status()
	}
	for name, client := range clients {
		status.PCCs[name] = client.Status()
	}
	for _, session := range l.wire.Status() {
		if !session.PCE.Embedded {
			if status.Observed == nil {
				status.Observed = map[string]pce.Status{}
			}
			status.Observed[session.PCE.Name] = withSession(status.Observed[session.PCE.Name], session)
		}
	}
	return status
}

func withSession(status pce.Status, session observe.Status) pce.Status {
	peer := session.PCC.Name
	status.Sessions = append(status.Sessions, pce.SessionStatus{Peer: peer, Synced: session.Synced, LSPs: len(session.LSPs)})
	for i := range session.LSPs {
		status.LSPs = append(status.LSPs, observedLSP(peer, &session.LSPs[i]))
	}
	return status
}

// observedLSP says of an LSP on the wire what the embedded PCE would.
func observedLSP(peer string, l *observe.LSP) pce.LSPStatus {
	m := speaker.MeasurementsOf(l.Latest, l.Measure)
	status := pce.LSPStatus{
		Name: l.Name, Peer: peer, PLSPID: uint32(l.ID), Dataplane: l.Dataplane, State: l.State, Delegated: l.Delegated,
		Path: speaker.NodeNames(l.Path), Delay: m.Delay, Loss: m.Loss, Bandwidth: m.Bandwidth, Liveness: m.Liveness,
	}
	if l.Policy.Color != 0 {
		status.Color, status.Preference = l.Policy.Color, new(l.Policy.Preference)
	}
	if binding := l.BindingSID(); !binding.IsZero() {
		status.BindingSID = events.SID(binding.String())
	}
	if len(l.Lists) < 2 {
		return status
	}
	status.Path = nil
	for _, list := range l.Lists {
		m := speaker.MeasurementsOf(list.Latest, l.Measure)
		status.Lists = append(status.Lists, pce.ListStatus{
			PathID: list.ID, State: events.LSPState(list.State.String()), Weight: list.Weight, Path: speaker.NodeNames(list.Path),
			Delay: m.Delay, Loss: m.Loss, Bandwidth: m.Bandwidth, Liveness: m.Liveness,
		})
	}
	return status
}
