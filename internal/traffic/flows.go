package traffic

import (
	"cmp"
	"net"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/pceplab/pceplab/te"
)

// Flow numbers the flows of some packets. Linux keeps a flow on one of several paths. It looks at no
// port for that, so IPv4 flows differ in their source address, and IPv6 flows in their flow label.
type Flow uint16

// Flows builds the UDP packets that a node is handed as if they had just arrived. One goroutine at a time uses it.
type Flows struct {
	// Source is that of every IPv6 flow, and of IPv4's flow 0. The others come from 100.96.0.0/16.
	Source      netip.Addr
	Destination netip.AddrPort
	// Binding is the label or SID that leads into an LSP. Without one, the node routes by the destination.
	Binding te.Segment

	buffer gopacket.SerializeBuffer
}

// AddressOf returns the address and the port that a socket is bound to.
func AddressOf(socket *net.UDPConn) netip.AddrPort {
	bound := socket.LocalAddr().(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(bound.Addr().Unmap(), bound.Port())
}

const ttl = 255

// Packet returns a packet of a flow, which is valid until the next call.
func (f *Flows) Packet(flow Flow, payload []byte) (etherType uint16, packet []byte, err error) {
	port, to := layers.UDPPort(f.Destination.Port()), f.Destination.Addr()
	udp := &layers.UDP{SrcPort: port, DstPort: port}
	var outermost layers.EthernetType
	var headers []gopacket.SerializableLayer
	if to.Is4() {
		ip := &layers.IPv4{Version: 4, TTL: ttl, Protocol: layers.IPProtocolUDP, SrcIP: f.sourceIPv4(flow), DstIP: to.AsSlice()}
		outermost, headers, err = layers.EthernetTypeIPv4, append(headers, ip), udp.SetNetworkLayerForChecksum(ip)
	} else {
		ip := layers.IPv6{
			Version: 6, HopLimit: ttl, NextHeader: layers.IPProtocolUDP, FlowLabel: uint32(flow),
			SrcIP: f.Source.AsSlice(), DstIP: to.AsSlice(),
		}
		outermost, headers, err = layers.EthernetTypeIPv6, f.viaBinding(ip), udp.SetNetworkLayerForChecksum(&ip)
	}
	if label := f.Binding.Label; label != 0 {
		outermost = layers.EthernetTypeMPLSUnicast
		headers = slices.Insert(headers, 0, gopacket.SerializableLayer(&layers.MPLS{Label: uint32(label), StackBottom: true, TTL: ttl}))
	}
	if f.buffer == nil {
		f.buffer = gopacket.NewSerializeBuffer()
	}
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	err = cmp.Or(err, gopacket.SerializeLayers(f.buffer, options, append(headers, udp, gopacket.Payload(payload))...))
	return uint16(outermost), f.buffer.Bytes(), err
}

func (f *Flows) sourceIPv4(flow Flow) []byte {
	if flow == 0 {
		return f.Source.AsSlice()
	}
	return []byte{100, 96, byte(flow >> 8), byte(flow)}
}

// viaBinding adds an SRH that visits the binding SID first, if there is one (RFC 8754, section 2).
func (f *Flows) viaBinding(ip layers.IPv6) []gopacket.SerializableLayer {
	if !f.Binding.SID.IsValid() {
		return []gopacket.SerializableLayer{&ip}
	}
	const length, segmentRouting, segmentsLeft, lastEntry = 4, 4, 1, 1
	srh := slices.Concat([]byte{byte(ip.NextHeader), length, segmentRouting, segmentsLeft, lastEntry, 0, 0, 0}, ip.DstIP, f.Binding.SID.AsSlice())
	ip.NextHeader, ip.DstIP = layers.IPProtocolIPv6Routing, f.Binding.SID.AsSlice()
	return []gopacket.SerializableLayer{&ip, gopacket.Payload(srh)}
}

// Sender returns a function for Streams.Start, which hands inject a packet of the next flow each time.
func (f *Flows) Sender(payload []byte, inject func(etherType uint16, packet []byte) error) func() error {
	var flow Flow
	return func() error {
		etherType, packet, err := f.Packet(flow, payload)
		flow++
		if err != nil {
			return err
		}
		return inject(etherType, packet)
	}
}
