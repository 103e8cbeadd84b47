package observe_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/encode"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/output/report/reporttest"
	"github.com/pceplab/pceplab/pcep"
)

const triangle = "{nodes: {a, b, c}, links: [{ends: [a, b], delay: 5ms}, {ends: [b, c], delay: 5ms}, {ends: [a, c], delay: 50ms}]}"

var codec = pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)

// The parts of the session below.
const (
	capabilities = "keepalive: 30, dead-timer: 120, STATEFUL-PCE-CAPABILITY: {update: true, initiate: true}, DELAY-MEASUREMENT-CAPABILITY: {one-way: true}"
	sr           = "PATH-SETUP-TYPE: {setup-type: sr-mpls}"
	toC          = "END-POINTS: {source: 10.255.0.1, destination: 10.255.0.3}"
	red          = "SYMBOLIC-PATH-NAME: {path-name: red}"
	ours         = "plsp-id: 1, create: true, delegate: true, state: up"
	viaB         = "ERO: [SR: {label: 15000}, SR: {label: 15001}]"
	direct       = "ERO: [SR: {label: 15001}]"
)

// sound is a session without a fault, between a and the PCE. Each message is a packet, two seconds after the last.
var sound = []string{
	"a Open OPEN: {" + capabilities + ", PATH-SETUP-TYPE-CAPABILITY: {setup-types: [sr-mpls], SR-PCE-CAPABILITY: {msd: 4}}}",
	"pce Open OPEN: {" + capabilities + ", PATH-SETUP-TYPE-CAPABILITY: {setup-types: [sr-mpls], SR-PCE-CAPABILITY: {unlimited: true}}}",
	"a Keepalive ",
	"pce Keepalive ",
	"a PCRpt LSP: {IPV4-LSP-IDENTIFIERS: {source: 0.0.0.0, extended-id: 0.0.0.0, destination: 0.0.0.0}}, ERO: []",
	"a PCReq RP: {request-id: 1, " + sr + "}, " + toC + ", METRIC: {p: true, bound: true, metric: delay, value: 20ms}",
	"pce PCRep RP: {request-id: 1, " + sr + "}, " + viaB,
	"pce PCInitiate SRP: {srp-id: 1, " + sr + "}, LSP: {" + red + "}, " + toC + ", " + viaB,
	"a PCRpt SRP: {srp-id: 1, " + sr + "}, LSP: {" + ours + ", " + red + "}, " + viaB,
	"a PCRpt SRP: {" + sr + "}, LSP: {" + ours + "}, " + viaB + ", DELAY-MEASUREMENT: {one-way-average: 10ms}",
	"pce PCUpd SRP: {srp-id: 2, " + sr + "}, LSP: {plsp-id: 1, delegate: true}, " + direct,
	"a PCErr SRP: {srp-id: 2}, PCEP-ERROR: {error-type: 24, error-value: 1}",
	"pce Close CLOSE: {reason: 1}",
}

// captureOf returns a pcapng file without the messages that are lost.
func captureOf(t testing.TB, session []string, lost func(i int) bool) []byte {
	b := reporttest.New(t, triangle)
	for i, line := range session {
		words := strings.SplitN(line, " ", 3)
		var digits strings.Builder
		if err := encode.New(codec).File("step", strings.NewReader(fmt.Sprintf("{message: %s, objects: [%s]}", words[1], words[2])), &digits, io.Discard); err != nil {
			t.Fatal(err)
		}
		data, _ := hex.DecodeString(strings.TrimSpace(digits.String()))
		from, to := words[0], map[string]string{"a": "pce", "pce": "a"}[words[0]]
		if lost != nil && lost(i) {
			b.Skip(from, to, len(data))
		} else {
			b.SendBytes(float64(2*i), from, to, data)
		}
	}
	return b.End(0).Capture
}

