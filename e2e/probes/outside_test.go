package probes_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/sys/unix"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/internal/system/namespace"
)

// queried has an outside program at a, and no LSP. The IGP takes the short link.
const queried = `
nodes: {a: {pcc: {exec: [querier]}}, b: }
links:
  - {ends: [a, b], name: short, delay: 5ms}
  - {ends: [a, b], name: long, delay: 80ms, metric: 100}
`

func octets(format string, args ...any) []byte {
	return Must(hex.DecodeString(strings.Join(strings.Fields(fmt.Sprintf(format, args...)), "")))
}

type packetReader interface {
	SetReadDeadline(time.Time) error
	Read([]byte) (int, error)
}

func nextPacket(from packetReader) []byte {
	GinkgoHelper()
	Expect(from.SetReadDeadline(time.Now().Add(5 * time.Second))).To(Succeed())
	packet := make([]byte, 1500)
	return packet[:Must(from.Read(packet))]
}

var _ = Describe("an outside sender", func() {
	var l lab
	BeforeEach(func() { l = build(queried, "a") })

	listen := func(address netip.Addr) *net.UDPConn {
		conn := Must(l.router("a").ListenUDP(netip.AddrPortFrom(address, 0)))
		DeferCleanup(conn.Close)
		return conn
	}
	// querier returns a socket for MPLS at a, and a function that sends from it over the long link.
	querier := func() (packetReader, func([]byte)) {
		socket := Must(l.router("a").ListenPacket(unix.ETH_P_MPLS_UC))
		DeferCleanup(socket.Close)
		device := l.Port(l.link("long").Ends[forward]).Index()
		to := &unix.SockaddrLinklayer{Protocol: namespace.NetworkOrder(unix.ETH_P_MPLS_UC), Ifindex: device, Halen: 6}
		copy(to.Addr[:], bytes.Repeat([]byte{0xff}, 6))
		return socket, func(packet []byte) {
			Expect(namespace.Control(socket, func(fd int) error { return unix.Sendto(fd, packet, 0, to) })).To(Succeed())
		}
	}

	It("has its TWAMP packets numbered, however they are padded", func() {
		conn := listen(l.node("a").RouterID)
		for i := range 3 {
			packet := append(octets("%08x %016x 0001", i, i+1), bytes.Repeat([]byte{byte(0x51 + i)}, 86)...)
			Must(conn.WriteToUDPAddrPort(packet, netip.AddrPortFrom(l.node("b").RouterID, 862)))
			reply := nextPacket(conn)
			Expect(binary.BigEndian.Uint32(reply)).To(BeEquivalentTo(i))
			Expect(reply[14:16]).To(HaveEach(BeZero()))
		}
	})

	It("gets a STAMP reply on the same link, or the U flag", func() {
		const sameLink, followed, declined = "800a0008 80010004 00000001", "000a0008 00010004 00000001", "800a0008 80010004 00000001"
		near, far := l.link("long").Ends[forward], l.link("long").Ends[reverse]
		for _, tt := range []struct {
			from, to  netip.Addr
			want      string
			roundTrip time.Duration
		}{
			{near.IPv4.Addr(), far.IPv4.Addr(), followed, 160 * time.Millisecond},
			{near.IPv6.Addr(), far.IPv6.Addr(), followed, 160 * time.Millisecond},
			{l.node("a").RouterID, far.IPv4.Addr(), declined, 85 * time.Millisecond},
		} {
			conn, sent := listen(tt.from), time.Now()
			Must(conn.WriteToUDPAddrPort(append(make([]byte, 44), octets(sameLink)...), netip.AddrPortFrom(tt.to, 862)))
			Expect(nextPacket(conn)[44:]).To(Equal(octets("%s", tt.want)))
			Expect(time.Since(sent)).To(BeNumerically("~", tt.roundTrip, 30*time.Millisecond))
		}
	})

	It("gets RFC 6374 responses on the same link, which count its queries", func() {
		socket, send := querier()
		for i := range 3 {
			sent := time.Now()
			send(octets("0000d1ff 1000000b 00000034 03000000 00000040 %016x %016x %048x", i+1, i, 0))
			Expect(nextPacket(socket)).To(Equal(
				octets("0000d1ff 1000000b 08010034 03000000 00000040 %016x %016x %016x %016x %016x", i+1, i, 0, i, i)))
			Expect(time.Since(sent)).To(BeNumerically(">=", 160*time.Millisecond))
		}
	})

	It("gets an RFC 6374 response at its UDP Return Object", func() {
		_, send := querier()
		for _, address := range []netip.Addr{l.node("a").RouterID, l.node("a").IPv6} {
			conn, size := listen(address), address.BitLen()/8
			send(octets("0000d1ff 1000000c 0401%04x 30000000 00000040 %016x %048x 83%02x %04x %x",
				48+size, 7, 0, 2+size, conn.LocalAddr().(*net.UDPAddr).Port, address.AsSlice()))
			response := nextPacket(conn)
			Expect(response).To(HaveLen(44))
			Expect(response[:36]).To(Equal(octets("0c01002c 33300000 00000040 %032x %016x", 0, 7)))
		}
	})
})
