package pce

import (
	"net/netip"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/internal/speaker/witness"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// session is who a peer is, what its Open announced, and the way to send to it.
// Nothing in it changes once the session is up, so its methods need no lock.
type session struct {
	server *Server
	name   string
	node   *topologies.Node // nil if the peer's address is not in the topology

	wire   *pcep.Session
	local  netip.Addr      // the PCE's own address in the session
	tap    *witness.Tap    // nil without a witness
	common pm.Capabilities // what both Opens announced
}

func (s *session) emit(lsp string, body events.Body) { s.server.emit(s.name, lsp, body) }

// emitReceived records what a message of the peer said, unless a witness of the session does that.
func (s *session) emitReceived(lsp string, body events.Body) {
	if s.tap == nil {
		s.emit(lsp, body)
	}
}

// warn tells of something that the PCE cannot honour, and that no PCErr fits.
func (s *session) warn(lsp, text string) { s.emit(lsp, events.Warning{Text: text}) }

// send drops the error: a session that cannot send has ended, and its reader says why.
func (s *session) send(m pcep.Message) { _ = s.wire.Send(m) }

// refuse sends a PCErr, and records it as an event about the named LSP, or about none.
func (s *session) refuse(lsp string, e *pcep.PCErr, reason string) {
	s.emit(lsp, refusal(e.Errors[0].Code, reason))
	s.send(e)
}

func refusal(code pcep.ErrorCode, reason string) events.Refusal {
	return events.Refusal{Type: code.Type(), Value: code.Value(), Reason: reason}
}

// tellOverwhelm sends the notification of draft-gandhi-pce-pm, section 10.1. It
// would be unknown to a peer that does not measure, and draft -03 has none.
func (s *session) tellOverwhelm(state overwhelm.State) {
	if s.common != (pm.Capabilities{}) && s.server.codec.Dialect() != pcep.Draft03 {
		s.send(speaker.OverwhelmNotice(state))
	}
}

// hasOtherPCEs reports whether the topology gives the peer a PCE beside this one.
func (s *session) hasOtherPCEs() bool { return s.node != nil && len(s.node.PCEs) > 1 }

// serviceAware reports whether the peer may be sent service-aware objects that it
// did not ask for. No capability announces such objects, and FRR drops a whole
// message that has one, so the capabilities to measure stand in.
func (s *session) serviceAware() bool { return s.wire.Peer().Measure != (pm.Capabilities{}) }

// msd returns a head-end's Maximum SID Depth, or 0 for no limit. The peer's Open goes before the topology.
func (s *session) msd(head *topologies.Node, dataplane te.Dataplane) uint8 {
	if open := s.wire.Peer(); dataplane == te.MPLSTE || open.Supports(dataplane) {
		return speaker.MSD(open, dataplane)
	}
	return head.MSD
}

// keys says how routes are written for the peer. Only one that resolves
// an NAI may be sent a segment without a SID (RFC 8664, section 5.1).
func (s *session) keys() topofile.Encodings {
	keys := s.server.settings.Encodings
	if keys.NAI == topofile.NAIAlone && !s.wire.Peer().ResolvesNAI && !s.server.settings.IgnoreCapabilities {
		keys.NAI = topofile.NAIWithSID
	}
	return keys
}

// wantedMeasurements returns the part of an intent's measurements that this session is to ask for.
func (s *session) wantedMeasurements(intent *topologies.LSP) pm.Config {
	switch {
	case intent.MeasuredByNMS:
		return pm.Config{}
	case s.server.settings.IgnoreCapabilities:
		return intent.Measure
	}
	return s.common.Restrict(intent.Measure)
}
