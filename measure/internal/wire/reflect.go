package wire

import (
	"net/netip"
	"slices"
	"time"
)

// Host is what a reflector or a responder knows about its node.
type Host interface {
	// SourceFor returns the address from which the node reaches addr: that of the link which
	// leads there, or addr itself if it is the node's. It is the zero Addr if there is no route.
	SourceFor(addr netip.Addr) netip.Addr
	// Delivered counts the data packets of the LSP whose head has this address.
	Delivered(source netip.Addr) (packets uint64, ok bool)
}

// Arrival is what the kernel says about a packet.
type Arrival struct {
	From netip.AddrPort
	To   netip.Addr
	TTL  uint8
	Time time.Time

	Device    int     // the index of the interface that it came through
	Neighbour [6]byte // the Ethernet address that it came from; only a packet socket tells
}

// Reflection is a Session-Reflector's packet in the making.
type Reflection struct {
	// The sender's fields, which identify the session and the probe.
	SSID      uint16
	Sequence  uint32
	Timestamp uint64

	Source   netip.Addr // the address to reply from
	Return   Route      // the route to reply along
	Silent   bool       // the sender asked for no reply
	SameLink bool       // the reply is to leave by the link that the packet came on

	packet     []byte
	returnPath tlv
}

// Reflect turns a sender's packet into its reply, in place (RFC 8762, section
// 4.3). It refuses a packet that is too short, and the reflection of one of
// its own replies, which two reflectors would otherwise bounce forever.
func Reflect(b []byte, arrival Arrival, host Host) (Reflection, bool) {
	if len(b) < twampTestSize || len(b) >= twampReplySize && be.Uint32(b[36:]) == reflectorEstimate<<16 {
		return Reflection{}, false
	}
	// TWAMP has padding, which may be random (RFC 4656, section 4.1.2), in the place of STAMP's SSID, MBZ and TLVs.
	isTWAMP := len(b) < baseSize || !isZero(b[16:baseSize])
	if len(b) < baseSize {
		b = append(b[:twampTestSize], zeros[twampTestSize:]...)
	}
	if isTWAMP {
		clear(b[twampTestSize:16])
	}
	r := Reflection{
		SSID: be.Uint16(b[14:]), Sequence: be.Uint32(b), Timestamp: be.Uint64(b[4:]),
		Source: arrival.To, packet: b,
	}
	copy(b[24:], b[:twampTestSize])
	copy(b[38:], []byte{0, 0, arrival.TTL, 0, 0, 0})
	be.PutUint16(b[12:], reflectorEstimate)
	be.PutUint64(b[16:], NTP.Encode(arrival.Time))

	rest := b[baseSize:]
	if isTWAMP || isZero(rest) {
		return r, true // TWAMP padding
	}
	for len(rest) > 0 {
		t, ok := nextTLV(&rest)
		if !ok {
			t.setFlags(t.flags()&flagUnrecognized | flagMalformed)
			break
		}
		t.setFlags(r.process(t, arrival, host))
		if t.flags()&flagMalformed != 0 {
			break
		}
	}
	return r, true
}

func isZero(b []byte) bool {
	return !slices.ContainsFunc(b, func(octet byte) bool { return octet != 0 })
}

// process acts on one TLV and returns its flags for the reply (RFC 8972, section 4).
func (r *Reflection) process(t tlv, arrival Arrival, host Host) byte {
	value := t.value()
	switch t.kind() {
	case tlvPadding:
		return 0
	case tlvDirect:
		if len(value) != directSize {
			return flagMalformed
		}
		clear(value[4:]) // R_TxC stays 0, since an LSP carries no data from its tail
		if packets, ok := host.Delivered(arrival.From.Addr()); ok {
			be.PutUint32(value[4:], uint32(packets))
			return 0
		}
	case tlvDestination:
		addr, ok := netip.AddrFromSlice(value)
		if !ok {
			return flagMalformed
		}
		if addr == arrival.To || addr.Is4() == arrival.To.Is4() && host.SourceFor(addr) == addr {
			r.Source = addr
			return 0
		}
	case tlvReturnPath:
		if r.returnPath == nil {
			r.returnPath = t
			return r.processReturnPath(value, arrival, host)
		}
	}
	return flagUnrecognized
}

// processReturnPath follows RFC 9503, section 4.1. A reply only ever goes to
// the sender, so a Return Address is declined. So is a reply on the same link, unless
// the packet is for the address of the link that leads to its sender.
func (r *Reflection) processReturnPath(rest []byte, arrival Arrival, host Host) byte {
	if len(rest) == 0 {
		return flagMalformed
	}
	var route Route
	silent, declined, sameLink := false, false, false
	for len(rest) > 0 {
		sub, ok := nextTLV(&rest)
		if !ok || !validReturnPath(sub) {
			sub.setFlags(flagMalformed)
			return flagMalformed
		}
		sub.setFlags(0)
		switch kind, value := sub.kind(), sub.value(); {
		case kind == subControlCode && value[3]&1 == 0:
			silent = true
		case kind == subControlCode && host.SourceFor(arrival.From.Addr()) == arrival.To:
			sameLink = true
		case kind == subLabels && route.Empty():
			route.Labels = value
		case kind == subSIDs && route.Empty() && arrival.To.Is6() && len(value) <= MaxSIDs*sidSize:
			route.SIDs = value
		default:
			sub.setFlags(flagUnrecognized)
			declined = declined || kind == subControlCode || kind == subAddress
		}
	}
	r.Silent, r.SameLink = silent, sameLink
	if sameLink { // the other sub-TLVs are ignored (section 4.1.1)
		return 0
	}
	if declined || route.Empty() {
		return flagUnrecognized
	}
	r.Return = route
	return 0
}

func validReturnPath(sub tlv) bool {
	switch n := len(sub.value()); sub.kind() {
	case subControlCode:
		return n == 4
	case subAddress:
		return n == 4 || n == sidSize
	case subLabels:
		return n > 0 && n%entrySize == 0
	case subSIDs:
		return n > 0 && n%sidSize == 0
	}
	return true
}

// Decline tells the sender that the reply could not go the way that it asked for.
func (r *Reflection) Decline() {
	if r.SameLink || !r.Return.Empty() {
		r.returnPath.setFlags(flagUnrecognized)
	}
}

// Finish writes the reflector's sequence number and timestamp, and returns the reply.
func (r *Reflection) Finish(number uint32, now time.Time) []byte {
	be.PutUint32(r.packet, number)
	be.PutUint64(r.packet[4:], NTP.Encode(now))
	return r.packet
}
