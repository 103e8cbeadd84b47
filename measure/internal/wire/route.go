package wire

import (
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/te"
)

// The EtherTypes of the packets that this package builds.
const (
	EtherIPv4 = 0x0800
	EtherIPv6 = 0x86dd
	EtherMPLS = 0x8847
)

// GAL is the label that announces an Associated Channel Header (RFC 5586, section 4).
const GAL te.Label = 13

// TTL is the time to live of every header that a test packet starts with.
const TTL = 255

// The longest routes that fit their length fields.
const (
	MaxLabels = 62  // in the Return Path TLV of RFC 9779
	MaxSIDs   = 126 // in an SRH, before the final address
)

const (
	entrySize      = 4
	sidSize        = 16
	bottomOfStack  = 0x100
	ipv4HeaderSize = 20
	ipv6HeaderSize = 40
	udpHeaderSize  = 8
	protocolUDP    = 17
	protocolSRH    = 43
	routingSRH     = 4
)

// Route steers a packet. It is in wire format, first segment first. At most
// one field is set, and the zero Route leaves the choice to IP.
type Route struct {
	Labels []byte // label stack entries; their S bits are ignored
	SIDs   []byte // IPv6 addresses
}

// NewRoute returns the route through segments on a data plane.
func NewRoute(dataplane te.Dataplane, segments ...te.Segment) Route {
	var r Route
	for _, s := range segments {
		if dataplane == te.SRv6 {
			sid := s.SID.As16()
			r.SIDs = append(r.SIDs, sid[:]...)
		} else {
			r.Labels = be.AppendUint32(r.Labels, uint32(s.Label)<<12|TTL)
		}
	}
	return r
}

// Empty reports whether the route has no segment.
func (r Route) Empty() bool { return len(r.Labels)+len(r.SIDs) == 0 }

// appendLabels appends the label stack. If it is complete, its last entry is the bottom.
func (r Route) appendLabels(b []byte, complete bool) []byte {
	for rest := r.Labels; len(rest) > 0; rest = rest[entrySize:] {
		entry := be.Uint32(rest) &^ bottomOfStack
		if complete && len(rest) == entrySize {
			entry |= bottomOfStack
		}
		b = be.AppendUint32(b, entry)
	}
	return b
}

// AppendUDP appends a datagram that follows the route and then goes to its
// destination. It also returns the EtherType of the outermost header.
func (r Route) AppendUDP(b []byte, from, to netip.AddrPort, payload []byte) ([]byte, uint16) {
	b = r.appendLabels(b, true)
	length := udpHeaderSize + len(payload)
	etherType := uint16(EtherIPv6)
	if to.Addr().Is4() {
		etherType = EtherIPv4
		b = appendIPv4(b, from.Addr(), to.Addr(), length)
	} else {
		b = r.appendIPv6(b, from.Addr(), to.Addr(), length)
	}
	if len(r.Labels) > 0 {
		etherType = EtherMPLS
	}

	start := len(b)
	b = be.AppendUint16(b, from.Port())
	b = be.AppendUint16(b, to.Port())
	b = be.AppendUint16(b, uint16(length))
	b = append(append(b, 0, 0), payload...)
	// The pseudo-header has the final destination, not the first segment (RFC 8200, section 8.1).
	check := checksum(sumAddr(from.Addr()) + sumAddr(to.Addr()) + protocolUDP + uint64(length) + sum(b[start:]))
	if check == 0 {
		check = 0xffff // zero would mean that there is none
	}
	be.PutUint16(b[start+6:], check)
	return b, etherType
}

// DatagramSize returns the length of a UDP payload with its UDP and IP headers.
func DatagramSize(addr netip.Addr, payload []byte) uint16 {
	if addr.Is4() {
		return uint16(ipv4HeaderSize + udpHeaderSize + len(payload))
	}
	return uint16(ipv6HeaderSize + udpHeaderSize + len(payload))
}

func appendIPv4(b []byte, from, to netip.Addr, length int) []byte {
	const dontFragment = 0x40
	start := len(b)
	b = be.AppendUint16(append(b, 0x45, 0), uint16(ipv4HeaderSize+length))
	b = append(b, 0, 0, dontFragment, 0, TTL, protocolUDP, 0, 0)
	b = appendAddr(appendAddr(b, from), to)
	be.PutUint16(b[start+10:], checksum(sum(b[start:])))
	return b
}

// appendIPv6 appends the IPv6 header and, if the route has SIDs, an SRH (RFC 8754, section 2).
func (r Route) appendIPv6(b []byte, from, to netip.Addr, length int) []byte {
	sids, final := r.SIDs, to.As16()
	if n := len(sids) - sidSize; n >= 0 && slices.Equal(sids[n:], final[:]) {
		sids = sids[:n]
	}
	b = append(b, 0x60, 0, 0, 0)
	if len(sids) == 0 {
		b = append(be.AppendUint16(b, uint16(length)), protocolUDP, TTL)
		return appendAddr(appendAddr(b, from), to)
	}
	b = append(be.AppendUint16(b, uint16(8+len(sids)+sidSize+length)), protocolSRH, TTL)
	b = append(appendAddr(b, from), sids[:sidSize]...)
	left := byte(len(sids) / sidSize)
	b = append(b, protocolUDP, 2*(left+1), routingSRH, left, left, 0, 0, 0)
	b = append(b, final[:]...)
	for end := len(sids); end > 0; end -= sidSize {
		b = append(b, sids[end-sidSize:end]...)
	}
	return b
}

func appendAddr(b []byte, addr netip.Addr) []byte {
	octets := addr.As16()
	return append(b, octets[sidSize-addr.BitLen()/8:]...)
}

// sumAddr returns an address's share of a checksum.
func sumAddr(addr netip.Addr) uint64 {
	var buffer [sidSize]byte
	return sum(appendAddr(buffer[:0], addr))
}

// sum adds up 32-bit words, which fold to the same checksum as 16-bit ones (RFC 1071, section 2).
func sum(b []byte) (total uint64) {
	for ; len(b) >= 4; b = b[4:] {
		total += uint64(be.Uint32(b))
	}
	for i, octet := range b {
		total += uint64(octet) << (24 - 8*i)
	}
	return total
}

// checksum folds a sum into the Internet checksum.
func checksum(total uint64) uint16 {
	for total > 0xffff {
		total = total>>16 + total&0xffff
	}
	return ^uint16(total)
}
