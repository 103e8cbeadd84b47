//go:build corpus

// Package imported_test runs a lab on a network from the corpus.
package imported_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies/importer"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestImported(t *testing.T) { RunSuite(t, "Imported topologies") }

const steps = `
  - create: {name: across, from: PT, to: FI, optimize: delay, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}, liveness: {transmit: 100ms, interval: 1s}}}
  - expect: {event: lsp, lsp: across, path: [%s]}
  - expect: {event: delay, lsp: across, avg: {near: %v}}
  - fail: {link: %s, mode: silent}
  - expect: {event: liveness, lsp: across, state: down}
`

var _ = It("measures across Geant2012 the delay that its coordinates give", func() {
	file := Must(os.Open(filepath.Join(os.Getenv("CORPUS"), "topology-zoo", "Geant2012.graphml")))
	defer file.Close()
	imported := Must(importer.Import(file.Name(), file, importer.Options{}))
	geant := imported.Topology
	path := Must(pce.Compute(geant, pce.Request{
		From: Must(geant.Node("PT")), To: Must(geant.Node("FI")), Constraints: te.Constraints{Optimize: te.Delay},
	}))
	Expect(path.Delay.Seconds()).To(BeNumerically(">", 0.016), "the two nodes, at Lisbon and Turku, are over 3,200 km apart")

	text := "topology:\n  " + strings.ReplaceAll(string(imported.YAML), "\n", "\n  ") + "\nsteps:" +
		fmt.Sprintf(steps, strings.Join(path.Nodes(), ", "), path.Delay, path.Ports[1].Link.Name)
	scenario := Must(scenarios.Parse("geant.yaml", []byte(text)))
	Expect(scenario.Play(scenarios.UpWith(GinkgoT(), scenario.Topology, scenarios.Options{Name: "geant", Seed: 1}))).To(Succeed())
})
