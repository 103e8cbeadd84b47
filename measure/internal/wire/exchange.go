package wire

import (
	"net/netip"
	"time"
)

// NewQuery returns a sealed query for an in-band response (RFC 6374, sections
// 4.2.2 and 4.3.1). Number counts the earlier queries of the session, and
// transmitted the data packets, which only a direct loss query carries.
func NewQuery(channel Channel, session, number, transmitted uint32, now time.Time) Message {
	m := Message{
		Channel: channel, Session: session, Sealed: true, Number: number,
		trafficClass: channel == DM, code: codeInBand, querier: PTP,
	}
	m.Timestamps[0], m.Counters[0] = PTP.Encode(now), uint64(number)
	if channel.Direct() {
		m.Counters[0] = uint64(transmitted)
	}
	return m
}

// WantsResponse reports whether m is a query that can be answered. One for an
// out-of-band response that names no way back is dropped (RFC 7876, section 4.2).
func (m *Message) WantsResponse() bool {
	hasWayBack := m.code != codeOutOfBand || m.udpReturn.IsValid() || !m.Return.Empty()
	return !m.Response && m.code != codeNoResponse && hasWayBack
}

// OutOfBand returns where the response goes by UDP, if the query asks for that (RFC 7876, section 4.2).
func (m *Message) OutOfBand() (netip.AddrPort, bool) {
	return m.udpReturn, m.code == codeOutOfBand && m.udpReturn.IsValid()
}

// Sequence returns the number of a query within its session. Without a seal, only a count of queries tells.
func (m *Message) Sequence() uint32 {
	if m.Sealed {
		return m.Number
	}
	return uint32(m.Counters[0])
}

// Respond returns the response to the query m (sections 4.2.4 and 4.3.3),
// which arrived at received, after number others of its session. Depart completes an in-band one.
func (m *Message) Respond(host Host, number uint32, received time.Time) Message {
	r := Message{
		Channel: m.Channel, Response: true, Session: m.Session, Sealed: m.Sealed, Number: number,
		trafficClass: m.trafficClass || m.Channel == DM, code: m.verdict(host),
		dataFlags: m.dataFlags, querier: m.querier, padding: m.padding,
	}
	r.Counters = [4]uint64{0: uint64(number), 2: m.Counters[0], 3: uint64(number)}
	if m.Channel.Direct() {
		packets, ok := host.Delivered(m.Source)
		if !ok && r.code == codeSuccess {
			r.code = codeUnavailable
		}
		if m.dataFlags&flagExtended == 0 {
			packets = uint64(uint32(packets))
		}
		r.Counters[0], r.Counters[3] = 0, packets // an LSP carries no data from its tail
	} else {
		r.dataFlags &^= flagExtended // sessions are numbered in 32 bits
	}
	if !m.Channel.timed() {
		r.Timestamps[0] = m.Timestamps[0]
		return r
	}
	r.responder = PTP
	if m.querier == NTP {
		r.responder = NTP
	}
	r.Timestamps = [4]uint64{2: m.Timestamps[0], 3: r.responder.Encode(received)}
	return r
}

// Depart gives a response the time at which it is sent.
func (m *Message) Depart(at time.Time) {
	if m.Channel.timed() {
		m.Timestamps[0] = m.responder.Encode(at)
	}
}

// verdict returns the control code of the response to m.
func (m *Message) verdict(host Host) uint8 {
	switch _, outOfBand := m.OutOfBand(); {
	case m.fault != 0:
		return m.fault
	case m.code != codeInBand && !outOfBand:
		return codeUnsupportedCode
	case m.Loopback: // the label stack does the looping (RFC 9779, section 4.2.3)
		return codeUnsupportedTLV
	case m.dataFlags&flagOctets != 0:
		return codeUnsupportedFormat
	case m.destination.IsValid() && host.SourceFor(m.destination) != m.destination:
		return codeWrongDestination
	}
	return codeSuccess
}

// Reply returns what the querier learns from a response, or from its own looped query.
func (m *Message) Reply() (Reply, bool) {
	r := Reply{Sent: PTP.Decode(m.Timestamps[0])}
	if m.fault != 0 || m.querier != PTP {
		return Reply{}, false
	}
	if m.Loopback {
		return r, true
	}
	if m.Channel.timed() {
		r.Sent = PTP.Decode(m.Timestamps[2])
		r.Received, r.Returned = m.responder.Decode(m.Timestamps[3]), m.responder.Decode(m.Timestamps[0])
	}
	// Any other code leaves the data unusable (sections 4.2.5 and 4.3.4), but the probe did return.
	if m.code != codeSuccess {
		return r, true
	}
	r.Timed = m.Channel.timed() && (m.responder == PTP || m.responder == NTP)
	r.Numbered, r.Number = m.Sealed, m.Number
	if m.Channel.Direct() {
		r.Counted, r.Transmitted, r.Delivered = true, uint32(m.Counters[2]), uint32(m.Counters[3])
	} else if m.Channel.counting() {
		r.Numbered, r.Number = true, uint32(m.Counters[3])
	}
	return r, true
}
