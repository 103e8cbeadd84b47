// Package interop_test runs the built command with speakers that are not the
// lab's own. The specs that need FRR have the build tag interop.
package interop_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"
)

func TestInterop(t *testing.T) {
	RegisterFailHandler(Fail)
	// Only a hang takes this long.
	SetDefaultEventuallyTimeout(10 * time.Minute)
	RunSpecs(t, "Interop")
}

var binary string

var _ = BeforeSuite(func() {
	binary = must(gexec.BuildWithEnvironment("github.com/pceplab/pceplab/cmd/pceplab", []string{"CGO_ENABLED=0"}))
	DeferCleanup(gexec.CleanupBuildArtifacts)
})

// dir is each spec's working directory.
var dir string

var _ = BeforeEach(func() { dir = GinkgoT().TempDir() })

func must[T any](value T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return value
}

func write(name, text string) {
	GinkgoHelper()
	Expect(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o700)).To(Succeed())
}

func read(name string) string {
	GinkgoHelper()
	return string(must(os.ReadFile(filepath.Join(dir, name))))
}

func start(args ...string) *gexec.Session {
	GinkgoHelper()
	cmd := exec.Command(binary, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "PCEPLAB_OUT=", "PCEPLAB="+binary)
	session := must(gexec.Start(cmd, GinkgoWriter, GinkgoWriter))
	DeferCleanup(func() { session.Kill().Wait() })
	return session
}

// run returns the output of a command that must end with the given status.
func run(status int, args ...string) string {
	GinkgoHelper()
	session := start(args...).Wait()
	Expect(session).To(gexec.Exit(status))
	return string(session.Out.Contents()) + string(session.Err.Contents())
}

func runScenario(status int, text string) string {
	GinkgoHelper()
	write("scenario.yaml", text)
	return run(status, "run", "scenario.yaml")
}

// serve starts a command on a free port of the host's loopback device, and returns that address.
func serve(args ...string) (*gexec.Session, string) {
	GinkgoHelper()
	const listens = `listens on (\S+)\n`
	session := start(append(args, "--listen", "127.0.0.1:0")...)
	Eventually(session.Err).Should(gbytes.Say(listens))
	return session, string(regexp.MustCompile(listens).FindSubmatch(session.Err.Contents())[1])
}
