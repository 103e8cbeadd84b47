//go:build interop

package interop_test

import (
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/scenarios"
)

// tshark returns the values of a field in what the PCE sent to an address, after its Open.
func tshark(results Folder, to, field string) []string {
	GinkgoHelper()
	frames := results.Tshark("capture.pcapng", "pcep && pcep.msg != 1 && ip.dst == "+to, field)
	return strings.Fields(strings.ReplaceAll(strings.Join(frames, ","), ",", " "))
}

var _ = Describe("FRR", func() {
	// What is checked besides a scenario's steps.
	afterwards := map[string]func(results Folder){
		"frr-sync": func(results Folder) {
			events := results.Read("events.jsonl")
			Expect(events).To(ContainSubstring(`"lsp":"transit","state":"up"`))
			Expect(events).NotTo(ContainSubstring(`"lsp":"transit","state":"down"`))
		},
		"frr-unmeasured": func(results Folder) {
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
			continue // make e2e runs it
		}
		It(name+": "+scenario.Name, func() {
			results := Must(filepath.Abs(filepath.Join(guest.ResultsDir(), name)))
			dir.Run(0, "run", name, "--out", results)
			if check := afterwards[name]; check != nil {
				check(Folder(results))
			}
		})
	}

	It("takes quotes and brackets in an LSP's name for text", func() {
		runScenario(0, `
topology:
  nodes: {a: {pcc: frr}, b: }
  links: [{ends: [a, b]}]
  lsps:
    - {name: "it's-['1']", from: a, to: b, initiator: pcc, path: [b]}
    - {name: "'tis-'2'", from: a, to: b, initiator: pcc}
steps:
  - expect: {event: lsp, lsp: "it's-['1']", state: active, within: 30s}
  - expect: {event: lsp, lsp: "'tis-'2'", state: active}
`)
	})

	It("forwards over the preferred candidate path of a policy of its own", func() {
		runScenario(0, `
topology:
  nodes: {a: {pcc: frr}, b: , c: }
  links: [{ends: [a, b]}, {ends: [b, c]}, {ends: [a, c]}]
  lsps:
    - {name: gold-long, from: a, to: c, initiator: pcc, color: 7, preference: 200, binding-sid: 4321, path: [b, c]}
    - {name: gold-short, from: a, to: c, initiator: pcc, color: 7, path: [c]}
steps:
  - expect: {event: lsp, lsp: gold-long, state: active, binding-sid: 4321, within: 30s}
  - trace: {from: a, to: c, color: 7, path: [a, b, c]}
`)
	})

	It("answers a replay of its PCE as it did before, whatever its address", func() {
		const network = "{nodes: {a: {pcc: frr, router-id: ID}, b: {pcc: none, router-id: 10.0.255.2}}, links: [{ends: [a, b]}]}"
		dir.Write("network.yaml", strings.Replace(network, "ID", "10.0.255.1", 1))
		runScenario(0, `
topology: network.yaml
steps:
  - expect: {event: session, at: pce, state: up, within: 30s}
  - create: {name: gold, from: a, to: b}
  - wait: 5s
`)
		dir.Write("network.yaml", strings.Replace(network, "ID", "10.0.255.9", 1))
		Expect(dir.Run(0, "replay", "results/capture.pcapng", "--topology", "network.yaml", "--node", "a", "--as", "pce", "--out", "again")).
			To(ContainSubstring("same      PCRpt"))
	})
})
