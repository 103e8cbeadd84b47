// Package reporttest makes up runs, for the tests of the report in Go and in a browser.
package reporttest

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Builder collects the events and the packets of a run.
type Builder struct {
	report.Run

	tb      testing.TB
	capture bytes.Buffer
	packets *pcapgo.NgWriter
	sent    map[[2]netip.Addr]uint32
}

// New begins a run that passes, on a topology given as YAML.
func New(tb testing.TB, topology string) *Builder {
	b := &Builder{tb: tb, sent: map[[2]netip.Addr]uint32{}}
	t, err := topologies.Parse("test.yaml", []byte(topology))
	b.check(err)
	b.Run = report.Run{Name: "a test", Seed: 1, Clock: "virtual", FailedStep: -1, Start: time.Unix(1_800_000_000, 0), Topology: t}
	b.packets, err = pcapgo.NewNgWriter(&b.capture, layers.LinkTypeRaw)
	b.check(err)
	return b
}

// At converts seconds on the lab's clock.
func At(seconds float64) time.Duration { return time.Duration(seconds*1e6) * time.Microsecond }

// Lab adds an event of the lab's own.
func (b *Builder) Lab(t float64, body events.Body) {
	b.Events = append(b.Events, events.Event{T: At(t), Body: body})
}

// Heard adds an event that the PCE had from a node.
func (b *Builder) Heard(t float64, node, lsp string, body events.Body) {
	b.Events = append(b.Events, events.Event{T: At(t), At: "pce", Peer: node, LSP: lsp, Body: body})
}

// Send captures a message, written as its sender would. A speaker is "pce" or a node.
func (b *Builder) Send(t float64, from, to string, m pcep.Message) {
	_, speaker := b.speaker(from)
	data, err := pcep.NewCodec(speaker.CodePoints, speaker.Dialect).Append(nil, m)
	b.check(err)
	b.SendBytes(t, from, to, data)
}

// SendBytes captures one TCP segment.
func (b *Builder) SendBytes(t float64, from, to string, data []byte) {
	source, _ := b.speaker(from)
	destination, _ := b.speaker(to)
	direction := [2]netip.Addr{source, destination}
	packet := gopacket.NewSerializeBuffer()
	b.check(gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true},
		&layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolTCP, SrcIP: source.AsSlice(), DstIP: destination.AsSlice()},
		&layers.TCP{SrcPort: 4189, DstPort: 4189, Seq: b.sent[direction]},
		gopacket.Payload(data)))
	b.sent[direction] += uint32(len(data))
	size := len(packet.Bytes())
	b.check(b.packets.WritePacket(gopacket.CaptureInfo{Timestamp: b.Start.Add(At(t)), CaptureLength: size, Length: size}, packet.Bytes()))
}

// Skip leaves a segment of some bytes out of the capture.
func (b *Builder) Skip(from, to string, size int) {
	source, _ := b.speaker(from)
	destination, _ := b.speaker(to)
	b.sent[[2]netip.Addr{source, destination}] += uint32(size)
}

// End returns the run as it is at a time.
func (b *Builder) End(t float64) report.Run {
	b.check(b.packets.Flush())
	run := b.Run
	run.Duration, run.Capture = At(t), bytes.Clone(b.capture.Bytes())
	run.Events = slices.SortedStableFunc(slices.Values(b.Events), func(a, b events.Event) int { return cmp.Compare(a.T, b.T) })
	return run
}

func (b *Builder) speaker(name string) (netip.Addr, topologies.Speaker) {
	if name == "pce" {
		return netip.MustParseAddr("198.18.0.1"), b.Topology.PCE.Speaker
	}
	node, err := b.Topology.Node(name)
	b.check(err)
	return node.RouterID, node.Speaker
}

func (b *Builder) check(err error) {
	if err != nil {
		b.tb.Fatal(err)
	}
}
