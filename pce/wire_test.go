package pce

import (
	"encoding/hex"
	"io"
	"net/netip"
	"strings"
	"testing"
)

// The bytes here are worked out from the specifications, and do not pass through the codec on the PCC's side.
func TestRequestsOnTheWire(t *testing.T) {
	const (
		rp        = "0212000c 00000000 00000001"
		endPoints = "0412000c c0000201 c0000204"
		slo       = "0a030001 41200000 00000000 42c60000 466a6000 46ea6000" // 10 of 1 s; 10 % and 0 %; 99 % within 15 ms; 30 ms
	)
	for _, tt := range []struct{ name, request, answer string }{
		{
			"the least delay, computed, within a loss of 5 %",
			"20030034" + rp + endPoints + "0612000c 0000020c 00000000" + "0612000c 0000010e 40a00000",
			"20040030" + rp + "07100014 0108c633 64012000 0108c633 64032000" + "0612000c 0000020c 461c4000",
		},
		{
			"reserved bits, unassigned flags and a function without S are ignored, and not repeated",
			"20030048" + rp + endPoints + "2312000c ffffff01 42480000" + "fb120020 fc0c7f02" + slo,
			"20040044" + rp + "03100008 00800000" + "2312000c 00000001 42480000" + "fb120020 000c0002" + slo,
		},
		{
			"an unknown metric with the P flag",
			"20030028" + rp + endPoints + "0612000c 00000163 00000000",
			"20060018 0210000c 00000000 00000001 0d100008 00000404",
		},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, `
nodes: {a: {router-id: 192.0.2.1}, b: , c: , d: {router-id: 192.0.2.4}}
links:
  - {ends: [a, b], ipv4: [198.51.100.0/31, 198.51.100.1/31], delay: 5ms, utilization: 60%}
  - {ends: [b, d], ipv4: [198.51.100.2/31, 198.51.100.3/31], delay: 5ms}
  - {ends: [a, c], delay: 20ms}
  - {ends: [c, d]}`, func(t *testing.T, b *bench) {
				conn := must(b.listener.dial(netip.MustParseAddr("192.0.2.1")))
				defer conn.Close()
				const openAndKeepalive = "2001000c 01100008 201e7801 20020004"
				must(conn.Write(must(hex.DecodeString(strings.ReplaceAll(openAndKeepalive+tt.request, " ", "")))))
				var message []byte
				for range 3 { // the answer follows an Open and a Keepalive
					message = make([]byte, 4)
					must(io.ReadFull(conn, message))
					message = append(message, make([]byte, int(message[3])-4)...)
					must(io.ReadFull(conn, message[4:]))
				}
				equal(t, "answer", hex.EncodeToString(message), strings.ReplaceAll(tt.answer, " ", ""))
			})
		})
	}
}
