package wire

import (
	"hash/crc32"
	"net/netip"
)

// Channel is the ACH channel type of an RFC 6374 message (section 9.1).
type Channel uint16

// The messages: direct and inferred loss, delay, and their combinations.
const (
	DLM Channel = 0x000a + iota
	ILM
	DM
	DLMDM
	ILMDM
)

// ChannelFor returns the message that measures delay, loss or both.
func ChannelFor(delay, loss, direct bool) Channel {
	switch {
	case !loss:
		return DM
	case delay && direct:
		return DLMDM
	case delay:
		return ILMDM
	case direct:
		return DLM
	}
	return ILM
}

func (c Channel) timed() bool    { return c >= DM }
func (c Channel) counting() bool { return c != DM }

// Direct reports whether the message counts data packets.
func (c Channel) Direct() bool { return c == DLM || c == DLMDM }

// size is the length of the message without its TLVs.
func (c Channel) size() int {
	size := 12 + 8
	if c.timed() {
		size += 3 * 8
	}
	if c.counting() {
		size += 4 * 8
	}
	return size
}

// Fields of RFC 6374, section 3.1.
const (
	flagResponse     = 0x8
	flagTrafficClass = 0x4
	flagExtended     = 0x8 // the counters have 64 bits
	flagOctets       = 0x4

	codeInBand     = 0x00
	codeOutOfBand  = 0x01
	codeNoResponse = 0x02

	codeSuccess            = 0x01
	codeUnsupportedVersion = 0x11
	codeUnsupportedCode    = 0x12
	codeUnsupportedFormat  = 0x13
	codeWrongDestination   = 0x15
	codeUnsupportedTLV     = 0x17
	codeInvalidMessage     = 0x1c

	codeUnavailable = 0x05 // a notification: the counter may yet appear
)

// TLV objects (RFC 6374, section 3.5; RFC 7876, section 3.1; RFC 9779, section 6.1).
const (
	objectPadding     = 0
	objectLoopback    = 3
	objectReturnPath  = 5
	objectOptional    = 128 // this type and those above may be ignored
	objectDestination = 129
	objectSource      = 130
	objectUDPReturn   = 131

	// objectSeal is the optional type for experiments. RFC 6374 has no checksum,
	// and a direct loss response has no field that tells a lost query from a lost
	// response. This object, last in a message, holds the number of earlier messages
	// of its writer in the session, and a CRC-32 of everything from the ACH on.
	objectSeal = 255
	sealSize   = 8

	subLabelStack = 1
)

const (
	achSize       = 4
	achFirstOctet = 0x10 // the nibble 0001, and version 0
)

// Message is a query or a response (RFC 6374, sections 3.1 to 3.3).
type Message struct {
	Channel  Channel
	Response bool
	Session  uint32 // the Session Identifier and the DS field

	// Timestamps[0] is also the Origin Timestamp of a loss message.
	Timestamps [4]uint64
	Counters   [4]uint64

	Source   netip.Addr // for the Source Address object, if valid
	Return   Route      // for the Return Path object, if not empty
	Loopback bool       // adds the Loopback Request object
	Sealed   bool       // adds the seal
	Number   uint32     // in the seal

	trafficClass       bool
	code               uint8
	dataFlags          uint8
	querier, responder Format
	destination        netip.Addr
	udpReturn          netip.AddrPort // of the first UDP Return Object that can be used
	padding            []byte         // whole objects, to be copied
	fault              uint8          // the error code that the message deserves
}

// Append appends the message with its ACH, below the route's labels and the GAL.
func (m *Message) Append(b []byte, route Route) []byte {
	b = be.AppendUint32(route.appendLabels(b, false), uint32(GAL)<<12|bottomOfStack|TTL)
	start := len(b)
	b = be.AppendUint16(append(b, achFirstOctet, 0), uint16(m.Channel))
	b = m.appendObjects(m.appendFields(b))
	length := len(b) - start - achSize
	if m.Sealed {
		length += crc32.Size
	}
	be.PutUint16(b[start+achSize+2:], uint16(length))
	if m.Sealed {
		b = be.AppendUint32(b, crc32.Checksum(b[start:], crcTable))
	}
	return b
}

// AppendForUDP appends the message without an ACH, as a datagram carries it (RFC 7876, section 4.3).
func (m *Message) AppendForUDP(b []byte) []byte {
	start, unsealed := len(b), *m
	unsealed.Sealed = false  // the seal covers the ACH, and UDP has a checksum
	unsealed.Counters[0] = 0 // RFC 6374, section 4.2.4
	b = unsealed.Append(b, Route{})
	return append(b[:start], b[start+entrySize+achSize:]...)
}

// crcTable is built ahead, so that the first probe does not wait for it after its timestamp.
var crcTable = crc32.MakeTable(crc32.IEEE)

func (m *Message) appendFields(b []byte) []byte {
	var flags, preferred uint8
	if m.trafficClass {
		flags |= flagTrafficClass
	}
	if m.Response {
		flags |= flagResponse
	}
	if m.responder != 0 {
		preferred = uint8(PTP)
	}
	formats := uint32(m.querier)<<28 | uint32(m.responder)<<24 | uint32(preferred)<<20
	if m.Channel.counting() {
		formats = uint32(m.dataFlags)<<28 | formats>>4
	}
	b = be.AppendUint32(append(b, flags, m.code, 0, 0), formats)
	b = be.AppendUint64(be.AppendUint32(b, m.Session), m.Timestamps[0])
	if m.Channel.timed() {
		for _, t := range m.Timestamps[1:] {
			b = be.AppendUint64(b, t)
		}
	}
	if m.Channel.counting() {
		for _, c := range m.Counters {
			b = be.AppendUint64(b, c)
		}
	}
	return b
}

// appendObjects appends the TLV block, up to the CRC.
func (m *Message) appendObjects(b []byte) []byte {
	b = append(b, m.padding...)
	if m.Loopback {
		b = append(b, objectLoopback, 0)
	}
	if n := byte(len(m.Return.Labels)); n > 0 {
		b = m.Return.appendLabels(append(b, objectReturnPath, n+6, 0, 0, subLabelStack, n+2, 0, 0), true)
	}
	if m.Source.Is4() {
		b = appendAddr(append(b, objectSource, 2+4, 0, familyIPv4), m.Source)
	} else if m.Source.Is6() {
		b = appendAddr(append(b, objectSource, 2+sidSize, 0, familyIPv6), m.Source)
	}
	if m.Sealed {
		b = be.AppendUint32(append(b, objectSeal, sealSize), m.Number)
	}
	return b
}

// Address Family Numbers.
const (
	familyIPv4 = 1
	familyIPv6 = 2
)
