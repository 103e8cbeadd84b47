package relay

import (
	"net"
	"net/netip"
	"testing"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

func TestDialSource(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	address := listener.Addr().String()
	s := sockets{ctx: t.Context(), dialable: []string{address}}
	for from, want := range map[netip.Addr]string{
		{}:                               "127.0.0.1",
		netip.MustParseAddr("127.1.2.3"): "127.1.2.3",
		netip.MustParseAddr("192.0.2.1"): "127.0.0.1",
		netip.IPv6Loopback():             "127.0.0.1",
	} {
		conn, err := s.connect(wire.ParseDial(wire.DialRequest(from, address)))
		if err != nil {
			t.Fatalf("from %v: %v", from, err)
		}
		if got, _, _ := net.SplitHostPort(conn.LocalAddr().String()); got != want {
			t.Errorf("from %v: the source is %s, want %s", from, got, want)
		}
		_ = conn.Close()
	}
}
