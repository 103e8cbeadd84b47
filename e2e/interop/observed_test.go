//go:build interop

package interop_test

import (
	"fmt"
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// adapter is a PCE that is not ours. With the argument control it is its own control command.
var adapter, _ = filepath.Abs("testdata/pce.py")

// square returns a topology whose PCE is the adapter, with more keys.
func square(pcc, more string) string {
	return fmt.Sprintf(`
topology:
  nodes: {a: {pcc: %s}, b: &transit {pcc: none}, c: *transit, d: *transit}
  links: [{ends: [a, b]}, {ends: [b, d]}, {ends: [a, c]}, {ends: [c, d]}]
  pce: {exec: [%q], control: [%[2]q, control]}
  %s
`, pcc, adapter, more)
}

var _ = Describe("A PCE with a control command", func() {
	It("takes the steps, and its session is seen", func() {
		runScenario(0, "strict: true"+square("embedded", "lsps: [{name: gold, from: a, to: d, path: [b, d]}]")+`
steps:
  - expect: {message: PCInitiate, from: pce, to: a, fields: {SRP.srp-id: {min: 1}, ERO.SR.label: [15000, 15001]}}
  - expect: {event: lsp, at: pce, peer: a, lsp: gold, state: up, path: [a, b, d]}
  - trace: {lsp: gold, path: [a, b, d]}
  - update: {lsp: gold, path: [c, d]}
  - expect: {event: reroute, lsp: gold, path: [a, c, d], old-path: [a, b, d]}
  - trace: {lsp: gold, path: [a, c, d]}
  - delete: {lsp: gold}
  - expect: {event: lsp, lsp: gold, state: removed}
`)
		Expect(dir.Read("results/lab-topology.yaml")).To(And(ContainSubstring("sid: 16004"), Not(ContainSubstring("gold"))))
	})

	It("makes a scenario not applicable by status 77", func() {
		Expect(runScenario(3, square("embedded", "")+"steps: [create: {name: gold, from: a, to: d}]")).To(And(
			ContainSubstring(`not applicable: the control command of pce cannot create LSP "gold"`), ContainSubstring("only explicit SR-MPLS paths")))
	})

	It("can be given on the command line", func() {
		dir.Write("scenario.yaml", `
topology: {nodes: {a: , b: {pcc: none}}, links: [{ends: [a, b]}]}
steps: [create: {name: gold, from: a, to: b, path: [b]}, expect: {event: lsp, lsp: gold, state: up}]
`)
		dir.Run(3, "run", "scenario.yaml", "--pce", adapter)
		dir.Run(0, "run", "scenario.yaml", "--pce", adapter, "--pce-control", adapter+" control")
	})
})

var _ = Describe("An LSP that only an outside PCE names", func() {
	const order = `
steps:
  - expect: {message: PCRpt, fields: {LSP.plsp-id: 0}, within: 30s}
  - run:
      in: pce
      command:
        - sh
        - -c
        - >-
          echo '{"action": "create", "name": "red", "source": "10.255.0.1", "destination": "10.255.0.4", "labels": [15001, 15001]}' | "$ADAPTER" control
  - expect: {event: lsp, lsp: red, path: [a, c, d]}
  - trace: {lsp: red}
`
	BeforeEach(func() { GinkgoT().Setenv("ADAPTER", adapter) })

	DescribeTable("can be expected, traced and loaded", func(pcc string) {
		runScenario(0, square(pcc, "")+order+`
  - traffic: {lsp: red, rate: 1Mbit}
  - wait: 2s
  - traffic: {lsp: red, rate: 0}
  # 100 packets a second.
  - run: {in: c, command: [cat, /sys/class/net/eth1/statistics/tx_packets], output: {matches: '^2[0-9][0-9]$'}}
  - fail: {link: [c, d]}
  - trace: {lsp: red, delivered: false, path: [a, c]}
`)
	}, Entry("at the embedded PCC", "embedded"), Entry("at FRR, with no embedded speaker in the session", "frr"))

	It("fails a trace when FRR calls it active and every packet is lost", func() {
		Expect(runScenario(1, square("frr", "")+order+`
  - fail: {link: [c, d], mode: silent}
  - never: {event: lsp, for: 2s}
  - trace: {lsp: red, within: 1s}
`)).To(ContainSubstring("the reported path is [a, c, d], but the packets were lost after [a, c]"))
	})

	It("is not taken for another in a never step", func() {
		Expect(runScenario(3, square("embedded", "")+order+"  - never: {event: lsp, lsp: rde, for: 1s}")).
			To(ContainSubstring(`could not have failed: no LSP has been named "rde" (did you mean "red"?)`))
	})
})

var _ = Describe("A session with an outside end", func() {
	It("shows an error that the embedded PCC sends", func() {
		Expect(runScenario(1, square("embedded", "")+`
steps:
  - run:
      in: pce
      command:
        - sh
        - -c
        - >-
          echo '{"action": "create", "name": "x", "source": "10.255.0.1", "destination": "10.255.0.4", "labels": [99]}' | `+adapter+` control
  - expect: {event: error, at: pce, peer: a, lsp: x}
  - expect: {event: deviation, peer: pce, rule: rfc5440/7.9/unknown-hop}
  - expect: {message: PCErr, from: pce, within: 1s}
`)).To(And(ContainSubstring("step 3 (expect) failed"), ContainSubstring("there was no PCErr, only PCInitiate")))
	})

	It("does not pass a check of what only the embedded PCE tells", func() {
		Expect(runScenario(3, square("embedded", "")+"steps: [never: {event: no-path, for: 1s}]")).
			To(ContainSubstring("not applicable: it checks for no-path, and only an embedded speaker tells that"))
	})

	It("shows that FRR sends Keepalives every 30 s, whatever it announces", func() {
		Expect(runScenario(1, `
strict: true
topology: {nodes: {a: {pcc: frr, keepalive: 4s}, b: {pcc: none}}, links: [{ends: [a, b]}], pce: {exec: [`+adapter+`]}}
steps: [wait: 60s]
`)).To(MatchRegexp(`strict failed at .*a broke rfc5440/7.3/silent \(must\)`))
	})

	Context("under TLS", func() {
		const tls = "tls: {certificate: all.pem, key: all.pem, ca: all.pem}"
		BeforeEach(func() { dir.Write("all.pem", selfSigned(198, 18, 0, 1)) })

		It("is seen through its embedded end", func() {
			runScenario(0, `
topology:
  nodes: {a: {`+tls+`}, b: {pcc: none}}
  links: [{ends: [a, b]}]
  pce: {`+tls+`, exec: [pceplab, pce, --topology, "{topology}", --listen, "{pce}"]}
  lsps: [{name: gold, from: a, to: b}]
steps: [expect: {message: PCInitiate, lsp: gold}, expect: {event: lsp, lsp: gold, state: up}]
`)
		})

		It("gives no verdict if neither end is embedded", func() {
			dir.Write("pcc.py", `#!/usr/bin/python3
import socket, ssl, time
pce = socket.create_connection(("198.18.0.1", 4189))
pce.sendall(bytes.fromhex("200d0004"))
pce.recv(4)
context = ssl.create_default_context(cafile="all.pem")
context.load_cert_chain("all.pem")
secure = context.wrap_socket(pce, server_hostname="198.18.0.1")
secure.sendall(bytes.fromhex("20020004"))
time.sleep(100)
`)
			Expect(runScenario(3, `
topology:
  nodes: {a: {pcc: {exec: [./pcc.py]}}, b: {pcc: none}}
  links: [{ends: [a, b]}]
  pce: {`+tls+`, exec: [pceplab, pce, --topology, "{topology}", --listen, "{pce}"]}
steps: [never: {message: PCErr, for: 10s}]
`)).To(ContainSubstring("runs over TLS, and neither end is embedded, so its messages cannot be seen, so step 0 (never) proves nothing"))
		})
	})
})
