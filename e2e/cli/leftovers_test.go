package cli_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

const endless = `
topology: diamond
steps:
  - expect: {event: delay, lsp: gold}
  - wait: 1000h
`

// hostState is what a lab must leave as it was.
func hostState() string {
	state := fmt.Sprint(Must(net.Interfaces()))
	for _, path := range []string{"/proc/net/route", "/proc/self/mounts", "/proc/sys/net/ipv4/ip_forward", "/proc/sys/net/ipv6/conf/all/forwarding"} {
		state += string(Must(os.ReadFile(path)))
	}
	return state
}

// children lists the processes that one has started, such as QEMU.
func children(pid int) (pids []string) {
	for _, path := range Must(filepath.Glob("/proc/[0-9]*/status")) {
		if status, _ := os.ReadFile(path); strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", pid)) {
			pids = append(pids, filepath.Base(filepath.Dir(path)))
		}
	}
	return pids
}

func running(pid string) bool {
	status, err := os.ReadFile("/proc/" + pid + "/status")
	return err == nil && !strings.Contains(string(status), "\nState:\tZ")
}

var _ = DescribeTable("A run that is cut short leaves nothing behind, and its events on disk",
	func(signal syscall.Signal, status int) {
		dir, before := NewFolder(), hostState()
		temporary := GinkgoT().TempDir()
		GinkgoT().Setenv("TMPDIR", temporary)
		dir.Write("endless.yaml", endless)
		Expect(os.Mkdir(dir.Path("results"), 0o700)).To(Succeed())
		dir.Write("results/junit.xml", `<testsuites name="pceplab" tests="1" failures="0"/>`)
		session := dir.Start("run", "endless.yaml")
		Eventually(session.Err).Should(gbytes.Say("step 1: wait"))
		Eventually(dir.Read).WithArguments("results/events.jsonl").Should(ContainSubstring(`"action":"wait"`))
		started := children(session.Command.Process.Pid)
		Expect(dir.Run(2, "run", "delay")).To(ContainSubstring("another run is writing its results there"))

		Eventually(session.Signal(signal)).Should(gexec.Exit(status))
		for _, pid := range started {
			Eventually(running).WithArguments(pid).Should(BeFalse())
		}
		Expect(hostState()).To(Equal(before))
		Expect(os.ReadDir(temporary)).To(BeEmpty())
		Expect(dir.Read("results/events.jsonl")).To(ContainSubstring(`"event":"delay"`))
		if signal == syscall.SIGINT {
			Expect(dir.Read("results/junit.xml")).To(ContainSubstring("interrupted"))
			Expect(dir.Tshark("results/capture.pcapng", "pcep.msg == 7", "frame.number")).NotTo(BeEmpty(), "the speakers' Close")
		} else {
			Expect(dir.Path("results/junit.xml")).NotTo(BeAnExistingFile())
		}
		Expect(dir.Run(3, "run", "delay", "--shard", "2/2")).To(ContainSubstring("nothing was tested"), "the folder is free again")
	},
	Entry("by Ctrl-C", syscall.SIGINT, 130),
	Entry("by kill -9", syscall.SIGKILL, 137),
)
