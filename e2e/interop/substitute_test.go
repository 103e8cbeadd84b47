//go:build interop

package interop_test

import (
	"encoding/xml"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"
)

// controlPCE must behave as the embedded PCE does.
const controlPCE = "pceplab pce --topology {topology} --listen {pce}"

// outcomes reads junit.xml, and returns the scenarios by how they ended.
func outcomes(results string) (passed, failed, skipped []string) {
	GinkgoHelper()
	var junit struct {
		Cases []struct {
			File    string  `xml:"classname,attr"`
			Failure *string `xml:"failure"`
			Error   *string `xml:"error"`
			Skipped *string `xml:"skipped"`
		} `xml:"testsuite>testcase"`
	}
	Expect(xml.Unmarshal([]byte(dir.Read(results+"/junit.xml")), &junit)).To(Succeed())
	for _, c := range junit.Cases {
		c.File = strings.TrimPrefix(c.File, "pceplab.")
		switch {
		case c.Failure != nil || c.Error != nil:
			failed = append(failed, c.File)
		case c.Skipped != nil:
			Expect(*c.Skipped).To(MatchRegexp(`^(not applicable: \S|it is long)`))
			skipped = append(skipped, c.File)
		default:
			passed = append(passed, c.File)
		}
	}
	return passed, failed, skipped
}

var _ = Describe("The shipped scenarios", func() {
	It("pass with our PCE as an outside program, and with FRR as far as it goes", func() {
		// On two cores and in virtual time, the two runs need not wait for each other.
		frr := dir.Start("run", "--all", "--pcc", "frr", "--out", "frr")
		output := dir.Run(0, "run", "--all", "--pce", controlPCE, "--out", "pce")
		passed, failed, skipped := outcomes("pce")
		Expect(failed).To(BeEmpty())
		Expect(len(passed)).To(BeNumerically(">=", 35), output)
		Expect(passed).To(ContainElements("ipv6-sessions", "multipath", "policy-encodings", "usid"))
		Expect(skipped).To(ContainElements("changes", "domains", "slo", "tls"))
		Expect(output).NotTo(ContainSubstring("pce broke"))

		Eventually(frr).Should(gexec.Exit(1))
		passed, failed, _ = outcomes("frr")
		Expect(passed).To(ConsistOf("delegation", "disjoint", "initiation", "keepalives", "synchronization"), "%s", frr.Out.Contents())
		Expect(failed).To(ConsistOf("repro-unknown-lsp"), "it makes pathd abort")
		Expect(dir.Read("frr/delegation/events.jsonl")).To(ContainSubstring(`"event":"trace","lsp":"fast-1","path":["a","b","d"],"delivered":true`))
		Expect(string(frr.Out.Contents())).To(ContainSubstring("the PCC of a does not announce one-way delay measurement"))
	})

	It("catch a PCE whose path is over its bound", func() {
		const optimist = `sh -c 'sed s/50ms/1ms/ {topology} | "$PCEPLAB" pce --topology /dev/stdin --listen {pce}'`
		Expect(dir.Run(1, "run", "bounds", "--pce", optimist)).To(And(
			ContainSubstring("differs in path"),
			ContainSubstring("pce broke rfc8233/3.1.1/delay-bound (must): the path a, d has a delay of 50000µs, and the bound is 20000µs"),
			ContainSubstring("1 failed, 1 deviation (1 must, 0 should)")))
		Expect(dir.Read("results/report.html")).To(ContainSubstring("rfc8233/3.1.1/delay-bound"))
	})

	It("catch a head-end that reports a path and does not install it", func() {
		dir.Write("liar", `#!/bin/bash
exec 3<>"/dev/tcp/$PCEPLAB_PCE_ADDRESS/4189"
"$PCEPLAB" encode - <<'END' | sed 's/../\\x&/g' | while read -r bytes; do printf "$bytes"; done >&3
- message: Open
  objects: [OPEN: {STATEFUL-PCE-CAPABILITY: {update: true}, PATH-SETUP-TYPE-CAPABILITY: {setup-types: [sr-mpls], SR-PCE-CAPABILITY: {msd: 4}}}]
- message: Keepalive
- message: PCRpt
  objects:
    - SRP: {PATH-SETUP-TYPE: {setup-type: sr-mpls}}
    - LSP: {plsp-id: 1, sync: true, state: active, SYMBOLIC-PATH-NAME: {path-name: fixed-1}}
    - ERO: [SR: {label: 15000}, SR: {label: 15001}]
    - LSP: {IPV4-LSP-IDENTIFIERS: {source: 0.0.0.0, extended-id: 0.0.0.0, destination: 0.0.0.0}}
    - ERO: []
END
cat <&3 >/dev/null
`)
		Expect(dir.Run(1, "run", "synchronization", "--pcc", "./liar")).To(And(
			ContainSubstring("(trace) failed"), ContainSubstring("the packets were delivered along [a, c]")))
		By("also where the IGP has the reported path")
		Expect(runScenario(1, `
topology: {nodes: {a: {pcc: {exec: [./liar]}}, b: , c: }, links: [{ends: [a, b]}, {ends: [b, c]}]}
steps: [trace: {lsp: fixed-1}]
`)).To(ContainSubstring("the packets went along [a, b, c] as plain IP"))
	})

	It("do not apply to a PCE that cannot be told what they need, and that is no success", func() {
		Expect(dir.Run(3, "run", "anomaly", "changes", "--pce", "127.0.0.1:1")).To(And(
			ContainSubstring(`the PCE cannot be told to initiate LSP "sr-mpls"`),
			ContainSubstring("0 passed, 2 not applicable"), ContainSubstring("no scenario applied")))
		Expect(dir.Run(3, "run", "bounds", "--pce", `sh -c 'echo no TED; exit 77'`)).To(ContainSubstring("the program of pce says so, by status 77"))
	})

	It("reach a PCE by its address, and blame it for no network that it does not know", func() {
		dir.Write("elsewhere.yaml", "{nodes: {x: {router-id: 192.0.2.1}, y: {router-id: 192.0.2.2}}, links: [{ends: [x, y]}]}")
		_, address := serve("pce", "--topology", "elsewhere.yaml")
		Expect(dir.Run(0, "run", "bad-requests", "bounds", "--pce", address)).To(And(
			ContainSubstring("1 passed, 1 not applicable"), ContainSubstring("has given no path through this network")))
	})
})
