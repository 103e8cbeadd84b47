// Package traffic paces a stream of UDP packets.
package traffic

import (
	"net/netip"

	"github.com/pceplab/pceplab/units"
)

// Traffic is shaped as about a hundred packets a second, which samples evenly
// and costs few timers. Only when packets can grow no further are there more.
const (
	packetsPerSecond = 100
	smallestPacket   = 64
	largestPacket    = 1250
)

// DiscardPort is where traffic is sent to.
const DiscardPort = 9

// PacketSize returns the bytes in each packet of a stream, counted at the IP layer.
func PacketSize(rate units.Rate) int {
	return min(max(int(rate/packetsPerSecond), smallestPacket), largestPacket)
}

// Payload returns what each packet carries, for a rate that is counted at the IP layer.
func Payload(rate units.Rate, destination netip.Addr) []byte {
	const udpIPv4, udpIPv6 = 20 + 8, 40 + 8
	if destination.Is4() {
		return make([]byte, PacketSize(rate)-udpIPv4)
	}
	return make([]byte, PacketSize(rate)-udpIPv6)
}
