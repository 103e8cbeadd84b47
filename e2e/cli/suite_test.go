// Package cli_test runs the built command on the host, as a user does, and
// checks its files with tools that we did not write.
package cli_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	"github.com/pceplab/pceplab/events"
)

func TestCLI(t *testing.T) {
	RegisterFailHandler(Fail)
	// Only a hang takes this long.
	SetDefaultEventuallyTimeout(10 * time.Minute)
	RunSpecs(t, "Command")
}

var binary string

var _ = BeforeSuite(func() {
	binary = must(gexec.BuildWithEnvironment("github.com/pceplab/pceplab/cmd/pceplab", []string{"CGO_ENABLED=0"}))
	DeferCleanup(gexec.CleanupBuildArtifacts)
})

func must[T any](value T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return value
}

// folder is an empty working directory.
type folder string

func newFolder() folder { return folder(GinkgoT().TempDir()) }

func (f folder) path(name string) string { return filepath.Join(string(f), name) }

func (f folder) write(name, text string) {
	GinkgoHelper()
	Expect(os.WriteFile(f.path(name), []byte(text), 0o600)).To(Succeed())
}

func (f folder) read(name string) string {
	GinkgoHelper()
	return string(must(os.ReadFile(f.path(name))))
}

func (f folder) start(args ...string) *gexec.Session {
	GinkgoHelper()
	cmd := exec.Command(binary, args...)
	cmd.Dir, cmd.Env = string(f), append(os.Environ(), "PCEPLAB_OUT=")
	session := must(gexec.Start(cmd, GinkgoWriter, GinkgoWriter))
	DeferCleanup(func() { session.Kill().Wait() })
	return session
}

// run returns the output of a command that must end with the given status.
func (f folder) run(status int, args ...string) string {
	GinkgoHelper()
	session := f.start(args...).Wait()
	Expect(session).To(gexec.Exit(status))
	return string(session.Out.Contents()) + string(session.Err.Contents())
}

func (f folder) events(name string) (all []events.Event) {
	GinkgoHelper()
	for line := range strings.Lines(f.read(name)) {
		var e events.Event
		Expect(json.Unmarshal([]byte(line), &e)).To(Succeed())
		all = append(all, e)
	}
	return all
}

// tshark returns one field of each frame that passes a display filter.
func (f folder) tshark(capture, filter, field string) []string {
	GinkgoHelper()
	args := []string{
		"-n", "-r", f.path(capture), "-Y", filter, "-T", "fields", "-e", field,
		"-o", "tcp.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE",
	}
	return strings.FieldsFunc(string(must(exec.Command("tshark", args...).Output())), func(r rune) bool { return r == '\n' })
}
