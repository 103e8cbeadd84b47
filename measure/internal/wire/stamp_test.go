package wire

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"
)

var (
	stampTest  = "00000007" + ntp1 + "8c0b 0102" + zeroes(28)
	stampReply = "00000005" + ntp3 + "88a7 0102" + ntp2 + "00000007" + ntp1 + "8c0b 0000 fd 000000"
	stampTLVs  = "80 05 000c 0000000b 00000000 00000000  80 09 0004 c0000202  80 0a 000c 80 03 0008 000100ff 123451ff"
	arrival    = Arrival{From: netip.AddrPortFrom(head, 5000), To: tail, TTL: 0xfd, Time: t2}
)

func TestSenderPacket(t *testing.T) {
	test := Test{Sequence: 7, Sent: t1, SSID: 0x102, Destination: tail, Return: labels, Direct: true, Transmitted: 11}
	expectBytes(t, test.Append(nil), stampTest+stampTLVs)
}

func TestReflect(t *testing.T) {
	for _, tt := range []struct {
		name, tlvs, want string
		source           netip.Addr
		routed, silent   bool
	}{
		{name: "no TLV"},
		{name: "TWAMP's padding", tlvs: zeroes(7), want: zeroes(7)},
		{name: "ours", tlvs: stampTLVs, routed: true,
			want: "00 05 000c 0000000b 00000009 00000000  00 09 0004 c0000202  00 0a 000c 00 03 0008 000100ff 123451ff"},
		{name: "an unknown TLV is flagged and passed", tlvs: "00 c8 0001 aa 80 01 0000", want: "80 c8 0001 aa 00 01 0000"},
		{name: "a TLV that overruns", tlvs: "80 01 0009 aa", want: "c0 01 0009 aa"},
		{name: "nothing is processed after a malformed TLV", tlvs: "80 09 0001 aa 80 01 0000", want: "40 09 0001 aa 80 01 0000"},
		{name: "another of the node's addresses", tlvs: "80 09 0004 c0000203", want: "00 09 0004 c0000203", source: tail.Next()},
		{name: "another node's address", tlvs: "80 09 0004 c0000209", want: "80 09 0004 c0000209"},
		{name: "no reply is wanted", tlvs: "80 0a 0008 80 01 0004 00000000", want: "80 0a 0008 00 01 0004 00000000", silent: true},
		{name: "a reply never goes to a third party", tlvs: "80 0a 0008 80 02 0004 c0000209", want: "80 0a 0008 80 02 0004 c0000209"},
		{name: "a reply on the same link", tlvs: "80 0a 0008 80 01 0004 00000001", want: "00 0a 0008 00 01 0004 00000001"},
		{name: "only the first Return Path counts", tlvs: "80 0a 0008 80 03 0004 000101ff  80 0a 0008 80 01 0004 00000000", routed: true,
			want: "00 0a 0008 00 03 0004 000101ff  80 0a 0008 80 01 0004 00000000"},
		{name: "half a label", tlvs: "80 0a 0006 80 03 0002 0001", want: "40 0a 0006 40 03 0002 0001"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			r, ok := Reflect(unhex(stampTest+tt.tlvs), arrival, node{})
			if !tt.source.IsValid() {
				tt.source = tail
			}
			if !ok || r.Source != tt.source || r.Return.Empty() == tt.routed || r.Silent != tt.silent {
				t.Fatalf("got %+v, %v", r, ok)
			}
			expectBytes(t, r.Finish(5, t3), stampReply+tt.want)
		})
	}
}

func TestReflectPadsAShortTWAMPPacket(t *testing.T) {
	r, _ := Reflect(unhex("00000007"+ntp1+"8c0b"), arrival, node{})
	expectBytes(t, r.Finish(5, t3), "00000005"+ntp3+"88a7 0000"+ntp2+"00000007"+ntp1+"8c0b 0000 fd 000000")
}

