package cli_test

import (
	"encoding/xml"
	"fmt"
	"os"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

const failing = `
name: wishful thinking
topology:
  nodes: {a, b}
  links: [{ends: [a, b], delay: 50ms}]
  lsps: [{name: gold, from: a, to: b, measure: {delay: {interval: 1s, report: 1s}}}]
steps:
  - expect: {event: delay, lsp: gold, avg: {max: 1ms}, within: 3s}
`

// oddNames takes the path of a program.
const oddNames = `
name: "odd\e[2J\nPASS"
topology:
  nodes: {a: , ../b: {pcc: {exec: [%s]}}}
  links: [{ends: [a, ../b]}]
steps:
  - expect: {event: exit, at: ../b, status: 0}
`

var _ = Describe("pceplab run", func() {
	var dir Folder
	BeforeEach(func() { dir = NewFolder() })

	It("passes the scenario that init writes, and leaves its results", func() {
		dir.Run(0, "init")
		Expect(dir.Run(0, "validate", "scenario.yaml", "--json")).To(MatchJSON(`{"nodes": 3, "links": 2, "lsps": 1}`))
		Expect(dir.Run(0, "run", "scenario.yaml")).To(ContainSubstring("1 passed; results in results"))
		for _, name := range []string{"events.jsonl", "capture.pcapng", "report.html", "junit.xml"} {
			Expect(dir.Path("results/" + name)).To(BeARegularFile())
		}
		Expect(dir.Tshark("results/capture.pcapng", "not tcp.port == 4189", "frame.number")).To(BeEmpty())
		Expect(dir.Run(2, "init")).To(ContainSubstring("exists already"))
	})

	It("puts labels and SRH on the links, and no malformed PCEP on the wire", func() {
		dir.Run(0, "run", "delay", "--capture", "all", "--out", "out")
		tshark := func(filter, field string) []string { return dir.Tshark("out/capture.pcapng", filter, field) }
		// b's adjacency SID toward c, and c's End.DT6 SID at the end of the segment list.
		Expect(tshark(`frame.interface_name == "a-b: a > b" && mpls`, "mpls.label")).To(ContainElement("15001"))
		Expect(tshark(`frame.interface_name == "b-c: b > c" && ipv6.routing.type == 4`, "ipv6.routing.srh.addr")).To(ContainElement(ContainSubstring("::d6")))
		Expect(tshark(`frame.interface_name contains "a-c"`, "frame.number")).To(BeEmpty(), "no probe leaves its LSP")

		const open, keepalive, report, initiate = "1", "2", "10", "12"
		Expect(strings.Split(strings.Join(tshark("pcep", "pcep.msg"), ","), ",")).To(ContainElements(open, keepalive, report, initiate))
		Expect(tshark("pcep.object == 248", "frame.number")).NotTo(BeEmpty())
		// Wireshark 4.0 takes every IPV6-LSP-IDENTIFIERS TLV, which is type 19, for malformed.
		Expect(tshark("pcep && _ws.malformed && !(pcep.tlv.type == 19)", "frame.number")).To(BeEmpty())
		Expect(tshark(`tcp.checksum.status == "Bad" || udp.checksum.status == "Bad"`, "frame.number")).To(BeEmpty())
	})

	It("says what was expected, what was seen and where the files are, and goes on to the next scenario", func() {
		dir.Write("wrong.yaml", failing)
		output := dir.Run(1, "run", "wrong.yaml", "initiators", "--seed", "7")
		for _, want := range []string{
			"FAIL  wishful thinking", "wrong.yaml:8: step 0 (expect) failed", "expected delay of gold with avg at most 1ms, within 3s",
			`"avg_us":5`, "differs in avg_us", "results/wrong", "repeat with: pceplab run wrong.yaml --seed 7", "1 passed, 1 failed",
		} {
			Expect(output).To(ContainSubstring(want))
		}
		var junit struct {
			Tests    int      `xml:"tests,attr"`
			Failures []string `xml:"testsuite>testcase>failure"`
		}
		Expect(xml.Unmarshal([]byte(dir.Read("results/junit.xml")), &junit)).To(Succeed())
		Expect(junit.Tests).To(Equal(2))
		Expect(junit.Failures).To(ConsistOf(ContainSubstring("differs in avg_us")))
		Expect(dir.Read("results/index.html")).To(ContainSubstring("initiators/report.html"))

		dir.Run(2, "run", "absent.yaml")
		for _, verdict := range []string{"junit.xml", "index.html", "initiators/report.html"} {
			Expect(dir.Path("results/" + verdict)).NotTo(BeAnExistingFile())
		}
	})

	It("takes a scenario from a pipe, and its odd names for text", func() {
		shared := Folder(Must(os.MkdirTemp("/dev/shm", "pceplab")))
		DeferCleanup(os.RemoveAll, string(shared))
		shared.Write("pcc", "#!/bin/sh\necho \"I am $PCEPLAB_NAME\"\n")
		cmd := dir.Command("run", "/dev/stdin")
		cmd.Stdin = strings.NewReader(fmt.Sprintf(oddNames, shared.Path("pcc")))
		output, err := cmd.CombinedOutput()
		Expect(err).NotTo(HaveOccurred(), "%s", output)
		const name = `odd\u001b[2J\nPASS`
		Expect(string(output)).To(ContainSubstring("PASS  " + name))
		Expect(dir.Read("results/junit.xml")).To(ContainSubstring(name))
		Expect(dir.Read("results/%2E.%2Fb.log")).To(ContainSubstring("I am ../b"))
	})

	It("completes its results when the reader of its output has gone", func() {
		reader, writer, err := os.Pipe()
		Expect(err).NotTo(HaveOccurred())
		defer writer.Close()
		Expect(reader.Close()).To(Succeed())
		dir.Write("short.yaml", "{topology: {nodes: {a, b}, links: [{ends: [a, b]}]}, steps: [wait: 1ms]}")
		cmd := dir.Command("run", "short.yaml")
		cmd.Stdout, cmd.Stderr = writer, writer
		Expect(cmd.Run()).To(MatchError("exit status 3"))
		Expect(dir.Read("results/junit.xml")).To(ContainSubstring(`tests="1" failures="0" errors="0"`))
	})

	It("refuses bad input before it builds a lab", func() {
		dir.Write("typo.yaml", strings.Replace(failing, "lsp: gold", "lsp: glod", 1))
		Expect(dir.Run(2, "run", "delay", "typo.yaml")).To(ContainSubstring(`typo.yaml:8: lsp: unknown LSP "glod"`))
		Expect(dir.Path("results")).NotTo(BeAnExistingFile())
	})

	It("does not replace a file that is not its own", func() {
		dir.Write("report.html", "mine")
		Expect(dir.Run(2, "run", "delay", "--out", ".")).To(ContainSubstring("report.html was not written by pceplab"))
		Expect(dir.Read("report.html")).To(Equal("mine"))
	})
})
