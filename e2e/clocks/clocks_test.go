//go:build robustness

// Package clocks_test must have the machine to itself: one spec loads it, and the other needs it idle.
package clocks_test

import (
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/events"
)

func TestClocks(t *testing.T) { RunSuite(t, "Clocks") }

var _ = BeforeSuite(BuildCommand)

var _ = Describe("pceplab run", func() {
	var dir Folder
	BeforeEach(func() { dir = NewFolder() })

	It("reports every delay within 0.2 ms in virtual time, with six busy loops on the host", func() {
		for range 6 {
			loop := Must(gexec.Start(exec.Command("sh", "-c", "while kill -0 $PPID; do :; done"), nil, nil))
			DeferCleanup(func() { loop.Kill().Wait() })
		}
		dir.Run(0, "run", "initiators", "--kernel", "guest", "--clock", "virtual")
		reports := 0
		for line := range strings.Lines(dir.Read("results/events.jsonl")) {
			var e events.Event
			Expect(json.Unmarshal([]byte(line), &e)).To(Succeed())
			if delay, ok := e.Body.(events.Delay); ok {
				injected := map[bool]int{true: 40_000, false: 10_000}[strings.HasPrefix(e.LSP, "pinned")]
				Expect(delay.Avg).To(HaveValue(BeNumerically("~", injected, 200)), e.String())
				reports++
			}
		}
		Expect(reports).To(BeNumerically(">=", 12))
	})

	It("passes on the guest's real clock", func() {
		Expect(dir.Run(0, "run", "initiators", "use-case-2", "changes", "--kernel", "guest", "--clock", "real")).To(ContainSubstring("3 passed"))
	})
})
