package message

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
)

type anyLSP struct{}

func (anyLSP) Has(string) bool { return false }
func (anyLSP) Names() []string { return nil }
func (anyLSP) Open() bool      { return true }

func (anyLSP) Lookup(string) (topologies.LSP, bool) { return topologies.LSP{}, false }

var (
	codec = pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	names = match.Names{LSPs: anyLSP{}, Nodes: []string{"a", "b"}, Speakers: []string{"pce", "a", "b"}}
	pce   = &observe.Speaker{Name: "pce", Codec: codec}
	a     = &observe.Speaker{Name: "a", Node: &topologies.Node{}, Codec: codec}
	b     = &observe.Speaker{Name: "b", Node: &topologies.Node{}, Codec: codec}
)

func decode(text string) (*Filter, error) {
	n, err := yamlfile.Parse("step.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	p, err := Decode(n, names, []*pcep.Codec{codec})
	if err != nil {
		return nil, err
	}
	lsps, err := names.SelectLSPs(p.LSPs)
	return NewFilter(p, lsps, match.Counted, func(string) int { return 2 }), err
}

func mustDecode(t *testing.T, text string) *Filter {
	t.Helper()
	f, err := decode(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// twoReports is worked out by hand from the figures of the RFCs and the draft.
var twoReports = func() observe.Message {
	data, _ := hex.DecodeString(strings.Join(strings.Fields(`200a0078
		2110000c 00000000 00000007
		20100010 00001011 00110004 676f6c64
		07100014 24080009 03e82000 24080009 03e84000
		0610000c 0000010c 469c4000
		0610000c 00000003 40000000
		f8100008 00000001
		f8200008 80002710
		20100008 00002000
		07100004
		c8120010 00000001 00000002 00000003`), ""))
	return observe.Message{From: a, To: pce, Data: data, LSPs: []string{"gold", "blue"}}
}()

func TestFields(t *testing.T) {
	for keys, want := range map[string]bool{
		"from: a, to: pce": true,
		"from: b":          false,
		"lsp: bl*":         true,
		"lsp: red":         false,

		"fields: {SRP.srp-id: 7, lsp.PLSP_ID: 1, LSP.state: up}":        true,
		"fields: {SRP.srp-id: {min: 8}}":                                false,
		"fields: {SRP.srp-id: {not: 7}}":                                false,
		"fields: {LSP.state: 1, LSP.p: false, LSP.length: 16}":          true,
		"fields: {LSP.other-flags: 0, version: 1, length: {min: 120}}":  true,
		"fields: {LSP.SYMBOLIC-PATH-NAME.path-name: {contains: ol}}":    true,
		"fields: {LSP.SYMBOLIC-PATH-NAME.path-name: gol}":               false,
		"fields: {ERO.SR.label: [16002, 16004]}":                        true,
		"fields: {ERO.SR.label: [16004, 16002]}":                        false,
		"fields: {ERO.SR.label: 16002}":                                 false,
		"fields: {ERO.SR.label: {contains: 16002}}":                     true,
		"fields: {ERO.SR.label: {min: 16000, max: 17000}}":              true,
		"fields: {ERO.SR.node: {not: 10.0.0.1}}":                        false,
		"fields: {unknown.class: 200, unknown.p: true}":                 true,
		"fields: {METRIC.value: 20ms, METRIC.bound: true}":              true,
		"fields: {METRIC.value: {max: 5us}}":                            false,
		"fields: {DELAY-MEASUREMENT.one_way_average_us: {near: 9.9ms}}": true,
		"fields: {DELAY-MEASUREMENT.one-way-average: {near: 9ms}}":      false,

		// Conditions hold together: in one report, and in one object where it could have both fields.
		"fields: {SRP.srp-id: 7, LSP.plsp-id: 2}":                                             false,
		"lsp: blue, fields: {SRP: {absent: true}, ERO.SR.label: []}":                          true,
		"lsp: gold, fields: {SRP: {absent: true}}":                                            false,
		"fields: {METRIC.metric: hops, METRIC.bound: true}":                                   false,
		"fields: {DELAY-MEASUREMENT.status: active, DELAY-MEASUREMENT.one-way-average: 10ms}": true,
	} {
		if _, got := mustDecode(t, "{message: pcrpt, "+keys+"}").Match(twoReports); got != want {
			t.Errorf("%s: got %v", keys, got)
		}
	}
}

func TestWhatCouldNeverMatchIsRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"message: PCRptt":                                           `did you mean "PCRpt"`,
		"message: Open, from: c":                                    `unknown speaker "c"`,
		"message: Open, from: a, to: b":                             "only with its PCE",
		"message: Open, lsp: gold":                                  "not about an LSP",
		"message: Open, gap: {}":                                    "give min, max or both",
		"message: Open, gap: {min: 2s, max: 1s}":                    "is above the most",
		"message: PCRpt, fields: {LPS.state: up}":                   `unknown object "LPS" (did you mean "LSP"?)`,
		"message: PCRpt, fields: {LSP.delgate: true}":               `LSP has no "delgate" (did you mean "delegate"?)`,
		"message: PCRpt, fields: {ERO.SR.lable: 1}":                 `ERO.SR has no "lable" (did you mean "label"?)`,
		"message: PCRpt, fields: {LSP.state: sideways}":             "nor one of active, down",
		"message: PCRpt, fields: {LSP.plsp-id: 1048576}":            "20 bits",
		"message: PCRpt, fields: {LSP.delegate: {min: 1}}":          "no quantity",
		"message: PCRpt, fields: {LSP.plsp-id: {min: 2, max: 1}}":   "is above the most",
		"message: PCRpt, fields: {LSP.plsp-id: {near: 1}}":          "only a delay",
		"message: PCRpt, fields: {LSP.SYMBOLIC-PATH-NAME: gold}":    "this is no field",
		"message: PCRpt, fields: {LSP.plsp-id.x: 1, ERO..label: 1}": `LSP has no "plsp-id"`,
	} {
		if _, err := decode("{" + keys + "}"); err == nil || !strings.HasPrefix(err.Error(), "step.yaml:1: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %.300v\nwant %s", keys, err, want)
		}
	}
}