// read returns the events of a capture, without their times.
func read(t testing.TB, capture []byte) (lines []string, err error) {
	network := netstate.New(reporttest.New(t, triangle).Topology)
	o := observe.New(observe.Config{
		Network: network,
		Identify: func(_ pcep.Role, address netip.Addr) *observe.Speaker {
			if node := network.Topology.NodeAt(address); node != nil {
				return &observe.Speaker{Name: node.Name, Node: node, Codec: codec}
			}
			return &observe.Speaker{Name: "pce", Codec: codec}
		},
		Events: func(e events.Event) { lines = append(lines, strings.TrimPrefix(e.String(), `{"t":0,"event":`)) },
	})
	_, err = o.Read(bytes.NewReader(capture), source.Options{})
	o.Close()
	return lines, err
}

func deviations(t *testing.T, session []string, lost func(int) bool) []string {
	t.Helper()
	lines, err := read(t, captureOf(t, session, lost))
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(lines, func(line string) bool { return !strings.HasPrefix(line, `"deviation"`) })
}

func TestBothDirectionsBecomeEvents(t *testing.T) {
	want := []string{
		`"session","at":"pce","peer":"a","state":"up"}`,
		`"session","at":"a","peer":"pce","state":"up"}`,
		`"request","at":"pce","peer":"a","request":1,"from":"a","to":"c","dataplane":"sr-mpls","reoptimize":false,"delay_us":20000}`,
		`"reply","at":"a","peer":"pce","request":1,"found":true,"path":["a","b","c"]`,
		`"lsp","at":"pce","peer":"a","lsp":"red","state":"up","path":["a","b","c"],"segments":[15000,15001],"delegated":true}`,
		`"delay","at":"pce","peer":"a","lsp":"red","mode":"one-way"`,
		`"reroute","at":"pce","peer":"a","lsp":"red","reason":"unknown","path":["a","c"],"old_path":["a","b","c"]}`,
		`"error","at":"pce","peer":"a","lsp":"red","type":24,"value":1`,
		`"refusal","at":"a","peer":"pce","lsp":"red","type":24,"value":1`,
		`"session","at":"pce","peer":"a","state":"down","reason":"closed by pce`,
		`"session","at":"a","peer":"pce","state":"down","reason":"closed by pce`,
	}
	got, err := read(t, captureOf(t, sound, nil))
	if err != nil || !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("%v, after\n%s", err, strings.Join(got, "\n"))
	}
}

func TestAnIncompleteCaptureAccusesNobody(t *testing.T) {
	// Where the last that a speaker sent is lost, nothing shows it. So these are not.
	losable := len(sound) - 2
	for first := range sound {
		for gap := first; gap < losable; gap++ {
			if got := deviations(t, sound, func(i int) bool { return i < first || i == gap }); len(got) > 0 {
				t.Errorf("from packet %d on, without %d: %s", first, gap, got)
			}
		}
	}
}

func TestADeviationNamesItsMessage(t *testing.T) {
	session := slices.Clone(sound)
	session[6] = strings.Replace(session[6], viaB, direct, 1)
	const want = `"deviation","at":"a","peer":"pce","rule":"rfc8233/3.1.1/delay-bound","level":"must",` +
		`"text":"the path a, c has a delay of 50000µs, and the bound is 20000µs","times":1,"message":"PCRep","offset":52,"packet":7}`
	if got := deviations(t, session, nil); !slices.Equal(got, []string{want}) {
		t.Errorf("got %s", got)
	}
}

// FuzzSession changes one message of a session, so that the rules meet it with their tables filled.
func FuzzSession(f *testing.F) {
	var messages [][]byte
	for record, err := range source.Read(bytes.NewReader(captureOf(f, sound, nil)), source.Options{}) {
		if err != nil {
			f.Fatal(err)
		}
		f.Add(uint8(len(messages)), record.Data)
		messages = append(messages, record.Data)
	}
	f.Fuzz(func(t *testing.T, index uint8, data []byte) {
		b := reporttest.New(t, triangle)
		for i, message := range messages {
			if i == int(index)%len(messages) {
				message = data[:min(len(data), 60_000)]
			}
			from, _, _ := strings.Cut(sound[i], " ")
			b.SendBytes(float64(30*i), from, map[string]string{"a": "pce", "pce": "a"}[from], message)
		}
		lines, _ := read(t, b.End(0).Capture)
		for _, line := range lines {
			if !json.Valid([]byte(`{"event":` + line)) {
				t.Errorf("an event cannot be written: %s", line)
			}
		}
	})
}
