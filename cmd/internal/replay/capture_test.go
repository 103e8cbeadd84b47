package replay

import (
	"bytes"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/pceplab/pceplab/internal/decode/source"
)

// capture writes connections between 192.0.2.1, the PCC, and port 4189 of 192.0.2.9.
func capture(t *testing.T, pccPort uint16, sessions ...*Session) *bytes.Buffer {
	t.Helper()
	var file bytes.Buffer
	w, now := pcapgo.NewWriter(&file), time.Unix(1e9, 0)
	if err := w.WriteFileHeader(1<<16, layers.LinkTypeRaw); err != nil {
		t.Fatal(err)
	}
	ends := [2]netip.AddrPort{netip.AddrPortFrom(netip.MustParseAddr("192.0.2.1"), pccPort), netip.MustParseAddrPort("192.0.2.9:4189")}
	for i, s := range sessions {
		seq := [2]uint32{uint32(i) << 20, uint32(i) << 20}
		for _, m := range append([]Message{{From: PCC}, {From: PCE}}, s.Messages...) {
			from, to := ends[m.From], ends[m.From.other()]
			ip := layers.IPv4{Version: 4, Protocol: layers.IPProtocolTCP, SrcIP: from.Addr().AsSlice(), DstIP: to.Addr().AsSlice()}
			tcp := layers.TCP{SrcPort: layers.TCPPort(from.Port()), DstPort: layers.TCPPort(to.Port()), Seq: seq[m.From], SYN: m.Data == nil}
			seq[m.From] += uint32(max(len(m.Data), 1))
			packet := gopacket.NewSerializeBuffer()
			if err := gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, &ip, &tcp, gopacket.Payload(m.Data)); err != nil {
				t.Fatal(err)
			}
			now = now.Add(m.Pause)
			size := len(packet.Bytes())
			if err := w.WritePacket(gopacket.CaptureInfo{Timestamp: now, CaptureLength: size, Length: size}, packet.Bytes()); err != nil {
				t.Fatal(err)
			}
		}
	}
	return &file
}

func TestRead(t *testing.T) {
	greeting := script(t, "pce:"+open, "pcc +250ms:"+open, "pce:"+keepalive, "pce +30s:"+keepalive)
	asking := script(t, "pce:"+open, "pcc +1h:"+request("00000001", "c0000202"))
	for _, test := range []struct {
		name   string
		file   *bytes.Buffer
		number int
		want   string
	}{
		{"sides by the ports", capture(t, 1000, greeting), 0, "192.0.2.1: pce Open 0s, pcc Open 250ms, pce Keepalive 0s, ."},
		{"sides by the messages, on the same ports again", capture(t, 4189, greeting, asking), 2, "192.0.2.1: pce Open 0s, pcc PCReq 2s, ."},
		{"several sessions", capture(t, 4189, greeting, asking), 0, "2: 192.0.2.9:4189 and 192.0.2.1:4189, 2 messages"},
		{"no such session", capture(t, 4189, greeting), 2, "from 1 to 1"},
		{"TLS", capture(t, 1000, script(t, "pcc: 200d0004")), 0, "over TLS"},
		{"no PCEP", capture(t, 1000), 0, "no PCEP message"},
		{"hex", bytes.NewBufferString(keepalive), 0, "not a pcap"},
	} {
		t.Run(test.name, func(t *testing.T) {
			s, _, err := Read(t.Context(), test.file, source.Options{}, test.number)
			var got strings.Builder
			fmt.Fprint(&got, err)
			if err == nil {
				fmt.Fprintf(&got, "%v: ", s.PCC)
				for _, m := range s.Messages {
					fmt.Fprintf(&got, "%v %v %v, ", m.From, typeOf(m.Data), m.Pause)
				}
				got.WriteString(".")
			}
			if !strings.Contains(got.String(), test.want) {
				t.Errorf("got %q, want %q", got.String(), test.want)
			}
		})
	}
}

func TestAWrittenMessageReadsBack(t *testing.T) {
	want := Message{From: PCE, Pause: 1500 * time.Millisecond, Data: bytes.Repeat([]byte{0xab}, 37)}
	got, err := ParseMessage(want.write("face\n  20 # 02\n"))
	if err != nil || got.From != want.From || got.Pause != want.Pause || !bytes.Equal(got.Data, want.Data) {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, bad := range []string{"20020004", "pcc:", "pcc: 200", "pcc: zz", "pcc +soon: 20"} {
		if _, err := ParseMessage(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
