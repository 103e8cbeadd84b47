// Package network_test checks the emulator and the impairments with plain
// sockets and kernel counters, below PCEP and the probes.
package network_test

import (
	"encoding/binary"
	"net"
	"net/netip"
	"os"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/topologies"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestNetwork(t *testing.T) { RunSuite(t, "Network") }

// lab is a network without speakers.
type lab struct {
	*emulator.Network
	*impair.Links
	topology *topologies.Topology
}

func build(yaml string, seed uint64) lab {
	GinkgoHelper()
	topology := Must(topologies.Parse("lab.yaml", []byte(yaml)))
	network := Must(emulator.Build(GinkgoT().Context(), topology))
	DeferCleanup(network.Close)
	return lab{network, Must(impair.Apply(network, topology, seed)), topology}
}

func (l lab) node(name string) *topologies.Node { return Must(l.topology.Node(name)) }
func (l lab) link(name string) *topologies.Link { return Must(l.topology.Link(name)) }

// sent counts the frames that have crossed a link forward.
func (l lab) sent(link string) uint64 {
	GinkgoHelper()
	packets, _, err := l.Port(l.link(link).Ends[0]).Sent()
	Expect(err).NotTo(HaveOccurred())
	return packets
}

// arrival is a numbered packet at the end of its way.
type arrival struct {
	number uint32
	delay  time.Duration
}

// flow is a stream of numbered UDP packets from one node to another.
type flow struct {
	from, to *net.UDPConn
	start    time.Time
	next     uint32
	arrivals chan []arrival
}

func (l lab) flow(from, to string, address func(*topologies.Node) netip.Addr) *flow {
	GinkgoHelper()
	listen := func(node *topologies.Node) *net.UDPConn {
		socket := Must(l.Router(node).ListenUDP(netip.AddrPortFrom(address(node), 0)))
		DeferCleanup(socket.Close)
		return socket
	}
	f := &flow{from: listen(l.node(from)), to: listen(l.node(to)), start: time.Now(), arrivals: make(chan []arrival, 1)}
	go func() {
		var arrivals []arrival
		for packet := make([]byte, 2000); ; {
			if _, err := f.to.Read(packet); err != nil {
				f.arrivals <- arrivals
				return
			}
			sent := time.Duration(binary.BigEndian.Uint64(packet[4:]))
			arrivals = append(arrivals, arrival{binary.BigEndian.Uint32(packet), time.Since(f.start) - sent})
		}
	}()
	return f
}

func ipv4(n *topologies.Node) netip.Addr { return n.RouterID }
func ipv6(n *topologies.Node) netip.Addr { return n.IPv6 }

const payloadSize = 958 // 1,000 bytes with the UDP, IPv4 and Ethernet headers

func (f *flow) send(count int, gap time.Duration) *flow {
	GinkgoHelper()
	packet := make([]byte, payloadSize)
	for range count {
		binary.BigEndian.PutUint32(packet, f.next)
		binary.BigEndian.PutUint64(packet[4:], uint64(time.Since(f.start)))
		f.next++
		if _, err := f.from.WriteTo(packet, f.to.LocalAddr()); err != nil {
			Fail(err.Error())
		}
		time.Sleep(gap)
	}
	return f
}

// collect ends the flow once its last packet has had time to arrive.
func (f *flow) collect() []arrival {
	GinkgoHelper()
	Expect(f.to.SetReadDeadline(time.Now().Add(500 * time.Millisecond))).To(Succeed())
	return <-f.arrivals
}

// fastest is the least delay, which a busy machine disturbs least.
func fastest(arrivals []arrival) time.Duration {
	GinkgoHelper()
	Expect(arrivals).NotTo(BeEmpty())
	least := arrivals[0].delay
	for _, a := range arrivals {
		least = min(least, a.delay)
	}
	return least
}

// take tells apart the routes of these labs, whose delays differ by at least 20 ms.
func take(delay time.Duration) OmegaMatcher {
	return WithTransform(fastest, And(BeNumerically(">=", delay), BeNumerically("<", delay+10*time.Millisecond)))
}
