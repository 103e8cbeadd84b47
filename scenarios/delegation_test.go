package scenarios

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/events"
)

const severalPCEs = `
topology:
  nodes: {a: {pces: [two, one]}, b: {pces: [three], pcc: {exec: [pcc]}}}
  links: [{ends: [a, b]}]
  pces: {one: , two: , three: {exec: [pce]}}
  lsps: [{name: x, from: a, to: b}, {name: y, from: b, to: a}]
steps:
`

func TestStepsNameTheRightPCE(t *testing.T) {
	for steps, want := range map[string]string{
		"delegate: {lsp: x, to: one}; delegate: {lsp: x}; revoke: {lsp: x}; return: {lsp: x}": "",
		"fail: {link: [one, a]}; impair: {link: [a, pce], delay: 1s}":                         "",
		"run: {in: three, command: [ls]}; expect: {message: Open, from: pce}":                 "",
		"send: {from: a, to: one, hex: 00}; send: {from: pce, to: a, hex: 00}":                "",
		"stop: {speaker: two}; update: {lsp: x, bandwidth: 1Mbit}; delete: {lsp: x}":          "",
		"stop: {speaker: a}; restart: {speaker: a}; revoke: {lsp: x}":                         "",

		"delegate: {lsp: x, to: three}":                                "a has a connection only to two and one, not to three",
		"fail: {link: [b, one]}":                                       "b has a connection only to three, not to one",
		"send: {from: one, to: b, hex: 00}":                            "b has a connection only to three, not to one",
		"delegate: {lsp: z}":                                           `unknown LSP "z"`,
		"revoke: {lsp: y}":                                             "the PCC of b is not the embedded one",
		"return: {lsp: y}":                                             "the PCE three is not the embedded one",
		"restart: {speaker: pce}":                                      "a PCE is named one, two, three",
		"expect: {event: session, at: pce}":                            `unknown speaker "pce"`,
		"stop: {speaker: a}; revoke: {lsp: x}":                         "the PCC of a has been stopped",
		"stop: {speaker: one}; stop: {speaker: one}":                   "the PCE one has been stopped",
		"stop: {speaker: one}; stop: {speaker: two}; delete: {lsp: x}": "the PCE two has been stopped",
	} {
		_, err := Parse("s.yaml", []byte(severalPCEs+"  - "+strings.ReplaceAll(steps, "; ", "\n  - ")))
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s:\n got %v\nwant %s", steps, err, want)
		}
	}
}

func TestAnLSPSettlesOnceEachPCEKnowsIt(t *testing.T) {
	up := func(at string) events.Event {
		return events.Event{At: at, Peer: "a", LSP: "x", Body: events.LSP{State: events.LSPUp}}
	}
	lost := func(pce string) events.Event {
		return events.Event{At: "a", Peer: pce, Body: events.Session{State: events.SessionDown}}
	}
	s, err := Parse("s.yaml", []byte(severalPCEs+"  - wait: 1s"))
	if err != nil {
		t.Fatal(err)
	}
	scope, err := newScope(s.Topology)
	if err != nil {
		t.Fatal(err)
	}
	for i, seen := range [][]events.Event{{up("one"), up("one"), up("two")}, {lost("one"), up("two")}, {lost("two")}} {
		u := newUnsettled(scope)
		for j, e := range seen {
			u.note(e)
			if isLast := j == len(seen)-1; (len(u.lsps) == 0) != isLast {
				t.Errorf("case %d: after event %d, the start waits for %d LSPs", i, j, len(u.lsps))
			}
		}
	}
}
