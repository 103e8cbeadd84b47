//go:build robustness

package guest_test

import (
	"os"
	"os/exec"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"

	"github.com/pceplab/pceplab/emulator/guest"
)

// innerSuite, in the environment, makes this binary a user's suite under guest.Main.
const innerSuite = "PCEPLAB_INNER_SUITE"

var _ = Describe("inner", func() {
	if os.Getenv(innerSuite) == "" {
		return
	}
	It("outlasts the timeouts", func() {
		time.Sleep(time.Hour)
		Expect(guest.Inside()).To(BeTrue())
	})
	It("fails", func() { Expect(guest.Inside()).To(BeFalse()) })
	It("hangs", func() { Expect(exec.Command("sleep", "infinity").Run()).To(Succeed()) })
})

var _ = Describe("A suite under Main", func() {
	var dir string
	BeforeEach(func() { dir = GinkgoT().TempDir() })

	suite := func(flags ...string) *exec.Cmd {
		cmd := launcher(dir)
		cmd.Args = append(cmd.Args[:1], flags...)
		cmd.Env = append(cmd.Env, innerSuite+"=1")
		return cmd
	}

	It("obeys Ginkgo's flags, and replaces the report that they name", func() {
		Expect(os.WriteFile(dir+"/junit.xml", []byte("old"), 0o644)).To(Succeed())
		finish(suite("-ginkgo.focus=inner outlasts", "-ginkgo.junit-report=junit.xml", "-test.timeout=10m"), 0)
		Expect(contents(dir, "junit.xml")).To(MatchRegexp(`name="\[It\] inner outlasts the timeouts"[^>]* status="passed" time="3600`))
	})

	It("fails when a spec does", func() {
		Expect(finish(suite("-ginkgo.focus=inner fails"), 1).Out).To(gbytes.Say("1 Failed"))
	})

	It("times out by the host's clock", func() {
		Expect(finish(suite("-ginkgo.focus=inner hangs", "-test.timeout=3s"), 1).Err).To(gbytes.Say("timed out after 3s"))
	})
})
