//go:build interop

// Package ablation_test runs each shipped scenario with one thing that it checks taken away, and requires it to fail.
package ablation_test

import (
	"os"
	"path/filepath"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"gopkg.in/yaml.v3"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/scenarios"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestAblation(t *testing.T) { RunSuite(t, "Ablation") }

// ablations each take something out of a scenario, and report whether it had that.
var ablations = []struct {
	name  string
	apply func(scenario *yaml.Node) bool
}{
	{"impairment", func(s *yaml.Node) bool { return dropSteps(s, "impair", "fail", "restore") }},
	{"traffic", func(s *yaml.Node) bool { return dropSteps(s, "traffic") }},
	{"restart", func(s *yaml.Node) bool { return dropSteps(s, "stop", "restart") }},
	{"delegation steps", func(s *yaml.Node) bool { return dropSteps(s, "delegate", "revoke", "return") }},
	{"measurement", func(s *yaml.Node) bool { return emptyAll(s, "measure") }},
	{"session", refuseSessions},
}

// refuseSessions gives each PCE a TCP-MD5 key that no PCC has.
func refuseSessions(scenario *yaml.Node) bool {
	topology := get(scenario, "topology")
	if pces := get(topology, "pces"); pces != nil {
		giveKey(pces, "one-key")
	} else {
		set(within(topology, "pce"), "md5", "one-key")
	}
	giveKey(get(topology, "nodes"), "another-key")
	return true
}

// giveKey sets the TCP-MD5 key of each speaker in a mapping.
func giveKey(speakers *yaml.Node, key string) {
	for i := 1; i < len(speakers.Content); i += 2 {
		set(asMapping(speakers.Content[i]), "md5", key)
	}
}

// incidental lists what a scenario has but does not check, and so passes without, each with the reason.
var incidental = map[string]string{
	"frr-sync without measurement": "e2e/interop reads the liveness of the transit LSP from the events",
	"tour without traffic":         "the traffic is there for the report's graph",
}

// read returns a shipped scenario's top mapping.
func read(name string) *yaml.Node {
	var document yaml.Node
	data, err := os.ReadFile(filepath.Join("..", "..", "scenarios", "shipped", name+".yaml"))
	if err == nil {
		err = yaml.Unmarshal(data, &document)
	}
	if err != nil {
		panic(err)
	}
	return expanded(document.Content[0])
}

var _ = Describe("Scenario", func() {
	for _, name := range scenarios.Shipped() {
		for _, ablation := range ablations {
			ablated, title := read(name), name+" without "+ablation.name
			if !ablation.apply(ablated) || incidental[title] != "" {
				continue
			}
			It(title+" fails", func(ctx SpecContext) {
				scenario := Must(scenarios.Parse(name+".yaml", Must(yaml.Marshal(ablated))))
				Expect(scenario.Run(ctx, scenarios.Options{})).To(MatchError(scenarios.ErrFailed))
			})
		}
	}
})
