// Package packets sends packets into an LSP, whoever runs its head-end, and
// finds from the links where they went.
package packets

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/vishvananda/netlink"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Entry is how packets get from one node on their way to another.
type Entry struct {
	Head, Tail *topologies.Node
	// Binding is the label or SID that leads into the LSP. Without one, Head routes by the destination.
	Binding te.Segment
	// Destination is one of Tail's addresses, or one that it is given on first use.
	Destination netip.Addr
}

// listen opens a UDP socket for the entry's packets at its tail, and returns its port.
func (e Entry) listen(network *emulator.Network) (*net.UDPConn, uint16, error) {
	tail := network.Router(e.Tail)
	if e.Destination != e.Tail.RouterID && e.Destination != e.Tail.IPv6 {
		err := tail.Do(func() error {
			loopback := &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: 1}}
			return netlink.AddrReplace(loopback, &netlink.Addr{IPNet: netlink.NewIPNet(e.Destination.AsSlice())})
		})
		if err != nil {
			return nil, 0, fmt.Errorf("give %s the address %v: %w", e.Tail.Name, e.Destination, err)
		}
	}
	socket, err := tail.ListenUDP(netip.AddrPort{})
	if err != nil {
		return nil, 0, err
	}
	address, err := netip.ParseAddrPort(socket.LocalAddr().String())
	return socket, address.Port(), err
}

const ttl = 255

// packet returns a UDP packet for Host.Inject.
func (e Entry) packet(port uint16, payload []byte) (layers.EthernetType, []byte, error) {
	udp := &layers.UDP{SrcPort: layers.UDPPort(port), DstPort: layers.UDPPort(port)}
	var etherType layers.EthernetType
	var headers []gopacket.SerializableLayer
	var err error
	if e.Destination.Is4() {
		ip := &layers.IPv4{Version: 4, TTL: ttl, Protocol: layers.IPProtocolUDP, SrcIP: e.Head.RouterID.AsSlice(), DstIP: e.Destination.AsSlice()}
		etherType, headers, err = layers.EthernetTypeIPv4, append(headers, ip), udp.SetNetworkLayerForChecksum(ip)
	} else {
		ip := layers.IPv6{Version: 6, HopLimit: ttl, NextHeader: layers.IPProtocolUDP, SrcIP: e.Head.IPv6.AsSlice(), DstIP: e.Destination.AsSlice()}
		etherType, headers, err = layers.EthernetTypeIPv6, e.viaBinding(ip), udp.SetNetworkLayerForChecksum(&ip)
	}
	if label := e.Binding.Label; label != 0 {
		etherType = layers.EthernetTypeMPLSUnicast
		headers = slices.Insert(headers, 0, gopacket.SerializableLayer(&layers.MPLS{Label: uint32(label), StackBottom: true, TTL: ttl}))
	}
	buffer, options := gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	err = cmp.Or(err, gopacket.SerializeLayers(buffer, options, append(headers, udp, gopacket.Payload(payload))...))
	return etherType, buffer.Bytes(), err
}

// viaBinding adds an SRH that visits the binding SID first, if there is one (RFC 8754, section 2).
func (e Entry) viaBinding(ip layers.IPv6) []gopacket.SerializableLayer {
	if !e.Binding.SID.IsValid() {
		return []gopacket.SerializableLayer{&ip}
	}
	const length, segmentRouting, segmentsLeft, lastEntry = 4, 4, 1, 1
	srh := slices.Concat([]byte{byte(ip.NextHeader), length, segmentRouting, segmentsLeft, lastEntry, 0, 0, 0}, ip.DstIP, e.Binding.SID.AsSlice())
	ip.NextHeader, ip.DstIP = layers.IPProtocolIPv6Routing, e.Binding.SID.AsSlice()
	return []gopacket.SerializableLayer{&ip, gopacket.Payload(srh)}
}

// inject starts an LSP's stream of traffic through the entry.
func (e Entry) inject(network *emulator.Network, streams *traffic.Streams, lsp string, rate units.Rate) error {
	// Nobody reads the socket. It keeps the tail from answering with ICMP errors.
	sink, port, err := e.listen(network)
	if err != nil {
		return err
	}
	etherType, packet, err := e.packet(port, traffic.Payload(rate, e.Destination))
	if err != nil {
		return errors.Join(err, sink.Close())
	}
	head := network.Router(e.Head)
	_, err = streams.Start(lsp, rate, func() error { return head.Inject(uint16(etherType), packet) }, sink)
	return err
}