func TestGaps(t *testing.T) {
	keepalive := func(second float64, to *observe.Speaker) journal.Message {
		return journal.Message{T: time.Duration(second * float64(time.Second)), Message: observe.Message{From: pce, To: to, Data: []byte{0x20, 2, 0, 4}}}
	}
	update := func(second float64) journal.Message {
		m := keepalive(second, a)
		m.Data = []byte{0x20, 11, 0, 4}
		return m
	}
	for name, tt := range map[string]struct {
		messages []journal.Message
		miss     string
	}{
		"on time":                            {[]journal.Message{keepalive(0, a), keepalive(30.1, a)}, ""},
		"late":                               {[]journal.Message{keepalive(0, a), keepalive(31, a)}, "31s"},
		"early":                              {[]journal.Message{keepalive(0, a), keepalive(9, a)}, "9s"},
		"another session does not help":      {[]journal.Message{keepalive(0, a), keepalive(20, b), keepalive(40, a)}, "40s"},
		"another message restarts the timer": {[]journal.Message{keepalive(0, a), update(20), keepalive(50, a)}, ""},
		"but hides no silence before it":     {[]journal.Message{keepalive(0, a), update(45), keepalive(50, a)}, "45s"},
	} {
		f := mustDecode(t, "{message: Keepalive, from: pce, gap: {min: 10s, max: 30s}}")
		counter, miss := NewCounter(f), ""
		for _, m := range tt.messages {
			steps, _ := counter.Add(m)
			for _, step := range steps {
				miss += f.Miss(step)
			}
		}
		if (miss == "") != (tt.miss == "") || !strings.Contains(miss, tt.miss) {
			t.Errorf("%s: got %q, want %q", name, miss, tt.miss)
		}
	}
}

func FuzzPattern(f *testing.F) {
	f.Add("{message: PCRpt, fields: {ERO.SR.label: [1, 2], METRIC.value: {not: {min: 1ms}}, LSP: {absent: false}}}", twoReports.Data)
	f.Add("{message: invalid, fields: {length: 1}, gap: {max: 1s}}", []byte{0xff})
	f.Fuzz(func(t *testing.T, text string, data []byte) {
		filter, err := decode(text)
		if err != nil || len(data) == 0 {
			return
		}
		m := journal.Message{Message: observe.Message{From: a, To: pce, Data: data}}
		if _, fits := filter.Match(m.Message); fits && !strings.HasPrefix(filter.Nearest([]journal.Message{m}), "there were too few") {
			t.Errorf("%x fits %v, and is said to differ", data, filter)
		}
	})
}

func TestAReportToSeveralPCEsCountsOnce(t *testing.T) {
	second := &observe.Speaker{Name: "two", Codec: pce.Codec}
	counter, count := NewCounter(mustDecode(t, "{message: PCRpt}")), 0
	for _, ends := range [][2]*observe.Speaker{{a, pce}, {a, second}, {a, second}, {a, pce}, {b, second}} {
		steps, _ := counter.Add(journal.Message{Message: observe.Message{From: ends[0], To: ends[1], Data: []byte{0x20, 10, 0, 4}}})
		count += len(steps)
	}
	if count != 3 {
		t.Errorf("two reports of a and one of b count %d times", count)
	}
}
