package harness

import (
	"fmt"
	"os"
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"

	"github.com/pceplab/pceplab/emulator/guest"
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
}
