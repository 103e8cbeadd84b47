package transport

import (
	"net"
	"net/netip"
	"strings"
	"testing"
)

func TestMD5(t *testing.T) {
	t.Parallel()
	for _, tt := range []struct {
		name, listen, serverKey, clientKey string
		want                               string
		dropped                            func(before, after Drops) bool
	}{
		{name: "no key", listen: "127.0.0.1:0"},
		{name: "the same key", listen: "127.0.0.1:0", serverKey: "secret", clientKey: "secret"},
		{name: "IPv4 to an IPv6 socket", listen: ":0", serverKey: "secret", clientKey: "secret"},
		{"another key", "127.0.0.1:0", "secret", "guess", "its TCP-MD5 key differs", func(a, b Drops) bool { return b.WrongKey > a.WrongKey }},
		{"unsigned", "127.0.0.1:0", "secret", "", "it requires a TCP-MD5 key", func(a, b Drops) bool { return b.Unsigned > a.Unsigned }},
		{name: "too long", listen: "127.0.0.1:0", clientKey: strings.Repeat("k", 81), want: "the limit is 80"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			t.Parallel()
			l, err := Listen(t.Context(), tt.listen, tt.serverKey)
			if err != nil {
				t.Fatal(err)
			}
			defer l.Close()
			before, _ := l.Drops()
			loopback := netip.MustParseAddr("127.0.0.1")
			conn, err := Dial(t.Context(), loopback, netip.AddrPortFrom(loopback, uint16(l.Addr().(*net.TCPAddr).Port)), tt.clientKey)
			if err == nil {
				defer conn.Close()
			}
			checkError(t, err, tt.want)
			if after, err := l.Drops(); err != nil || tt.dropped != nil && !tt.dropped(before, after) {
				t.Errorf("the drops went from %+v to %+v (%v)", before, after, err)
			}
		})
	}
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}
