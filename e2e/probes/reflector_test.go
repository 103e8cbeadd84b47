package probes_test

import (
	"net/netip"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

var _ = Describe("the reflector", func() {
	It("replies from a Destination Node Address only if that is its own", func() {
		const baseSize, destinationTLV, unrecognized = 44, 9, 0x80
		l := build(triangle)
		a, b, c, port := l.node("a"), l.node("b"), l.node("c"), l.link("ac").Ends[reverse]
		for _, tt := range []struct {
			from, to, named, source netip.Addr
			flags                   byte
		}{
			{a.RouterID, port.IPv4.Addr(), c.RouterID, c.RouterID, 0},
			{a.RouterID, port.IPv4.Addr(), b.RouterID, port.IPv4.Addr(), unrecognized},
			{a.IPv6, port.IPv6.Addr(), c.IPv6, c.IPv6, 0},
			{a.IPv6, port.IPv6.Addr(), b.IPv6, port.IPv6.Addr(), unrecognized},
		} {
			conn := Must(l.router("a").ListenUDP(netip.AddrPortFrom(tt.from, 0)))
			DeferCleanup(conn.Close)
			named := tt.named.AsSlice()
			packet := append(append(make([]byte, baseSize, 100), unrecognized, destinationTLV, 0, byte(len(named))), named...)
			Must(conn.WriteToUDPAddrPort(packet, netip.AddrPortFrom(tt.to, 862)))
			Expect(conn.SetReadDeadline(time.Now().Add(5 * time.Second))).To(Succeed())
			_, source, err := conn.ReadFromUDPAddrPort(packet)
			Expect(err).NotTo(HaveOccurred())
			Expect(source.Addr()).To(Equal(tt.source))
			Expect(packet[baseSize]).To(Equal(tt.flags))
		}
	})
})
