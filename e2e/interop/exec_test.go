//go:build interop

package interop_test

import (
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("An outside program", func() {
	It("is a node's PCC, knows its addresses, and restarts", func() {
		dir.Write("pcc", `#!/bin/bash
echo "$PCEPLAB_NAME is $PCEPLAB_ROUTER_ID, with" $(ls /sys/class/net) >&2
exec 3<>"/dev/tcp/$1/$2"
printf '\x20\x01\x00\x0c\x01\x10\x00\x08\x20\x1e\x78\x00\x20\x02\x00\x04' >&3 # Open and Keepalive
cat <&3 >/dev/null
`)
		runScenario(0, `
topology:
  nodes: {a: {pcc: {exec: [./pcc, "{pce-address}", "{pce-port}"]}}, b: }
  links: [{ends: [a, b]}]
steps:
  - expect: {event: session, at: pce, peer: a, state: up}
  - restart: {speaker: a}
  - expect: {event: session, at: pce, peer: a, state: down}
  - expect: {event: session, at: pce, peer: a, state: up, after: previous}
`)
		Expect(strings.Count(dir.Read("results/a.log"), "a is 10.255.0.1, with eth0 ")).To(Equal(2))
		Expect(dir.Read("results/events.jsonl")).NotTo(ContainSubstring(`"exit"`))
	})

	It("is the PCE, and the PCCs wait until it listens", func() {
		dir.Write("network.yaml", "{nodes: {a, b}, links: [{ends: [a, b], delay: 5ms}]}")
		runScenario(0, `
topology:
  nodes: {a, b}
  links: [{ends: [a, b]}]
  pce: {exec: [sh, -c, 'sleep 3; exec "$PCEPLAB" pce --topology network.yaml --listen {pce}']}
steps:
  - request: {from: a, to: b, bounds: {delay: 1s}, computed: true}
  - expect: {event: reply, path: [a, b], delay: 5ms}
  - restart: {speaker: pce}
  - expect: {event: session, at: a, state: up, within: 30s}
`)
		start, _, _ := strings.Cut(dir.Read("results/events.jsonl"), `"event":"step"`)
		Expect(start).NotTo(ContainSubstring(`"down"`))
		Expect(dir.Read("results/pce.log")).To(ContainSubstring(`"peer":"a","state":"up"`))
	})

	It("fails the scenario by crashing, and the lab is not blamed", func() {
		Expect(runScenario(1, `
topology:
  nodes: {a: {pcc: {exec: [sh, -c, "sleep 1; echo out of range; kill -SEGV $$"]}}, b: }
  links: [{ends: [a, b]}]
steps: [wait: 30s]
`)).To(And(ContainSubstring("the program of a failed"), ContainSubstring("status 139 (segmentation fault)"), ContainSubstring("out of range")))
		Expect(dir.Read("results/events.jsonl")).To(ContainSubstring(`"event":"exit","at":"a","status":139`))
		Expect(dir.Read("results/junit.xml")).To(ContainSubstring("<failure"))
	})

	It("fails the start as a PCE that ends without listening", func() {
		Expect(runScenario(1, `{topology: {nodes: {a, b}, links: [{ends: [a, b]}], pce: {exec: ["true"]}}, steps: [wait: 1s]}`)).
			To(ContainSubstring("ended before it listened on 198.18.0.1:4189"))
	})

	DescribeTable("dies with its lab, and so does a deaf child that has left its session and its user", func(signal string) {
		dir.Write("inner.yaml", `
topology:
  nodes: {a: {pcc: {exec: [sh, -c, 'trap "" TERM; setsid setpriv --reuid=65534 sh -c "echo ready; sleep 1000" >/var/tmp/alive & wait']}}, b: }
  links: [{ends: [a, b]}]
steps: [wait: 1000s]
`)
		// The inner lab is on the outer one's kernel, even if that is the guest's. The pipe ends when its last writer does.
		dir.Write("outer", `#!/bin/sh -e
mount -t tmpfs tmpfs /var/tmp
mkfifo /var/tmp/alive
"$PCEPLAB" run inner.yaml --out results/inner &
exec </var/tmp/alive
read -r ready
kill -`+signal+` $!
cat
`)
		runScenario(0, `
topology:
  nodes: {a: {pcc: {exec: [./outer]}}, b: }
  links: [{ends: [a, b]}]
steps: [expect: {event: exit, at: a, status: 0, within: 60s}]
`)
	}, Entry("after SIGTERM", "TERM"), Entry("after kill -9", "KILL"))

	It("is bad input if it does not exist", func() {
		Expect(runScenario(2, `{topology: {nodes: {a: {pcc: {exec: [./absent]}}, b: }, links: [{ends: [a, b]}]}, steps: [wait: 1s]}`)).
			To(ContainSubstring("the program of a"))
	})

	It("leaves the machine unable to run it if it is FRR, and not installed", func() {
		GinkgoT().Setenv("PCEPLAB_FRR", string(dir))
		Expect(dir.Run(3, "run", "frr-sync")).To(ContainSubstring("FRR is not installed"))
	})
})
