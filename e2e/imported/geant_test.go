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

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies/importer"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestImported(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Imported topologies")
}

func must[T any](value T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return value
}

const steps = `
  - create: {name: across, from: PT, to: FI, optimize: delay, measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}, liveness: {transmit: 100ms, interval: 1s}}}
  - expect: {event: lsp, lsp: across, path: [%s]}
  - expect: {event: delay, lsp: across, avg: {near: %v}}
  - fail: {link: %s, mode: silent}
  - expect: {event: liveness, lsp: across, state: down}
`

var _ = It("measures across Geant2012 the delay that its coordinates give", func() {
	file := must(os.Open(filepath.Join(os.Getenv("CORPUS"), "topology-zoo", "Geant2012.graphml")))
	defer file.Close()
	imported := must(importer.Import(file.Name(), file, importer.Options{}))
	geant := imported.Topology
	path := must(pce.Compute(geant, pce.Request{
		From: must(geant.Node("PT")), To: must(geant.Node("FI")), Constraints: te.Constraints{Optimize: te.Delay},
	}))
	Expect(path.Delay.Seconds()).To(BeNumerically(">", 0.016), "the two nodes, at Lisbon and Turku, are over 3,200 km apart")

	text := "topology:\n  " + strings.ReplaceAll(string(imported.YAML), "\n", "\n  ") + "\nsteps:" +
		fmt.Sprintf(steps, strings.Join(path.Nodes(), ", "), path.Delay, path.Ports[1].Link.Name)
	scenario := must(scenarios.Parse("geant.yaml", []byte(text)))
	Expect(scenario.Play(scenarios.UpWith(GinkgoT(), scenario.Topology, scenarios.Options{Name: "geant", Seed: 1}))).To(Succeed())
})
