package scenarios

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/topologies"
)

func TestShippedScenariosLoad(t *testing.T) {
	for _, name := range Shipped() {
		if _, err := Load(name); err != nil {
			t.Error(err)
		}
	}
}

func TestBadStepsAreRefusedWithTheirLine(t *testing.T) {
	for step, want := range map[string]string{
		`expct: {event: delay}`:                                                  `unknown key "expct" (did you mean "expect"?)`,
		`{wait: 1s, fail: {link: subsea}}`:                                       "a step has one key",
		`wait: 5`:                                                                `"5"`,
		`expect: {lsp: gold}`:                                                    `the key "event" is missing`,
		`expect: {event: dealy}`:                                                 `unknown event "dealy" (did you mean "delay"?)`,
		`expect: {event: delay, anomali: true}`:                                  `(did you mean "anomaly"?)`,
		`expect: {event: delay, withn: 1s}`:                                      `(did you mean "within"?)`,
		`expect: {event: delay, for: 1s}`:                                        `unknown key "for"`,
		`expect: {event: delay, lsp: glod}`:                                      `unknown LSP "glod" (did you mean "gold"?)`,
		`expect: {event: delay, lsp: x*}`:                                        `unknown LSP "x*"`,
		`expect: {event: delay, lsp: []}`:                                        "expected the name of an LSP",
		`expect: {event: delay, mode: oneway}`:                                   `"oneway" is not one of one-way, two-way, loopback`,
		`expect: {event: delay, avg: 5}`:                                         `"5"`,
		`expect: {event: delay, avg: {min: 2s, max: 1s}}`:                        "the least, 2s, is above the most, 1s",
		`expect: {event: delay, avg: {}}`:                                        "give min and max",
		`expect: {event: delay, mode: {min: 1}}`:                                 "mode is text",
		`expect: {event: loss, sent: {near: 5}}`:                                 "counted exactly",
		`expect: {event: lsp, path: [a, x]}`:                                     `unknown node "x"`,
		`expect: {event: session, at: pcc}`:                                      `unknown speaker "pcc"`,
		`never: {event: liveness, state: [up, down], for: 1s}`:                   "one value, not a list",
		`never: {event: liveness, state: , for: 1s}`:                             "one value, not a list",
		`never: {event: session, lsp: gold, for: 1s}`:                            "not about an LSP",
		`create: {name: x, count: 40000, from: a, to: d}`:                        "a lab holds 32767 at once",
		`never: {event: overwhelm}`:                                              `the key "for" is missing`,
		`never: {event: overwhelm, for: 0s}`:                                     "could never fail",
		`impair: {link: [a, d], delay: 1ms}`:                                     "no link",
		`impair: {link: subse, delay: 1ms}`:                                      `(did you mean "subsea"?)`,
		`impair: {link: subsea}`:                                                 "it changes nothing",
		`impair: {link: subsea, reorder: 5%}`:                                    "needs a delay",
		`fail: {link: [a, b, c]}`:                                                "its two ends",
		`fail: {mode: silent}`:                                                   "exactly one of link, node and srlg",
		`fail: {node: b, srlg: 7}`:                                               "exactly one of link, node and srlg",
		`restore: {link: subsea, node: b}`:                                       "exactly one of link, node and srlg",
		`fail: {node: x}`:                                                        `unknown node "x"`,
		`restore: {srlg: 7}`:                                                     "unknown SRLG 7; no link has the key srlg",
		`fail: {link: [a, b], mode: quiet}`:                                      "carrier, silent",
		`traffic: {lsp: silver, rate: 1Mbit}`:                                    `unknown LSP "silver"`,
		`create: {name: gold, from: a, to: d}`:                                   "exists already",
		`update: {path: [c, d]}`:                                                 `the key "lsp" is missing`,
		`update: {lsp: gold, measure: {delay: {interval: 2h}}}`:                  "interval",
		`delete: {lsp: gold*}`:                                                   "stands for several LSPs",
		`send: {from: pce, hex: 2002 0004}`:                                      "say which node",
		`send: {from: a, hex: 20 0}`:                                             "3 digits",
		`send: {from: a, hex: 20 zz}`:                                            `'z', after 1 bytes`,
		`never: {event: deviation, rule: rfc8231/7.3.1/lsp-identifier, for: 1s}`: `did you mean "rfc8231/7.3.1/lsp-identifiers"`,
		`expect: {message: PCRpt, lsp: glod}`:                                    `unknown LSP "glod"`,
		`expect: {message: Keepalive, gap: {max: 1s}, count: 1}`:                 "at least 2",
		`never: {message: Keepalive, gap: {min: 2s}, for: 1s}`:                   "could never fail",
		`run: {in: x, command: [ls]}`:                                            `unknown node "x"`,
		`run: {in: a, command: []}`:                                              "expected a command",
		`run: {in: a, command: [ls], output: ""}`:                                "every output would meet this",
		`run: {in: a, command: [ls], output: {matches: "("}}`:                    "missing closing )",
		`trace: {lsp: glod}`:                                                     `unknown LSP "glod"`,
		`trace: {lsp: gold, color: 7}`:                                           "only one of lsp, color and binding-sid",
		`trace: {from: a, to: d, color: 7}`:                                      "no LSP from a to d has the color 7",
		`trace: {from: a, binding-sid: 4321}`:                                    "no LSP of a is given 4321",
		`trace: {from: a, to: d, binding-sid: 0}`:                                "0 is a reserved label",
		`trace: {lsp: gold, flows: 9}`:                                           "give those too",
		`trace: {lsp: gold, shares: []}`:                                         "it is empty",
		`trace: {lsp: gold, shares: [path: []]}`:                                 "it is empty",
		`trace: {lsp: gold, shares: [path: [a, b]]}`:                             `are delivered at "d"`,
		`trace: {lsp: gold, shares: [path: [a, d]], delivered: false}`:           "leave out path and delivered",
		`trace: {lsp: gold, shares: [path: [a, d], path: [a, d]]}`:               "listed twice",
		`trace: {lsp: gold, flows: 9, shares: [path: [a, b, d], path: [a, d]]}`:  "too small to tell from none",
		`trace: {lsp: gold, from: a}`:                                            "either lsp, or from and to",
		`trace: {lsp: gold, path: [b, d]}`:                                       `the packets begin at "a"`,
		`trace: {from: a, to: d, path: [a, b]}`:                                  `are delivered at "d"`,
		`restart: {speaker: x}`:                                                  "a PCE is named pce",
	} {
		_, err := Parse("s.yaml", []byte("topology: diamond\nsteps:\n  - wait: 1s\n  - "+step+"\n"))
		if err == nil || !strings.HasPrefix(err.Error(), "s.yaml:4: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant s.yaml:4 and %s", step, err, want)
		}
	}
}

