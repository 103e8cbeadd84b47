package wire

import (
	"fmt"
	"net/netip"
	"time"
)

// Port is the UDP port of STAMP and TWAMP reflectors (RFC 8545).
const Port = 862

// Sizes of unauthenticated packets.
const (
	baseSize       = 44 // STAMP, in both directions (RFC 8762, sections 4.2.1 and 4.3.1)
	twampTestSize  = 14 // TWAMP without padding (RFC 5357, section 4.1.2)
	twampReplySize = 41 // RFC 5357, section 4.2.1
	// shortestReply ends with the Sender Error Estimate.
	// Some reflectors leave out the Sender TTL, which no measurement needs.
	shortestReply = 38
)

// Error Estimates (RFC 4656, section 4.1.2): synchronized, NTP format, and
// about 10 µs, the time from reading the clock to the packet's departure.
// Nothing in a reply says that its reflector is stateful, or that it is a
// reply at all, so the reflector's own way to write 10 µs serves as its mark.
const (
	senderEstimate    = 0x8000 | 12<<8 | 11
	reflectorEstimate = 0x8000 | 8<<8 | 167
	estimatePTP       = 0x4000 // the Z flag (RFC 8186, section 2.3)
)

// Test is a Session-Sender's packet. With only Sequence and Sent it is a
// TWAMP packet, padded to the size of its reply.
type Test struct {
	Sequence uint32
	Sent     time.Time
	SSID     uint16

	Destination netip.Addr // for the Destination Node Address TLV, if valid
	Return      Route      // for the Return Path TLV, if not empty
	Direct      bool       // adds the Direct Measurement TLV
	Transmitted uint32     // its S_TxC
}

// Append appends the packet (RFC 8972, figure 1).
func (t *Test) Append(b []byte) []byte {
	b = be.AppendUint32(b, t.Sequence)
	b = be.AppendUint64(b, NTP.Encode(t.Sent))
	b = be.AppendUint16(b, senderEstimate)
	b = be.AppendUint16(b, t.SSID)
	b = append(b, zeros[:baseSize-16]...)
	if t.Direct {
		b = be.AppendUint32(appendTLVHeader(b, tlvDirect, directSize), t.Transmitted)
		b = append(b, zeros[:8]...)
	}
	if t.Destination.IsValid() {
		b = appendAddr(appendTLVHeader(b, tlvDestination, t.Destination.BitLen()/8), t.Destination)
	}
	if n := len(t.Return.Labels); n > 0 {
		b = appendTLVHeader(appendTLVHeader(b, tlvReturnPath, tlvHeaderSize+n), subLabels, n)
		b = t.Return.appendLabels(b, true)
	} else if n := len(t.Return.SIDs); n > 0 {
		b = appendTLVHeader(appendTLVHeader(b, tlvReturnPath, tlvHeaderSize+n), subSIDs, n)
		b = append(b, t.Return.SIDs...)
	}
	return b
}

var zeros [baseSize]byte

// Reply is what a sender learns from a packet that came back, in any protocol.
type Reply struct {
	Sent time.Time // the sender's own timestamp, which identifies the probe

	Timed              bool // the far end wrote Received and Returned
	Received, Returned time.Time

	Numbered bool   // Number is valid, which it is not from a stateless reflector
	Number   uint32 // the probes that had arrived before this one

	Counted                bool // the far end wrote Delivered
	Transmitted, Delivered uint32
}

// ParseLooped reads a sender's own packet, which came back with no reflector.
func ParseLooped(b []byte) (Reply, error) {
	if len(b) < twampTestSize {
		return Reply{}, fmt.Errorf("it has %d bytes, and a test packet needs %d (RFC 5357, section 4.1.2)",
			len(b), twampTestSize)
	}
	return Reply{Sent: NTP.Decode(be.Uint64(b[4:]))}, nil
}

// ParseReflected reads a Session-Reflector's packet (RFC 8972, figure 2).
func ParseReflected(b []byte) (Reply, error) {
	if len(b) < shortestReply {
		return Reply{}, fmt.Errorf("it has %d bytes, and needs %d for the sender's fields (RFC 5357, section 4.2.1)",
			len(b), shortestReply)
	}
	estimate, format := be.Uint16(b[12:]), NTP
	if estimate&estimatePTP != 0 {
		format = PTP
	}
	r := Reply{
		Sent:     NTP.Decode(be.Uint64(b[28:])),
		Timed:    true,
		Received: format.Decode(be.Uint64(b[16:])),
		Returned: format.Decode(be.Uint64(b[4:])),
		Number:   be.Uint32(b),
	}
	r.Numbered = estimate == reflectorEstimate || r.Number != be.Uint32(b[24:])
	for rest := b[min(len(b), baseSize):]; len(rest) > 0; {
		t, ok := nextTLV(&rest)
		if !ok || t.flags()&(flagMalformed|flagIntegrity) != 0 {
			r.Counted = r.Counted && t.flags()&flagIntegrity == 0
			break
		}
		if v := t.value(); t.kind() == tlvDirect && t.flags()&flagUnrecognized == 0 && len(v) == directSize {
			r.Counted, r.Transmitted, r.Delivered = true, be.Uint32(v), be.Uint32(v[4:])
		}
	}
	return r, nil
}
