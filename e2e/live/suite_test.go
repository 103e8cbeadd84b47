// Package live_test works in running labs with the built command, on the host, as a user does.
package live_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	"github.com/pceplab/pceplab/internal/live/status"
)

// TestMain lets this binary stand in for a network tool: "reach ADDRESS" prints what a TCP connection comes to.
func TestMain(m *testing.M) {
	if len(os.Args) != 3 || os.Args[1] != "reach" {
		os.Exit(m.Run())
	}
	_, err := net.Dial("tcp", os.Args[2])
	fmt.Println(err)
}

func TestLive(t *testing.T) {
	RegisterFailHandler(Fail)
	// Only a hang takes this long.
	SetDefaultEventuallyTimeout(10 * time.Minute)
	SetDefaultEventuallyPollingInterval(100 * time.Millisecond)
	RunSpecs(t, "Running labs")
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

const line = `
name: line
nodes: {a: {router-id: 10.255.0.1}, b: , c: {router-id: 10.255.0.3}}
links: [{ends: [a, b], delay: 5ms}, {ends: [b, c], name: last}]
lsps:
  - name: gold
    from: a
    to: c
    measure:
      delay: {modes: [one-way], transmit: 200ms, interval: 1s, report: 1s, upper: 100ms}
      bandwidth: {interval: 1s, report: 1s}
      liveness: {transmit: 200ms, interval: 1s}
`

// user is a working directory that is also the runtime directory, so that no other lab is in sight.
type user string

func newUser() user {
	dir := GinkgoT().TempDir()
	Expect(os.WriteFile(dir+"/line.yaml", []byte(line), 0o600)).To(Succeed())
	return user(dir)
}

func (u user) path(name string) string { return string(u) + "/" + name }

func (u user) command(args ...string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Dir, cmd.Env = string(u), append(os.Environ(), "PCEPLAB_OUT=", "XDG_RUNTIME_DIR="+string(u))
	return cmd
}

func start(cmd *exec.Cmd) *gexec.Session {
	GinkgoHelper()
	session := must(gexec.Start(cmd, nil, GinkgoWriter))
	DeferCleanup(func() { session.Kill().Wait() })
	return session
}

// await fails at once if the command ends without saying it.
func await(session *gexec.Session, pattern string) *gexec.Session {
	GinkgoHelper()
	Eventually(session).Should(gbytes.Say(pattern))
	return session
}

func (u user) up(args ...string) *gexec.Session {
	GinkgoHelper()
	return await(start(u.command(append([]string{"up", "line.yaml"}, args...)...)), "is up")
}

// run returns the output of a command that must end with the given status.
func (u user) run(status int, args ...string) string {
	GinkgoHelper()
	cmd := u.command(args...)
	output, _ := cmd.CombinedOutput()
	Expect(cmd.ProcessState.ExitCode()).To(Equal(status), "%s", output)
	return string(output)
}

func (u user) status(args ...string) (now status.Status) {
	GinkgoHelper()
	Expect(json.Unmarshal([]byte(u.run(0, append([]string{"status", "--json"}, args...)...)), &now)).To(Succeed())
	return now
}

func pageOf(output *gbytes.Buffer) string {
	return regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(string(output.Contents()))
}

func get(url string) string {
	GinkgoHelper()
	response, err := http.Get(url)
	Expect(err).NotTo(HaveOccurred())
	defer response.Body.Close()
	Expect(response.StatusCode).To(Equal(http.StatusOK))
	return string(must(io.ReadAll(response.Body)))
}
