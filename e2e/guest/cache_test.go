//go:build robustness

package guest_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	"github.com/pceplab/pceplab/emulator/guest"
)

const nobody = 65534

var _ = Describe("An ordinary user's cache", Ordered, func() {
	var home string

	run := func() *exec.Cmd {
		cmd := launcher(home, "probe")
		cmd.Path = filepath.Join(home, filepath.Base(cmd.Path))
		cmd.Env = append(cmd.Env, "PCEPLAB_CACHE="+home)
		if os.Geteuid() == 0 {
			cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
		}
		return cmd
	}
	snapshots := func() []string {
		paths, _ := filepath.Glob(home + "/snapshot-*.pceplab")
		return paths
	}

	// The cache starts with the kernel, which spares a download.
	BeforeAll(func(ctx SpecContext) {
		Expect(guest.Prepare(ctx, options())).To(Succeed())
		status, err := guest.Inspect(ctx, options())
		Expect(err).NotTo(HaveOccurred())
		kernels, _ := filepath.Glob(status.Cache + "/kernel-*.pceplab")
		home = GinkgoT().TempDir()
		Expect(os.Chmod(home, 0o777)).To(Succeed())
		finish(exec.Command("cp", append(kernels, launcher(home).Path, home)...), 0)
	})

	It("is left without a snapshot by a run that is killed while it boots", func() {
		session := start(run())
		Eventually(session.Err).Should(gbytes.Say("booting"))
		Eventually(children).WithArguments(session).Should(HaveLen(1))
		qemu := children(session)[0]
		Eventually(session.Kill()).Should(gexec.Exit())
		Eventually(running).WithArguments(qemu).Should(BeFalse())
		Expect(snapshots()).To(BeEmpty())
	})

	It("is filled once by two first runs at once", func() {
		var log string
		for _, session := range []*gexec.Session{start(run()), start(run())} {
			Eventually(session).Should(gexec.Exit(0))
			Expect(session.Out).To(gbytes.Say(`missing \[\]`))
			log += string(session.Err.Contents())
		}
		Expect(strings.Count(log, "booting")).To(Equal(1))
		Expect(snapshots()).To(HaveLen(1))
	})

	It("is repaired when its snapshot is damaged", func() {
		f, err := os.OpenFile(snapshots()[0], os.O_WRONLY, 0)
		Expect(err).NotTo(HaveOccurred())
		Expect(f.WriteAt([]byte("damage"), 20<<20)).To(Equal(6))
		Expect(f.Close()).To(Succeed())
		Expect(finish(run(), 0).Err).To(gbytes.Say("booting"))
		Expect(finish(run(), 0).Err.Contents()).To(BeEmpty())
	})
})
