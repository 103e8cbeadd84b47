//go:build interop

package interop_test

import (
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("Several PCEs", func() {
	const network = "nodes: {a: , b: {pcc: none}}, links: [{ends: [a, b]}]"

	It("may be of every kind, over IPv6, each with its own security", func() {
		dir.Write("network.yaml", "{"+network+"}")
		_, first := serve("pce", "--topology", "network.yaml")
		_, second := serve("pce", "--topology", "network.yaml")
		runScenario(0, fmt.Sprintf(`
topology:
  sessions: ipv6
  nodes: {a: , b: {pcc: none}}
  links: [{ends: [a, b]}]
  pces:
    program: {exec: [pceplab, pce, --topology, "{topology}", --listen, "{pce}", --name, "{name}"], md5: key}
    own: {tls: true}
    first: {address: %q}
    second: {address: %q}
  lsps: [{name: gold, from: a, to: b}]
steps:
  - expect: {event: lsp, lsp: gold, at: program, delegated: true}
  - expect: {event: lsp, lsp: gold, at: own, delegated: false}
  - expect: {event: lsp, lsp: gold, at: first, delegated: false}
  - expect: {event: lsp, lsp: gold, at: second, delegated: false}
  - run: {in: own, command: [cat, /proc/net/tcp6], output: {not: {matches: '(?s):105D \S+ 0A .*:105D \S+ 0A '}}}
  - create: {name: silver, from: a, to: b, initiator: pcc}
  - expect: {event: lsp, lsp: silver, at: program, state: up, delegated: true}
  - delegate: {lsp: silver, to: second}
  - expect: {event: lsp, lsp: silver, at: second, delegated: true}
  - trace: {lsp: silver}
`, first, second))
		const capture = "results/capture.pcapng"
		Expect(dir.Tshark(capture, "pcep.msg == 12", "ipv6.src")).To(ConsistOf("fdff:4189::1"))
		Expect(dir.Tshark(capture, "pcep.msg == 1 && tcp.dstport == 4189", "ipv6.dst")).To(ConsistOf("fdff:4189::1", "fdff:4189::3", "fdff:4189::4"))
		Expect(dir.Tshark(capture, "tcp.option_kind == 19 && tcp.dstport == 4189", "ipv6.dst")).To(HaveEach("fdff:4189::1"))
		Expect(dir.Run(0, "check", capture, "--topology", "results/lab-topology.yaml")).To(ContainSubstring("no deviations"))
	})

	It("are cut off one at a time, and steps then go to the next", func() {
		runScenario(0, `
topology:
  nodes: {a: {pces: [two, one], redelegation-timeout: 0s}, b: {pcc: none}}
  links: [{ends: [a, b]}]
  pces: {one: , two: {keepalive: 1s}}
  lsps: [{name: gold, from: a, to: b}]
steps:
  - expect: {message: PCInitiate, from: two, lsp: gold}
  - fail: {link: [a, two]}
  - expect: {event: lsp, lsp: gold, at: one, delegated: true}
  - delete: {lsp: gold}
  - expect: {event: lsp, lsp: gold, at: one, state: removed}
  - create: {name: silver, from: a, to: b}
  - expect: {message: PCInitiate, from: pce, lsp: silver}
  - trace: {lsp: silver}
`)
	})

	It("leave one session for a replay", func() {
		dir.Write("network.yaml", "{"+network+", pces: {one, two}, sessions: ipv6}")
		runScenario(0, `{topology: {`+network+`, sessions: ipv6}, steps: [request: {from: a, to: b}, expect: {event: reply}, wait: 2s]}`)
		Expect(dir.Run(0, "replay", "results/capture.pcapng", "--topology", "network.yaml", "--out", "again")).To(ContainSubstring("same      PCRep"))
	})
})
