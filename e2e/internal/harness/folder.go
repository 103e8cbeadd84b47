package harness

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"
)

// Folder is where a user works with the built command. It is also their
// runtime directory, so that no other lab is in sight.
type Folder string

// NewFolder is empty, and goes with the spec.
func NewFolder() Folder { return Folder(GinkgoT().TempDir()) }

// Path returns where a file of the folder is.
func (f Folder) Path(name string) string { return filepath.Join(string(f), name) }

// Write makes a file, which may be a script.
func (f Folder) Write(name, text string) {
	GinkgoHelper()
	Expect(os.WriteFile(f.Path(name), []byte(text), 0o700)).To(Succeed())
}

// Read returns a file's content.
func (f Folder) Read(name string) string {
	GinkgoHelper()
	return string(Must(os.ReadFile(f.Path(name))))
}

// Command prepares pceplab. The programs that it starts find it in $PCEPLAB.
func (f Folder) Command(args ...string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Dir, cmd.Env = string(f), append(os.Environ(), "PCEPLAB_OUT=", "PCEPLAB="+binary, "XDG_RUNTIME_DIR="+string(f))
	return cmd
}

// Start leaves pceplab running, until the spec ends at the latest.
func (f Folder) Start(args ...string) *gexec.Session {
	GinkgoHelper()
	return StartProcess(f.Command(args...))
}

// Run returns the output of a pceplab command that must end with the given status.
func (f Folder) Run(status int, args ...string) string {
	GinkgoHelper()
	cmd := f.Command(args...)
	output, _ := cmd.CombinedOutput()
	Expect(cmd.ProcessState.ExitCode()).To(Equal(status), "%s", output)
	return string(output)
}

// StartProcess leaves cmd running, until the spec ends at the latest.
func StartProcess(cmd *exec.Cmd) *gexec.Session {
	GinkgoHelper()
	session := Must(gexec.Start(cmd, nil, GinkgoWriter))
	DeferCleanup(func() { session.Kill().Wait() })
	return session
}

// Tshark returns one field of each frame that passes a display filter.
func (f Folder) Tshark(capture, filter, field string) []string {
	GinkgoHelper()
	output := Must(exec.Command("tshark", "-n", "-r", f.Path(capture), "-Y", filter, "-T", "fields", "-e", field,
		"-o", "tcp.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE").Output())
	return strings.FieldsFunc(string(output), func(r rune) bool { return r == '\n' })
}
