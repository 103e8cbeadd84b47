package wire

import (
	"bytes"
	"fmt"
	"testing"
)

const (
	gal     = "0000d1ff"
	objects = "05 0e 0000 01 0a 0000 000100ff 123451ff  82 06 0001 c0000201" // Return Path and Source Address
)

func counter(value string) string { return zeroes(7) + value }

// exchanges are those of session 1, for a fourth query that arrives third, after 11 data packets.
var exchanges = []struct {
	channel         Channel
	query, response string
	reply           Reply
}{
	{
		DM,
		"1000000c 04 00 0044 30000000 00000040" + ptp1 + zeroes(24),
		"1000000c 0c 01 002c 33300000 00000040" + ptp3 + zeroes(8) + ptp1 + ptp2,
		Reply{Sent: t1, Timed: true, Received: t2, Returned: t3, Number: 2},
	},
	{
		DLM,
		"1000000a 00 00 004c 03000000 00000040" + ptp1 + counter("0b") + zeroes(24),
		"1000000a 08 01 0034 03000000 00000040" + ptp1 + zeroes(16) + counter("0b") + counter("09"),
		Reply{Sent: t1, Number: 2, Counted: true, Transmitted: 11, Delivered: 9},
	},
	{
		ILMDM,
		"1000000e 00 00 0064 03000000 00000040" + ptp1 + zeroes(24) + counter("03") + zeroes(24),
		"1000000e 08 01 004c 03330000 00000040" + ptp3 + zeroes(8) + ptp1 + ptp2 + counter("02") + zeroes(8) + counter("03") + counter("02"),
		Reply{Sent: t1, Timed: true, Received: t2, Returned: t3, Numbered: true, Number: 2},
	},
}

func query(channel Channel) Message {
	m := NewQuery(channel, 1<<6, 3, 11, t1)
	m.Source, m.Return = head, labels
	return m
}

func respond(m Message) Message {
	response := m.Respond(node{}, 2, t2)
	response.Depart(t3)
	return response
}

func TestExchange(t *testing.T) {
	for _, tt := range exchanges {
		m := query(tt.channel)
		m.Sealed = false
		expectBytes(t, m.Append(nil, labels), "000100ff 123450ff"+gal+tt.query+objects)

		m, ok := ParseMessage(unhex(gal + tt.query + objects))
		if !ok || !m.WantsResponse() {
			t.Fatalf("the query was read as %+v", m)
		}
		response := respond(m)
		expectBytes(t, response.Append(nil, m.Return), "000100ff 123450ff"+gal+tt.response)
		if got, ok := response.Reply(); !ok || got != tt.reply {
			t.Errorf("the response says %+v, want %+v", got, tt.reply)
		}
	}
}

func TestResponseCodes(t *testing.T) {
	for _, tt := range []struct {
		name  string
		place int // in the message
		value byte
		want  uint8
	}{
		{"version 1", 0, 0x10, 0x11},
		{"an out-of-band response", 1, 0x01, 0x12},
		{"octet counts", 4, 0x43, 0x13},
		{"another node's address", 68, objectDestination, 0x15},
		{"an unknown mandatory object", 68, 100, 0x17},
		{"a Block Number", 68, 6, 0x17},
		{"an object that overruns", 69, 7, 0x1c},
		{"an unknown LSP", 75, 9, 0x05},
	} {
		packet := unhex(gal + exchanges[1].query + objects)
		packet[entrySize+achSize+tt.place] = tt.value
		m, _ := ParseMessage(packet)
		response := respond(m)
		if reply, _ := response.Reply(); response.code != tt.want || reply.Counted {
			t.Errorf("%s: code %#x and %+v, want %#x and no counters", tt.name, response.code, reply, tt.want)
		}
	}
}

func TestTheWayBack(t *testing.T) {
	const uro = "83 06 1388 c0000201"
	for _, tt := range []struct {
		name, code, objects string
		answered            bool
		udp                 string
	}{
		{name: "in band on the link", code: "00", answered: true},
		{name: "in band, whatever a URO says", code: "00", objects: uro, answered: true},
		{name: "the first URO", code: "01", objects: uro + "83 06 1389 c0000209", answered: true, udp: "192.0.2.1:5000"},
		{name: "a URO for a group is passed over", code: "01", objects: "83 06 1388 e0000001" + uro, answered: true, udp: "192.0.2.1:5000"},
		{name: "out of band without a URO", code: "01"},
		{name: "no response", code: "02", objects: objects},
	} {
		length := fmt.Sprintf("%04x", 44+len(unhex(tt.objects)))
		m, _ := ParseMessage(unhex(gal + "1000000c 04" + tt.code + length + "30000000 00000040" + ptp1 + zeroes(24) + tt.objects))
		to, outOfBand := m.OutOfBand()
		if m.WantsResponse() != tt.answered || outOfBand != (tt.udp != "") || outOfBand && to.String() != tt.udp {
			t.Errorf("%s: answered %v, by UDP %v, to %v", tt.name, m.WantsResponse(), outOfBand, to)
		}
		if outOfBand {
			response := m.Respond(node{}, 0, t2)
			expectBytes(t, response.AppendForUDP(nil), "0c 01 002c 33300000 00000040"+zeroes(16)+ptp1+ptp2)
		}
	}
}

func TestAnOutOfBandLossResponseHasNoCounter1(t *testing.T) {
	m, _ := ParseMessage(unhex(gal + "1000000b 00 01 003c 03000000 00000040" + ptp1 + counter("03") + zeroes(24) + "83 06 1388 c0000201"))
	response := m.Respond(node{}, 2, t2)
	expectBytes(t, response.AppendForUDP(nil), "08 01 0034 03000000 00000040"+ptp1+zeroes(16)+counter("03")+counter("02"))
}

// No single flipped bit may turn into a wrong time.
func TestTheSealCatchesCorruption(t *testing.T) {
	response := respond(query(DM))
	packet := response.Append(nil, Route{})
	want, _ := response.Reply()
	for bit := range 8 * len(packet) {
		damaged := bytes.Clone(packet)
		damaged[bit/8] ^= 1 << (bit % 8)
		m, parsed := ParseMessage(damaged)
		if got, ok := m.Reply(); parsed && ok && (got.Received != want.Received || got.Returned != want.Returned) {
			t.Errorf("with bit %d flipped, the response says %+v", bit, got)
		}
	}
}

func FuzzMessage(f *testing.F) {
	for _, e := range exchanges {
		m := query(e.channel)
		f.Add(m.Append(nil, Route{}))
		f.Add(unhex(gal + e.query + objects))
		f.Add(unhex(gal + e.response))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		m, ok := ParseMessage(packet)
		if !ok {
			return
		}
		m.Reply()
		if !m.WantsResponse() {
			return
		}
		response := respond(m)
		encoded := response.Append(nil, Route{})
		if got, ok := ParseMessage(encoded); !ok || got.WantsResponse() || got.Session != m.Session || len(encoded) > len(packet) {
			t.Errorf("the response %x was read as %+v, %v", encoded, got, ok)
		}
	})
}
