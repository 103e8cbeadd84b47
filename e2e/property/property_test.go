// Package property_test runs random scenarios, and compares all that the PCE is told with an oracle.
package property_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/e2e/property/internal/oracle"
	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestProperty(t *testing.T) { RunSuite(t, "Property") }

// seedsVariable names the seeds to run instead of the fixed ones: one, or a range such as 100-199.
const seedsVariable = "PCEPLAB_PLANS"

var _ = Describe("The reports of a random scenario", func() {
	BeforeEach(func() {
		if !guest.VirtualTime() {
			AddReportEntry("not run", "the oracle's bounds are microseconds wide; set PCEPLAB_KERNEL=guest and PCEPLAB_CLOCK=virtual")
			Skip("it needs virtual time")
		}
	})

	if text := os.Getenv(seedsVariable); text != "" {
		first, last, err := parseRange(text)
		if err != nil {
			It("have seeds", func() { Fail(fmt.Sprintf("%s: %v", seedsVariable, err)) })
			return
		}
		for i := range last - first + 1 {
			It(fmt.Sprint("agree with the oracle for seed ", first+i), func() { try(plan.Generate(first + i)) })
		}
		return
	}

	It("agree with the oracle for the fixed seeds, which cover every way to measure", func() {
		covered := coverage{}
		for _, seed := range fixedSeeds {
			p := plan.Generate(seed)
			covered.addSteps(p)
			covered.addReports(try(p))
		}
		Expect(covered.missing()).To(BeEmpty(), "what no plan has done, or no steady report has measured")
	})
})

func parseRange(text string) (first, last uint64, err error) {
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.ParseUint(from, 10, 63)
	last, errLast := strconv.ParseUint(to, 10, 63)
	if errFirst != nil || errLast != nil || first == 0 || last < first {
		return 0, 0, fmt.Errorf("%q is neither a seed from 1 on, nor a range such as 100-199", text)
	}
	return first, last, nil
}

// try runs a plan, and fails the spec unless the oracle agrees.
func try(p plan.Plan) oracle.Verdict {
	GinkgoHelper()
	seed := p.Seed
	dir := filepath.Join(guest.ResultsDir(), fmt.Sprint("property-", seed))
	verdict, err := run(p, dir)
	fmt.Printf("seed %d: %d reports compared, %d of them steady\n", seed, verdict.Reports, verdict.Steady)
	const shown = 10
	if err = errors.Join(err, errors.Join(verdict.Problems[:min(len(verdict.Problems), shown)]...)); err != nil {
		Fail(fmt.Sprintf("seed %d: %v\n\nrepeat with: %s=%[1]d go test ./e2e/property\nthe results are in %[4]s, and the scenario is:\n\n%s",
			seed, err, seedsVariable, dir, p.YAML()))
	}
	return verdict
}

func run(p plan.Plan, dir string) (oracle.Verdict, error) {
	scenario, err := scenarios.Parse("plan.yaml", []byte(p.YAML()))
	if err != nil {
		return oracle.Verdict{}, err
	}
	var log []events.Event
	options := scenarios.Options{Name: scenario.Name, Seed: scenario.Seed, Dir: dir, Events: func(e events.Event) { log = append(log, e) }}
	lab, err := scenarios.Start(GinkgoT().Context(), scenario.Topology, options)
	if err != nil {
		return oracle.Verdict{}, err
	}
	err = scenario.Play(lab)
	end := lab.Now()
	if err = errors.Join(err, lab.Close()); err != nil {
		return oracle.Verdict{}, err
	}
	return oracle.Compare(p, log, end), nil
}
