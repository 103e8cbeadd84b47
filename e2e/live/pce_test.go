package live_test

import (
	"net"
	"regexp"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/pcep"
)

var _ = It("The PCE alone shows a peer for as long as it is there", func(ctx SpecContext) {
	server := StartProcess(newUser().Command("pce", "--topology", "line.yaml", "--listen", "127.0.0.1:0", "--http", ":0", "--quiet"))
	Eventually(server.Err).Should(gbytes.Say("/metrics"))
	page := pageOf(server.Err)
	address := regexp.MustCompile(`listens on (\S+)`).FindSubmatch(server.Err.Contents())[1]

	conn := Must(net.Dial("tcp", string(address)))
	Must(pcep.Establish(ctx, conn, pcep.Config{Open: pcep.Open{Update: true}}))
	Eventually(get).WithArguments(page + "metrics").Should(ContainSubstring(`pceplab_session_up{pce="pce",peer="127.0.0.1"} 1`))
	Eventually(get).WithArguments(page + "?since=0").Should(ContainSubstring(`"127.0.0.1"`))
	Expect(conn.Close()).To(Succeed())
	Eventually(get).WithArguments(page + "metrics").ShouldNot(ContainSubstring("127.0.0.1"))

	Eventually(server.Interrupt()).Should(gexec.Exit(0))
	Expect(server.Out.Contents()).To(BeEmpty())
})
