package source

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// A packet goes from port 50000 to the PCE's, unless it is a reply.
type packet struct {
	seq, ack uint32
	flags    byte
	payload  string
	reply    bool
	port     uint16
}

func syn(seq uint32) packet                  { return packet{seq: seq, flags: 0x02} }
func data(seq uint32, payload string) packet { return packet{seq: seq, payload: payload} }

type link struct {
	name   string
	typ    layers.LinkType
	header string
	ipv6   bool
}

var links = []link{
	{"Ethernet", layers.LinkTypeEthernet, "0200000000020200000000010800", false},
	{"two VLANs and IPv6", layers.LinkTypeEthernet, "02000000000202000000000188a800018100000286dd", true},
	{"MPLS", layers.LinkTypeEthernet, "020000000002020000000001884703e821ff", false},
	{"Linux cooked", layers.LinkTypeLinuxSLL, "00000001000602000000000100000800", false},
	{"Linux cooked v2", layers.LinkTypeLinuxSLL2, "86dd000000000002000100060200000000010000", true},
	{"loopback", layers.LinkTypeNull, "02000000", false},
	{"raw", layers.LinkTypeRaw, "", false},
	{"IPv6", layers.LinkTypeIPv6, "", true},
}

func (p packet) bytes(l link) []byte {
	ends, ports := []string{"c0000201", "c0000264"}, []uint16{50000, cmp.Or(p.port, 4189)}
	if p.reply {
		slices.Reverse(ends)
		slices.Reverse(ports)
	}
	tcp := fmt.Sprintf("%04x%04x%08x%08x50%02xffff00000000%s", ports[0], ports[1], p.seq, p.ack, p.flags, p.payload)
	if l.ipv6 {
		const prefix = "20010db80000000000000000"
		return unhex(fmt.Sprintf("%s60000000%04x0640%s%s%s", l.header, len(tcp)/2, prefix+ends[0], prefix+ends[1], tcp))
	}
	return unhex(fmt.Sprintf("%s4500%04x0000400040060000%s%s%s", l.header, 20+len(tcp)/2, ends[0], ends[1], tcp))
}

// capture stamps each packet with its number, in seconds.
func capture(t testing.TB, l link, ng bool, packets ...packet) []byte {
	var b bytes.Buffer
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	var write func(gopacket.CaptureInfo, []byte) error
	flush := func() error { return nil }
	if ng {
		w, err := pcapgo.NewNgWriter(&b, l.typ)
		must(err)
		write, flush = w.WritePacket, w.Flush
	} else {
		w := pcapgo.NewWriter(&b)
		must(w.WriteFileHeader(65535, l.typ))
		write = w.WritePacket
	}
	for i, p := range packets {
		raw := p.bytes(l)
		must(write(gopacket.CaptureInfo{Timestamp: time.Unix(int64(i+1), 0), CaptureLength: len(raw), Length: len(raw)}, raw))
	}
	must(flush())
	return b.Bytes()
}

func TestLinkTypes(t *testing.T) {
	for _, l := range links {
		for _, ng := range []bool{false, true} {
			var got []string
			for r, err := range Read(bytes.NewReader(zipped(capture(t, l, ng, syn(0), data(9, report[16:]), data(1, report[:16])))), Options{}) {
				got = append(got, fmt.Sprintf("%d %d %v %v %x %v", r.Packet, r.Time.Unix(), r.Source, r.Destination, r.Data, err))
			}
			ends := map[bool]string{false: "192.0.2.1:50000 192.0.2.100:4189", true: "[2001:db8::c000:201]:50000 [2001:db8::c000:264]:4189"}[l.ipv6]
			if want := "3 3 " + ends + " " + report + " <nil>"; !slices.Equal(got, []string{want}) {
				t.Errorf("%s, pcapng %v: got %q, want %q", l.name, ng, got, want)
			}
		}
	}
}

