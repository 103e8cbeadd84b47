//go:build robustness

// Package guest_test checks the guest from outside. The specs run on the host,
// and start this same binary in guests, where it plays one of its roles.
package guest_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	"github.com/pceplab/pceplab/emulator/guest"
)

// hangTimeout bounds every wait, and is long enough for a first boot on a busy host.
const hangTimeout = 5 * time.Minute

func TestMain(m *testing.M) {
	guest.Init()
	switch {
	case os.Getenv(innerSuite) != "":
		os.Exit(guest.Main(m))
	case guest.Inside():
		os.Exit(play(os.Args[1], os.Args[2:]))
	case len(os.Args) > 1 && os.Args[1] == "launch":
		os.Exit(launch(os.Args[2:]))
	}
	os.Exit(m.Run())
}

func TestGuest(t *testing.T) {
	RegisterFailHandler(Fail)
	SetDefaultEventuallyTimeout(hangTimeout)
	RunSpecs(t, "Guest")
}

// options ask for the guest and its virtual clock, whatever the other suites run on.
func options() guest.Options {
	return guest.Options{Kernel: guest.Guest, Image: os.Getenv("PCEPLAB_KERNEL_IMAGE"), Log: GinkgoWriter}
}

// output runs a command in a guest, expects it to succeed, and returns what it printed.
func output(ctx context.Context, c guest.Command) string {
	GinkgoHelper()
	stdout := gbytes.NewBuffer()
	c.Stdout, c.Stderr = stdout, GinkgoWriter
	Expect(guest.Run(ctx, options(), c)).To(Equal(0), "its output: %s", stdout.Contents())
	return string(stdout.Contents())
}

func shell(script string) []string { return []string{"shell", script} }

// launcher is a process that runs a role in a guest, with dir as its working and writable directory.
func launcher(dir string, role ...string) *exec.Cmd {
	GinkgoHelper()
	self, err := os.Executable()
	Expect(err).NotTo(HaveOccurred())
	cmd := exec.Command(self, append([]string{"launch"}, role...)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "PCEPLAB_CLOCK=virtual", "PCEPLAB_KERNEL=guest")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

func start(cmd *exec.Cmd) *gexec.Session {
	GinkgoHelper()
	session, err := gexec.Start(cmd, nil, nil)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(func() {
		session.Kill().Wait(hangTimeout)
		// Many of these processes are meant to fail, and their output would alarm a reader.
		if CurrentSpecReport().Failed() {
			GinkgoWriter.Printf("%s:\n%s%s", cmd, session.Out.Contents(), session.Err.Contents())
		}
	})
	return session
}

// finish runs cmd to its end, which must have the given status.
func finish(cmd *exec.Cmd, status int) *gexec.Session {
	GinkgoHelper()
	session := start(cmd).Wait(hangTimeout)
	Expect(session.ExitCode()).To(Equal(status))
	return session
}

func contents(path ...string) string {
	GinkgoHelper()
	data, err := os.ReadFile(filepath.Join(path...))
	Expect(err).NotTo(HaveOccurred())
	return string(data)
}
