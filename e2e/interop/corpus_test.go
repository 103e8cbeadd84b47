//go:build corpus

package interop_test

import (
	"os"
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("The corpus", func() {
	corpus := func(name string) string {
		Expect(os.Getenv("CORPUS")).NotTo(BeEmpty(), "set CORPUS to the folder of the corpus")
		return filepath.Join(os.Getenv("CORPUS"), name)
	}

	It("has a session of FRR's, whose request our PCE answers", func() {
		dir.Write("network.yaml", `
nodes: {r1: {router-id: 192.0.2.1}, r2: , r3: {router-id: 192.0.2.3}, r4: {router-id: 192.0.2.4}}
links: [{ends: [r1, r2], delay: 5ms}, {ends: [r2, r3]}, {ends: [r2, r4], delay: 5ms}]
`)
		Expect(dir.Run(1, "replay", corpus("frr-session/pathd-8.4.4.pcap"), "--topology", "network.yaml")).To(And(
			MatchRegexp(`DIFFERENT PCRep\n(.*\n)+  \+ +SR: `), // it has other labels
			ContainSubstring("MISSING   PCInitiate"),
			ContainSubstring("sent 10; of the answers, 1 the same, 2 different, 1 missing and 0 extra")))
		Expect(dir.Read("results/events.jsonl")).To(ContainSubstring(`"lsp":"fast-cp2","state":"going-up","path":["r1","r2","r4"]`))
	})
})