func TestReassembly(t *testing.T) {
	const fin, ack = 0x01, 0x10
	for _, tt := range []struct {
		name    string
		packets []packet
		want    string
	}{
		{"joined and split", []packet{syn(0), data(1, report+keepalive[:2]), data(26, keepalive[2:])}, both},
		{"retransmitted and overlapping", []packet{syn(0), syn(0), data(1, report[:20]), data(1, report[:20]), data(5, report[8:]+keepalive), data(25, keepalive)}, both},
		{"numbers wrap round", []packet{syn(math.MaxUint32 - 4), data(20, keepalive), data(math.MaxUint32-3, report)}, both},
		{"from mid-stream", []packet{data(1000, report[10:]+report[:12]), data(1025, report[12:]+keepalive)}, "skipped 19 bytes in which no message begins | " + both},
		{"a gap that was acknowledged", []packet{
			syn(0), data(1, report[:20]), data(25, keepalive), {reply: true, flags: ack, ack: 29}, {reply: true, payload: open},
		}, "the capture has only 10 bytes of a message | the capture lacks 14 bytes | " + keepalive + " | " + open},
		{"a gap at the end", []packet{syn(0), data(25, keepalive)}, "the capture lacks 24 bytes | " + keepalive},
		{"the capture ends in a message", []packet{syn(0), data(1, report[:20])}, "the capture has only 10 bytes of a message"},
		{"the sender ends in a message", []packet{syn(0), {seq: 1, flags: fin, payload: report[:20]}}, report[:20]},
		{"a wrong length", []packet{syn(0), data(1, "200a0ff02010000800001000"), data(13, keepalive)}, "200a0ff02010000800001000 | " + keepalive},
		{"the ports are used again", []packet{syn(5000), data(5001, report), syn(0), data(1, keepalive)}, both},
		{"TLS", []packet{syn(0), data(1, "200d0004"), data(5, "160301"), data(8, keepalive)}, "200d0004 | the rest is encrypted with TLS"},
		{"other ports", []packet{{port: 80, payload: keepalive}, {port: 7, payload: report}, {port: 8, payload: open}, {port: 8, seq: 12, payload: keepalive}},
			report + " | " + open + " | " + keepalive},
	} {
		if got := summarize(capture(t, links[0], true, tt.packets...), Options{Ports: []uint16{7}}); got != tt.want {
			t.Errorf("%s:\n got %s\nwant %s", tt.name, got, tt.want)
		}
	}
}

func TestBadCaptures(t *testing.T) {
	whole := capture(t, links[0], false, data(1, keepalive), data(5, report))
	huge := bytes.Clone(whole)
	binary.LittleEndian.PutUint32(huge[32:], math.MaxInt32)
	for want, input := range map[string][]byte{
		keepalive + " | error: the capture is cut short in packet 2": whole[:len(whole)-5],
		"error: reading the capture's header":                        whole[:10],
		"error: packet 1: capture length exceeds":                    huge,
		"packets of link type 220 cannot be read":                    capture(t, link{typ: layers.LinkTypeLinuxUSB}, true, syn(0)),
	} {
		if got := summarize(input, Options{}); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	all := newFlows(Options{}, &output{yield: func(Record, error) bool { return true }})
	tcp := &layers.TCP{BaseLayer: layers.BaseLayer{Payload: append(unhex("200afffc2010fff8"), make([]byte, 60_000)...)}}
	for port := range uint16(2000) {
		all.add(Record{Source: netip.AddrPortFrom(netip.IPv6Loopback(), port), Destination: netip.MustParseAddrPort("[::1]:4189")}, tcp)
	}
	if n := len(all.byKey); n < 1000 || n*len(tcp.Payload) > memoryLimit {
		t.Errorf("%d unfinished messages are held", n)
	}
	all.flush()
	if all.memory != 0 {
		t.Errorf("%d bytes are still accounted for", all.memory)
	}
}
