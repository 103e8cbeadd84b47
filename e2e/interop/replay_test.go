//go:build interop

package interop_test

import (
	"os"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

var _ = Describe("Replay", Ordered, func() {
	const network = `
nodes: {a: , b: {pcc: none}, c: {pcc: none}}
links: [{ends: [a, b], delay: 5ms}, {ends: [b, c], delay: 5ms}, {ends: [a, c], delay: 30ms}]
`
	var capture string
	BeforeAll(func() {
		dir = NewFolder()
		dir.Write("network.yaml", network)
		runScenario(0, `
topology: network.yaml
steps:
  - request: {from: a, to: c, optimize: delay}
  - expect: {event: reply, path: [a, b, c]}
  - wait: 2s
`)
		capture = dir.Path("results/capture.pcapng")
	})
	BeforeEach(func() { dir.Write("network.yaml", network) })

	It("finds no difference in a PCE that answers as before", func() {
		_, address := serve("pce", "--topology", "network.yaml")
		Expect(dir.Run(0, "replay", capture, "--to", address)).To(ContainSubstring("same      PCRep"))
	})

	It("shows where a PCE answers otherwise", func() {
		dir.Write("network.yaml", strings.Replace(network, "30ms", "1ms", 1))
		_, address := serve("pce", "--topology", "network.yaml")
		Expect(dir.Run(1, "replay", capture, "--to", address)).To(MatchRegexp(`DIFFERENT PCRep, packet \d+\n(.*\n)+  - +SR: .*\n  \+ +SR: `))
	})

	It("plays the PCE to a PCC that calls", func() {
		const open, closing = "2001000c 01100008 201e7801", "2007000c 0f100008 00000003"
		session := []string{"replay", "pcc: " + open, "pce: " + open, "pcc: 20020004", "pce: 20020004", "pce: " + closing}
		pce, address := serve(session...)
		Expect(dir.Run(0, append(session, "--to", address)...)).To(ContainSubstring("same      Close"))
		Expect(pce.Wait()).To(gexec.Exit(0))
	})

	It("plays in a lab, under the address that the node has there", func() {
		dir.Write("network.yaml", strings.Replace(network, "a: ,", "a: {router-id: 10.9.9.9},", 1))
		Expect(dir.Run(0, "replay", capture, "--topology", "network.yaml", "--node", "a", "--map", "10.255.0.3=10.255.0.2")).
			To(ContainSubstring("same      PCRep"))
	})

	It("writes one file that runs without the capture and the topology", func() {
		dir.Run(0, "replay", capture, "--topology", "network.yaml", "--scenario", "bug.yaml")
		Expect(os.Remove(dir.Path("network.yaml"))).To(Succeed())
		dir.Run(0, "run", "bug.yaml")
		dir.Write("bug.yaml", strings.Replace(dir.Read("bug.yaml"), "30ms", "1ms", 1))
		Expect(dir.Run(1, "run", "bug.yaml")).To(ContainSubstring("1 different"))
	})

	It("takes a shipped topology by its name", func() {
		dir.Run(0, "replay", capture, "--topology", "diamond", "--node", "a", "--scenario", "bug.yaml")
		Expect(dir.Run(0, "validate", "bug.yaml", "--json")).To(ContainSubstring(`"nodes":4`))
	})

	It("replaces no file of the user's, and needs to be told whom to talk to", func() {
		Expect(dir.Run(2, "replay", capture, "--topology", "network.yaml", "--scenario", "network.yaml")).To(ContainSubstring("was not written by"))
		Expect(dir.Read("network.yaml")).To(Equal(network))
		Expect(dir.Run(2, "replay", capture)).To(ContainSubstring("never contacted"))
	})
})