func TestRandomPaddingIsNeitherSSIDNorTLVs(t *testing.T) {
	const beyond = "80 0a 0008 80 01 0004 00000000" // as a TLV it would ask for no reply
	r, _ := Reflect(unhex("00000007"+ntp1+"8c0b"+strings.Repeat("5a", 30)+beyond), arrival, node{})
	if r.SSID != 0 || r.Silent {
		t.Errorf("got %+v", r)
	}
	expectBytes(t, r.Finish(5, t3), "00000005"+ntp3+"88a7 0000"+ntp2+"00000007"+ntp1+"8c0b 0000 fd 000000"+beyond)
}

func TestTwoReflectorsDoNotBounceAPacket(t *testing.T) {
	packet, bounces := unhex(stampTest), 0
	for ; bounces < 10; bounces++ {
		r, ok := Reflect(packet, arrival, node{})
		if !ok {
			break
		}
		packet = r.Finish(0, t3)
	}
	if bounces != 2 {
		t.Errorf("the packet was reflected %d times, want 2", bounces)
	}
}

func TestParseReflected(t *testing.T) {
	base := Reply{Sent: t1, Timed: true, Received: t2, Returned: t3, Numbered: true, Number: 5}
	counted, stateless := base, base
	counted.Counted, counted.Transmitted, counted.Delivered = true, 11, 9
	stateless.Numbered, stateless.Number = false, 7
	unchecked := counted
	unchecked.Counted = false
	const direct = "05 000c 0000000b 00000009 00000000"
	for _, tt := range []struct {
		name, packet string
		want         Reply
	}{
		{"plain", stampReply, base},
		{"counters", stampReply + "00" + direct, counted},
		{"counters that were not understood", stampReply + "80" + direct, base},
		{"counters after a malformed TLV", stampReply + "40 01 0000 00" + direct, base},
		{"counters before a failed integrity check", stampReply + "00" + direct + "20 01 0000", unchecked},
		{"a Return Path that was not followed", stampReply + "80 0a 0008 80 03 0004 000101ff", base},
		{"a stateless TWAMP reflector on PTP time", "00000007" + ptp3 + "c001 0000" + ptp2 + "00000007" + ntp1 + "8c0b 0000 fd", stateless},
		{"no Sender TTL", "00000005" + ntp3 + "0001 0000" + ntp2 + "00000007" + ntp1 + "8c0b", base},
	} {
		if got, err := ParseReflected(unhex(tt.packet)); err != nil || got != tt.want {
			t.Errorf("%s: got %+v, want %+v", tt.name, got, tt.want)
		}
	}
	if got, err := ParseReflected(unhex(stampReply)[:37]); err == nil {
		t.Errorf("a reply that ends within the sender's fields: got %+v", got)
	}
}

func FuzzSTAMP(f *testing.F) {
	f.Add(unhex(stampTest+stampTLVs), false)
	f.Add(unhex(stampTest+"80 0a 0014 80 04 0010"+zeroes(16)), true)
	f.Add(unhex(stampReply+stampTLVs), false)
	f.Fuzz(func(t *testing.T, packet []byte, ipv6 bool) {
		_, _ = ParseReflected(packet)
		sent, _ := ParseLooped(packet)
		a := arrival
		if ipv6 {
			a.From, a.To = netip.MustParseAddrPort("[::1]:1"), netip.IPv6Loopback()
		}
		r, ok := Reflect(bytes.Clone(packet), a, node{})
		if !ok {
			return
		}
		reply := r.Finish(1, t3)
		if got, err := ParseReflected(reply); err != nil || got.Sent != sent.Sent || got.Received != t2 || len(reply) != max(len(packet), baseSize) {
			t.Errorf("the reply %x says %+v", reply, got)
		}
		r.Return.AppendUDP(nil, netip.AddrPortFrom(r.Source, Port), a.From, reply)
		r.Decline()
	})
}
