// Package labs_test runs whole labs: every shipped scenario, and specs for what YAML cannot say.
package labs_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	. "github.com/onsi/ginkgo/v2"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	. "github.com/pceplab/pceplab/scenarios"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestLabs(t *testing.T) { RunSuite(t, "Labs") }

var _ = Describe("Scenario", func() {
	for _, name := range Shipped() {
		scenario, err := LoadShipped(name)
		if err != nil {
			panic(err)
		}
		if !scenario.SelfContained() {
			continue // e2e/interop runs it
		}
		It(name+": "+scenario.Name, func() {
			if scenario.Long && !guest.VirtualTime() && os.Getenv("PCEPLAB_LONG") == "" {
				AddReportEntry("not run", name+" takes hours on a real clock; set PCEPLAB_LONG=1, or PCEPLAB_KERNEL=guest")
				Skip("it is long on a real clock")
			}
			options := Options{Name: scenario.Name, Seed: scenario.Seed, Dir: filepath.Join(guest.ResultsDir(), name)}
			lab := UpWith(GinkgoT(), scenario.Topology, options)
			if err := scenario.Play(lab); err != nil {
				Fail(fmt.Sprintf("%v\nrepeat with: pceplab run %s --seed %d", err, name, lab.Seed()))
			}
		})
	}
})
