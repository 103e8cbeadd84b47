package socket

import (
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/pceplab/pceplab/measure/internal/wire"
)

var loopback = netip.MustParseAddr("127.0.0.1")

func listen(t *testing.T, network string, handle Handler) (*Socket, *net.UDPConn, netip.AddrPort) {
	t.Helper()
	conn, err := net.ListenUDP(network, nil)
	if err != nil {
		t.Fatal(err)
	}
	s, err := UDP(conn, handle)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s, conn, netip.AddrPortFrom(loopback, conn.LocalAddr().(*net.UDPAddr).AddrPort().Port())
}

func TestArrival(t *testing.T) {
	for _, network := range []string{"udp", "udp4"} {
		var s *Socket
		var got wire.Arrival
		var payload string
		arrived := make(chan struct{})
		s, _, self := listen(t, network, func(packet []byte, arrival wire.Arrival) {
			payload, got = string(packet), arrival
			close(arrived)
		})
		served := make(chan struct{})
		go func() { s.Serve(); close(served) }()
		before, from := time.Now(), loopback.Next()
		if err := s.Send([]byte("probe"), from, self, 0); err != nil {
			t.Fatal(err)
		}
		<-arrived
		want := wire.Arrival{From: netip.AddrPortFrom(from, self.Port()), To: loopback, TTL: 255, Time: got.Time, Device: 1}
		if payload != "probe" || got != want || got.Time.Before(before) || got.Time.After(time.Now()) {
			t.Errorf("%s: %q came as %+v, want %+v", network, payload, got, want)
		}
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
		<-served
	}
}

func TestSendAllocatesNothing(t *testing.T) {
	s, _, self := listen(t, "udp", nil)
	payload := []byte("probe")
	if n := testing.AllocsPerRun(10, func() { _ = s.Send(payload, loopback, self, 0) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestAFullBufferIsCounted(t *testing.T) {
	const sent = 2000
	var received uint64
	s, conn, self := listen(t, "udp", func([]byte, wire.Arrival) { received++ })
	if err := conn.SetReadBuffer(200 << 10); err != nil {
		t.Fatal(err)
	}
	for range sent {
		if err := s.Send([]byte("probe"), loopback, self, 0); err != nil {
			t.Fatal(err)
		}
	}
	s.Drain()
	if s.Dropped() == 0 || received+s.Dropped() != sent {
		t.Errorf("of %d packets, %d were received and %d dropped", sent, received, s.Dropped())
	}
}
