package labs_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"strings"

	. "github.com/pceplab/pceplab/scenarios"
)

// malformed is a report without an ERO, which breaks a MUST and gets a PCErr.
const malformed = `
  - send: {from: a, message: PCRpt, objects: [LSP: {plsp-id: 9, SYMBOLIC-PATH-NAME: {path-name: x}}]}`

var _ = DescribeTable("A check passes", func(steps string) { Expect(play(steps)).To(Succeed()) },
	Entry("of a command's status and output, in a node", `
  - run: {in: b, command: [sh, -c, "echo {name} $PCEPLAB_ROUTER_ID; exit 3"], status: 3, output: b 10.255.0.2}
  - run: {in: pce, command: [cat, "{topology}"], output: {matches: "name: gold, from: a"}}
  - run: {in: pce, command: [ls, /sys/class/net], output: {not: eth0}}
`),
	Entry("of messages and events in one order", `
  - update: {lsp: gold, path: [c, d]}
  - expect: {message: PCUpd, lsp: gold}
  - expect: {event: lsp, lsp: gold, path: [a, c, d], after: previous}
  - never: {message: PCUpd, for: 1s}
`),
	Entry("of the next deviation, after many like it", strings.Repeat(malformed, 12)+`
  - expect: {event: deviation, peer: a, level: must}
`),
	Entry("of packets that enter an SR Policy in each way", `
  - create: {name: best, from: a, to: d, color: 7, preference: 200, binding-sid: 4321, path: [b, d]}
  - create: {name: spare, from: a, to: d, color: 7, path: [c, d]}
  - trace: {from: a, to: d, color: 7, path: [a, b, d]}
  - trace: {from: a, binding-sid: 4321, path: [a, b, d]}
  - trace: {lsp: spare, path: [a, c, d]}
  - fail: {link: [b, d]}
  - trace: {from: a, to: d, color: 7, path: [a, c, d]}
  - trace: {from: a, to: d, color: 7}
  - trace: {lsp: best, delivered: false, path: [a, b], within: 200ms}
`),
	Entry("of packets that follow the IGP around a failure", `
  - fail: {link: [a, b]}
  - trace: {from: a, to: d, path: [a, c, d]}
`),
)

var _ = It("A never step sees the answer to the send step before it, however quick that was", func() {
	lab := Up(GinkgoT(), pair)
	Expect(lab.Send("a", "pce", []byte{0x20, 99, 0, 4})).To(Succeed())
	Eventually(lab.Events).WithArguments(Event("error")).ShouldNot(BeEmpty())
	Expect(lab.Never(NeverSee(Event("error"), time.Second))).To(MatchError(ErrFailed))
})

var _ = DescribeTable("A check fails", func(steps, why string) {
	Expect(play(steps)).To(And(MatchError(ErrFailed), MatchError(ContainSubstring(why))))
},
	Entry("on a command's status", " [run: {in: a, command: [sh, -c, 'echo sorry; exit 4']}]", "ended with status 4; its last lines were:\n  sorry"),
	Entry("on its output", " [run: {in: a, command: [echo, one], output: two}]", `expected output that contains "two"`),
	Entry("on its time", " [run: {in: a, command: [sleep, 100], within: 1s}]", "did not end within 1s"),
	Entry("on a field", " [expect: {message: PCInitiate, fields: {LSP.plsp-id: 7}, within: 1s}]", "the nearest message differs in LSP.plsp-id"),
	Entry("on the order", " [expect: {event: lsp, lsp: gold}, expect: {message: PCInitiate, after: previous, within: 1s}]", "there was no"),
	Entry("on a gap", `
  - update: {lsp: gold, measure: {delay: {interval: 2s, report: 2s}}}
  - expect: {message: PCRpt, lsp: gold, fields: {DELAY-MEASUREMENT: {absent: false}}, gap: {max: 1s}}
`, "after the one before"),
	Entry("on a message that must not come", `
  - update: {lsp: gold, measure: {delay: {interval: 1s, report: 1s}}}
  - never: {message: PCRpt, from: a, fields: {DELAY-MEASUREMENT.one-way-average: {min: 15ms}}, for: 3s}
`, "but saw"),
	Entry("on packets that take another path", " [trace: {lsp: gold, path: [a, c, d], within: 300ms}]", "delivered along [a, b, d]"),
	Entry("on flows that are shared by other weights", `
  - create: {name: split, from: a, to: d, binding-sid: 4321, paths: [path: [b, d], path: [c, d]]}
  - trace: {from: a, binding-sid: 4321, flows: 200, within: 100ms, shares: [{path: [a, b, d], weight: 9}, path: [a, c, d]]}
`, "of 200 flows, "),
	Entry("on a binding SID that leads nowhere", " [trace: {from: a, to: d, binding-sid: 4321, within: 300ms}]", "no packet reached another node from a"),
	Entry("on packets that arrive", " [trace: {lsp: own, delivered: false}]", "delivered along [a, c, d]"),
	Entry("on packets that are lost", " [fail: {link: [b, d]}, trace: {lsp: gold, within: 300ms}]", "lost after [a, b]"),
	Entry("under strict, on a broken MUST", malformed+"\n  - wait: 5s\nstrict: true", "a broke rfc8231/6.1/mandatory-objects (must)"),
)
