package metrics

import (
	"github.com/pceplab/pceplab/cmd/internal/live/status"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
)

var (
	pceOverwhelmed  = gauge("pce_overwhelmed", "Whether the PCE is in the overwhelm state.", "pce")
	sessionUp       = gauge("session_up", "Whether the PCEP session is established.", "pce", "peer")
	sessionLSPs     = gauge("session_lsps", "The LSPs that the peer has.", "pce", "peer")
	peerOverwhelmed = gauge("session_peer_overwhelmed", "Whether the peer is in the overwhelm state.", "pce", "peer")

	// These are the counters of draft-gandhi-pce-pm, section 12.2.
	pceMessages     = counter("pce_messages", "Messages in this session, counted once for each LSP that they concern.", "pce", "peer", "direction", "type")
	pceAttributes   = counter("pce_attributes", "Messages in this session with a feature's attributes.", "pce", "peer", "direction", "feature")
	pceMeasurements = counter("pce_measurements", "Reports in this session with a feature's measurement.", "pce", "peer", "feature")
	pceIgnored      = counter("pce_ignored", "Reports whose measurements came while the PCE was overwhelmed, or beyond its limit.", "pce", "peer")
	pccMessages     = counter("pcc_messages", "Messages with a measurement extension, over all of the PCC's sessions.", "node", "direction", "extension")
	pccIgnored      = counter("pcc_ignored", "Requests whose attributes came while the PCC was overwhelmed.", "node")
)

const sent, received = "sent", "received"

func (s scrape) addSession(session status.Session) {
	at, peer := session.PCE, session.Peer
	s.add(sessionUp, flag(session.State == events.SessionUp), at, peer)
	s.add(sessionLSPs, float64(session.LSPs), at, peer)
	s.add(peerOverwhelmed, flag(session.Overwhelmed), at, peer)
	if c := session.AtPCE; c != nil {
		s.add(pceMessages, float64(c.Reports), at, peer, received, "PCRpt")
		s.add(pceMessages, float64(c.Requests), at, peer, received, "PCReq")
		s.add(pceMessages, float64(c.Errors), at, peer, received, "PCErr")
		s.add(pceMessages, float64(c.Initiations), at, peer, sent, "PCInitiate")
		s.add(pceMessages, float64(c.Updates), at, peer, sent, "PCUpd")
		s.addFeatures(pceAttributes, c.AttributesSent, at, peer, sent)
		s.addFeatures(pceAttributes, c.AttributesReceived, at, peer, received)
		s.addFeatures(pceMeasurements, c.Measurements, at, peer)
		s.add(pceIgnored, float64(c.Ignored), at, peer)
	}
	if c := session.AtPCC; c != nil {
		s.addTally(c.Sent, peer, sent)
		s.addTally(c.Received, peer, received)
		s.add(pccIgnored, float64(c.Ignored), peer)
	}
}

func (s scrape) addFeatures(f family, c pce.FeatureCounts, labels ...string) {
	s.add(f, float64(c.Delay), append(labels, "delay")...)
	s.add(f, float64(c.Loss), append(labels, "loss")...)
	s.add(f, float64(c.Bandwidth), append(labels, "bandwidth")...)
	s.add(f, float64(c.Liveness), append(labels, "liveness")...)
}

func (s scrape) addTally(t pcc.Tally, node, direction string) {
	s.add(pccMessages, float64(t.Opens), node, direction, "capability")
	s.add(pccMessages, float64(t.Attributes), node, direction, "attributes")
	s.add(pccMessages, float64(t.Reports), node, direction, "measurement")
	s.add(pccMessages, float64(t.Notifications), node, direction, "overwhelm")
}
