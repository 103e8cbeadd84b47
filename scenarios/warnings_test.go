package scenarios

import (
	"strings"
	"testing"
)

func TestAStepThatCanProveNothingLoadsWithAWarning(t *testing.T) {
	const file = `topology:
  nodes: {a, b}
  links: [{ends: [a, b]}]
  lsps: [{name: gold, from: a, to: b, measure: {delay: {}}}]
steps:
  - `
	for steps, want := range map[string]string{
		`never: {event: delay, at: a, for: 1s}`:                                        "s.yaml:6: never: the step can prove nothing",
		`expect: {event: error, type: 999}`:                                            "type is at most 255",
		`expect: {event: step, action: impiar}`:                                        `did you mean "impair"`,
		`expect: {event: loss}`:                                                        "no LSP that it is about has its loss measured",
		`never: {event: liveness, lsp: gold, state: down, for: 1s}`:                    `LSP "gold" does not have its liveness measured`,
		`never: {event: liveness, lsp: gold, state: down, for: 1s, allow-empty: true}`: "",
		`never: {event: liveness, lsp: gold, for: 1s}`:                                 "",
		"update: {lsp: gold, measure: {loss: {}}}\n  - expect: {event: loss}":          "",
	} {
		s, err := Parse("s.yaml", []byte(file+steps))
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(s.Warnings(), "\n"); (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", steps, got, want)
		}
	}
}

func TestAnEmptyListOfAddressesGetsAWarning(t *testing.T) {
	s, err := Parse("s.yaml", []byte("topology:\n  nodes: {a, b}\n  links: [{ends: [a, b], ipv4: []}]\nsteps: [wait: 1s]"))
	if err != nil {
		t.Fatal(err)
	}
	if got := s.Warnings(); len(got) != 1 || !strings.HasPrefix(got[0], "s.yaml:3: ipv4: an empty list") {
		t.Errorf("got %q", got)
	}
}

func TestNoShippedScenarioGetsAWarning(t *testing.T) {
	for _, name := range Shipped() {
		s, err := LoadShipped(name)
		if err != nil {
			t.Fatal(err)
		}
		if warnings := s.Warnings(); warnings != nil {
			t.Error(warnings)
		}
	}
}
