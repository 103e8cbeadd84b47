//go:build robustness

package guest_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"
)

// status returns a process's state and parent from proc_pid_stat(5), or "" if it is gone.
func status(pid int) (state string, parent int) {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	_, _ = fmt.Sscan(string(stat[strings.LastIndex(string(stat), ")")+1:]), &state, &parent)
	return state, parent
}

func running(pid int) bool {
	state, _ := status(pid)
	return state != "" && state != "Z"
}

func children(session *gexec.Session) (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			if _, parent := status(pid); parent == session.Command.Process.Pid {
				pids = append(pids, pid)
			}
		}
	}
	return pids
}

var _ = Describe("A run that is cut short", func() {
	var (
		dir     string
		session *gexec.Session
		qemu    int
	)

	BeforeEach(func() {
		dir = GinkgoT().TempDir()
		temp := GinkgoT().TempDir()
		cmd := launcher(dir, "record")
		cmd.Env = append(cmd.Env, "TMPDIR="+temp)
		session = start(cmd)
		Eventually(session).Should(gbytes.Say("recording"))
		Eventually(func() ([]byte, error) { return os.ReadFile(dir + "/record") }).Should(BeEquivalentTo("began\n"))
		Expect(children(session)).To(ConsistOf(BeNumerically(">", 1)))
		qemu = children(session)[0]

		DeferCleanup(func() {
			Eventually(running).WithArguments(qemu).Should(BeFalse(), "QEMU was left running")
			Expect(os.ReadDir(temp)).To(BeEmpty())
		})
	})

	It("by Ctrl-C lets the command finish its results", func() {
		// A terminal signals the whole group.
		Expect(syscall.Kill(-session.Command.Process.Pid, syscall.SIGINT)).To(Succeed())
		Eventually(session).Should(gexec.Exit(0))
		Expect(contents(dir, "record")).To(Equal("began\ninterrupted\n"))
	})

	It("by kill -9 takes QEMU with it", func() {
		Eventually(session.Kill()).Should(gexec.Exit())
		Expect(contents(dir, "record")).To(Equal("began\n"))
	})

	It("by the death of QEMU says so", func() {
		Expect(syscall.Kill(qemu, syscall.SIGKILL)).To(Succeed())
		Eventually(session).Should(gexec.Exit(3))
		Expect(session.Err).To(gbytes.Say(`stopped before the command ended \(QEMU: signal: killed\)`))
	})
})

var _ = Describe("A kernel panic", func() {
	It("is reported with the console", func() {
		// The host name proves that the shell is in the guest.
		script := `[ "$(uname -n)" = pceplab ] && [ -e /run/pceplab-guest ] && echo c >/proc/sysrq-trigger`
		Expect(finish(launcher(GinkgoT().TempDir(), shell(script)...), 3).Err).To(gbytes.Say("Kernel panic"))
	})
})

var _ = Describe("A result", func() {
	var dir string
	BeforeEach(func() { dir = GinkgoT().TempDir() })

	It("is complete even if the command never closed it", func() {
		finish(launcher(dir, "save", "result"), 0)
		Expect(os.Stat(dir + "/result")).To(HaveField("Size()", BeEquivalentTo(1<<20)))
	})

	It("is not written through a link to a file of the user's", func() {
		Expect(os.WriteFile(dir+"/thesis", []byte("mine"), 0o644)).To(Succeed())
		Expect(os.Symlink("thesis", dir+"/result")).To(Succeed())
		Expect(finish(launcher(dir, "save", "result"), 2).Err).To(gbytes.Say("result: is a symbolic link"))
		Expect(contents(dir, "thesis")).To(Equal("mine"))
	})

	It("that the disk has no room for fails the run", func() {
		finish(launcher(dir, "probe"), 0) // The limit would apply to a first boot too.
		cmd := launcher(dir, "save", "result")
		limited := exec.Command("sh", append([]string{"-c", `ulimit -f 100; exec "$@"`, "sh"}, cmd.Args...)...)
		limited.Dir, limited.Env = cmd.Dir, cmd.Env
		Expect(finish(limited, 2).Err).To(gbytes.Say("write .*/result: file too large"))
	})

	It("belongs to the user who called sudo, with the folders made for it", func() {
		want := os.Geteuid() // Only root is under sudo, whatever the environment says.
		if want == 0 {
			want = nobody
		}
		cmd := launcher(dir, "save", "a/b/result")
		cmd.Env = append(cmd.Env, fmt.Sprint("SUDO_UID=", nobody), fmt.Sprint("SUDO_GID=", nobody))
		finish(cmd, 0)
		Expect(filepath.Walk(dir+"/a", func(path string, info os.FileInfo, err error) error {
			Expect(err).NotTo(HaveOccurred())
			Expect(info.Sys()).To(HaveField("Uid", BeEquivalentTo(want)), path)
			return nil
		})).To(Succeed())
	})
})