func TestStepsKnowTheLSPsOfEarlierSteps(t *testing.T) {
	const steps = `
topology: diamond
steps:
  - create: {name: x, from: a, to: d}
  - traffic: {lsp: x, rate: 1Mbit}
  - delete: {lsp: x}
  - expect: {event: lsp, lsp: x, state: removed}
`
	if _, err := Parse("s.yaml", []byte(steps)); err != nil {
		t.Error(err)
	}
	_, err := Parse("s.yaml", []byte(steps+"  - traffic: {lsp: x, rate: 0}\n"))
	if want := `s.yaml:8: traffic: LSP "x" has been deleted`; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestWhenANameCanBeCreatedAgain(t *testing.T) {
	const byPCE, byPCC = "create: {name: x, from: a, to: d}", "create: {name: x, from: a, to: d, initiator: pcc}"
	for _, tt := range []struct {
		steps []string
		loads bool
	}{
		{[]string{byPCE, "restore: {link: [a, b]}", byPCE}, true}, // the first may have been refused
		{[]string{byPCE, byPCE}, false},
		{[]string{byPCC, "wait: 1s", byPCC}, false}, // nobody can refuse it
		{[]string{byPCC, "restart: {speaker: b}", byPCC}, false},
		{[]string{byPCC, "restart: {speaker: a}", byPCC}, true},
		{[]string{"restart: {speaker: pce}", "create: {name: gold, from: a, to: d}"}, false},
		{[]string{"delete: {lsp: gold}", "restart: {speaker: a}", "delete: {lsp: gold}"}, false},
		{[]string{"delete: {lsp: gold}", "restart: {speaker: pce}", "delete: {lsp: gold}"}, true},
	} {
		_, err := Parse("s.yaml", []byte("topology: diamond\nsteps:\n  - "+strings.Join(tt.steps, "\n  - ")))
		if (err == nil) != tt.loads {
			t.Errorf("%q: got the error %v", tt.steps, err)
		}
	}
}

func TestAnUnknownStepIsAnError(t *testing.T) {
	if _, err := newCompiler(diamondScope(t)).action(scenariofile.Step{}); err == nil {
		t.Error("it was accepted")
	}
}

func TestAKindOfSpeakerThatCannotPlayItsRoleIsAnError(t *testing.T) {
	for want, change := range map[string]func(*topologies.Topology){
		"kind 99 cannot be the speaker of pce": func(t *topologies.Topology) { t.PCE.Program.Kind = 99 },
		"kind 1 cannot be the speaker of pce":  func(t *topologies.Topology) { t.PCE.Program.Kind = topologies.FRR },
		"kind 99 cannot be the speaker of a":   func(t *topologies.Topology) { t.Nodes[0].Program.Kind = 99 },
		"kind 4 cannot be the speaker of a":    func(t *topologies.Topology) { t.Nodes[0].Program.Kind = topologies.Outside },
	} {
		topology, err := topologies.Load("diamond")
		if err != nil {
			t.Fatal(err)
		}
		change(topology)
		if err := Preflight(topology, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for text, want := range map[string]string{
		"topology: diamond\nsteps: []":              "s.yaml:2: steps: there are no steps",
		"steps: [wait: 1s]":                         `s.yaml:1: the key "topology" is missing`,
		"version: 2\nfuture: true":                  `s.yaml:1: version: "2" is not a version`,
		"steps: [wait: 1s]\ntopology: dimond":       `(did you mean "diamond"?)`,
		"steps: [wait: 1s]\ntopology: {nodes: {a}}": `s.yaml:2: topology: the key "links" is missing`,
	} {
		if _, err := Parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestATopologysPathIsRelativeToTheScenario(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"pair.yaml":   "nodes: {a, b}\nlinks: [{ends: [a, b]}]",
		"checks.yaml": "topology: pair.yaml\nsteps: [wait: 1s]",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, err := Load(filepath.Join(dir, "checks.yaml"))
	if err != nil || s.Name != "checks" || s.Seed != 1 || s.Topology.Name != "pair" {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestAFileGoesBeforeAShippedName(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"diamond": "name: mine\nnodes: {a, b}\nlinks: [{ends: [a, b]}]",
		"delay":   "name: mine\ntopology: diamond\nsteps: [wait: 1s]",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if topology, err := topologies.Load("diamond"); err != nil || topology.Name != "mine" {
		t.Errorf("topologies.Load: got %+v, %v; want the file", topology, err)
	}
	scenario, err := Load("delay")
	if err != nil || scenario.Name != "mine" {
		t.Fatalf("Load: got %+v, %v; want the file", scenario, err)
	}
	if scenario.Topology.Name != "diamond" {
		t.Errorf("the scenario has the topology %q, want the shipped one", scenario.Topology.Name)
	}
}

func FuzzParse(f *testing.F) {
	for _, name := range Shipped() {
		data, err := shipped.ReadFile("shipped/" + name + ".yaml")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := Parse("no/such/folder/s.yaml", data); err == nil && len(s.steps) == 0 {
			t.Error("a scenario without steps was accepted")
		}
	})
}
