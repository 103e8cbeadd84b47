package wire

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/te"
)

// The times of the tests' packets: 2^30 seconds after 1970, and binary fractions.
var (
	t1 = time.Unix(1<<30, 250e6)
	t2 = time.Unix(1<<30, 500e6)
	t3 = time.Unix(1<<30, 750e6)
)

const (
	ntp1, ntp2, ntp3 = "c3aa7e80 40000000", "c3aa7e80 80000000", "c3aa7e80 c0000000"
	ptp1, ptp2, ptp3 = "40000000 0ee6b280", "40000000 1dcd6500", "40000000 2cb41780"
)

var (
	head   = netip.MustParseAddr("192.0.2.1")
	tail   = netip.MustParseAddr("192.0.2.2")
	labels = NewRoute(te.SRMPLS, te.Segment{Label: 0x10}, te.Segment{Label: 0x12345})
)

// node owns 192.0.2.3, has a link from tail to head, and has delivered 9 packets from head.
type node struct{}

func (node) SourceFor(addr netip.Addr) netip.Addr {
	return map[netip.Addr]netip.Addr{tail.Next(): tail.Next(), head: tail}[addr]
}

func (node) Delivered(source netip.Addr) (uint64, bool) { return 9, source == head }

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

func zeroes(octets int) string { return strings.Repeat("00", octets) }

func expectBytes(t *testing.T, got []byte, want string) {
	t.Helper()
	if !bytes.Equal(got, unhex(want)) {
		t.Errorf("got  %x\nwant %x", got, unhex(want))
	}
}

func TestTimestampsKeepTheirNanosecond(t *testing.T) {
	afterNTPWraps := time.Date(2040, 1, 1, 0, 0, 0, 1, time.UTC)
	for _, format := range []Format{NTP, PTP} {
		for _, at := range []time.Time{t1, time.Unix(1, 1), time.Unix(1<<30, 999999999), afterNTPWraps} {
			if got := format.Decode(format.Encode(at)); !got.Equal(at) {
				t.Errorf("format %d turned %v into %v", format, at, got)
			}
		}
	}
}

func TestAppendUDP(t *testing.T) {
	sid := func(last string) te.Segment { return te.Segment{SID: netip.MustParseAddr("::" + last)} }
	addr := func(last string) string { return zeroes(15) + "0" + last }
	const udp6 = "0001 0002 000a fed3 0101"
	for _, tt := range []struct {
		name      string
		route     Route
		from, to  string
		etherType uint16
		want      string
	}{
		{"labels", labels, "192.0.2.1:1", "192.0.2.2:2", EtherMPLS,
			"000100ff 123451ff 4500001e 00004000 ff11f7ca c0000201 c0000202 0001 0002 000a 7ad2 0101"},
		{"plain IPv6", Route{}, "[::1]:1", "[::2]:2", EtherIPv6, "60000000 000a 11 ff" + addr("1") + addr("2") + udp6},
		{"an SRH lists its segments last first", NewRoute(te.SRv6, sid("a"), sid("b")), "[::1]:1", "[::2]:2", EtherIPv6,
			"60000000 0042 2b ff" + addr("1") + addr("a") + "11 06 04 02 02 00 0000" + addr("2") + addr("b") + addr("a") + udp6},
		{"the destination is listed once", NewRoute(te.SRv6, sid("a"), sid("2")), "[::1]:1", "[::2]:2", EtherIPv6,
			"60000000 0032 2b ff" + addr("1") + addr("a") + "11 04 04 01 01 00 0000" + addr("2") + addr("a") + udp6},
	} {
		t.Run(tt.name, func(t *testing.T) {
			got, etherType := tt.route.AppendUDP(nil, netip.MustParseAddrPort(tt.from), netip.MustParseAddrPort(tt.to), []byte{1, 1})
			expectBytes(t, got, tt.want)
			if etherType != tt.etherType {
				t.Errorf("EtherType %#x, want %#x", etherType, tt.etherType)
			}
		})
	}
}
