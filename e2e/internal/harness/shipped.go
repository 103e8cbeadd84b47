package harness

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios"
)

// DescribeShipped makes a spec of each shipped scenario that is wanted and needs no outside program.
func DescribeShipped(wanted func(*scenarios.Scenario) bool) bool {
	return Describe("Scenario", func() {
		for _, name := range scenarios.Shipped() {
			scenario, err := scenarios.LoadShipped(name)
			if err != nil {
				panic(err)
			}
			if scenario.SelfContained() && wanted(scenario) {
				It(name+": "+scenario.Name, func() { play(name, scenario) })
			}
		}
	})
}

// onPurpose lists, in order, the rules that each scenario has a speaker break. No other may be broken.
var onPurpose = map[string][]string{
	"bad-attributes":        {"pce draft-pm/4/attributes"},
	"bad-requests":          {"a rfc5440/6.4/mandatory-objects"},
	"capability-errors-pce": {"a draft-pm/5.1/modes"},
	"capability-errors": {
		"pce draft-pm/5.1/capability", "pce draft-pm/5.1/modes", "pce draft-pm/6.1/capability", "pce draft-pm/7.1/capability", "pce draft-pm/8.1/capability",
	},
	"repro-unknown-lsp": {"pce rfc8231/5.8.3/unknown-plsp-id"},
}

func play(name string, scenario *scenarios.Scenario) {
	if scenario.Long && !guest.VirtualTime() && os.Getenv("PCEPLAB_LONG") == "" {
		AddReportEntry("not run", name+" takes hours on a real clock; set PCEPLAB_LONG=1, or PCEPLAB_KERNEL=guest")
		Skip("it is long on a real clock")
	}
	options := scenarios.Options{Name: scenario.Name, Seed: scenario.Seed, Dir: filepath.Join(guest.ResultsDir(), name)}
	lab := scenarios.UpWith(GinkgoT(), scenario.Topology, options)
	if err := scenario.Play(lab); err != nil {
		Fail(fmt.Sprintf("%v\nrepeat with: pceplab run %s --seed %d", err, name, lab.Seed()))
	}
	var broken []string
	for _, e := range Must(lab.Events(scenarios.Event("deviation"))) {
		broken = append(broken, e.Peer+" "+e.Body.(events.Deviation).Rule)
	}
	slices.Sort(broken)
	Expect(slices.Compact(broken)).To(HaveExactElements(onPurpose[name]), "the rules that our own speakers broke")
}
