//go:build interop

package interop_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/scenarios"
)

// tshark returns the values of a field in what the PCE sent to an address, after its Open.
func tshark(results, to, field string) []string {
	GinkgoHelper()
	filter := "pcep && pcep.msg != 1 && ip.dst == " + to
	out := must(exec.Command("tshark", "-n", "-r", filepath.Join(results, "capture.pcapng"), "-Y", filter, "-T", "fields", "-e", field).Output())
	return strings.Fields(strings.ReplaceAll(string(out), ",", " "))
}

var _ = Describe("FRR", func() {
	// What is checked besides a scenario's steps.
	afterwards := map[string]func(results string){
		"frr-sync": func(results string) {
			events := string(must(os.ReadFile(filepath.Join(results, "events.jsonl"))))
			Expect(events).To(ContainSubstring(`"lsp":"transit","state":"up"`))
			Expect(events).NotTo(ContainSubstring(`"lsp":"transit","state":"down"`))
		},
		"frr-unmeasured": func(results string) {
			const frr, embedded, name, setupType, delayAttributes = "10.255.0.1", "10.255.0.2", "17", "28", "65524"
			Expect(tshark(results, embedded, "pcep.tlv.type")).To(ContainElement(delayAttributes))
			Expect(tshark(results, frr, "pcep.tlv.type")).To(HaveEach(BeElementOf(name, setupType)))
		},
	}
	for _, name := range scenarios.Shipped() {
		scenario, err := scenarios.LoadShipped(name)
		if err != nil {
			panic(err)
		}
		if scenario.SelfContained() {
			continue // e2e/labs runs it
		}
		It(name+": "+scenario.Name, func() {
			results := must(filepath.Abs(filepath.Join(guest.ResultsDir(), name)))
			run(0, "run", name, "--out", results)
			if check := afterwards[name]; check != nil {
				check(results)
			}
		})
	}

	It("answers a replay of its PCE as it did before, whatever its address", func() {
		const network = "{nodes: {a: {pcc: frr, router-id: ID}, b: {pcc: none, router-id: 10.0.255.2}}, links: [{ends: [a, b]}]}"
		write("network.yaml", strings.Replace(network, "ID", "10.0.255.1", 1))
		runScenario(0, `
topology: network.yaml
steps:
  - expect: {event: session, at: pce, state: up, within: 30s}
  - create: {name: gold, from: a, to: b}
  - wait: 5s
`)
		write("network.yaml", strings.Replace(network, "ID", "10.0.255.9", 1))
		Expect(run(0, "replay", "results/capture.pcapng", "--topology", "network.yaml", "--node", "a", "--as", "pce", "--out", "again")).
			To(ContainSubstring("same      PCRpt"))
	})
})
