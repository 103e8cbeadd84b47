// Package live_test works in running labs with the built command, on the host, as a user does.
package live_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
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
	SetDefaultEventuallyPollingInterval(100 * time.Millisecond)
	RunSuite(t, "Running labs")
}

var _ = BeforeSuite(BuildCommand)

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

// user has a folder with the topology above.
type user struct{ Folder }

func newUser() user {
	u := user{NewFolder()}
	u.Write("line.yaml", line)
	return u
}

// await fails at once if the command ends without saying it.
func await(session *gexec.Session, pattern string) *gexec.Session {
	GinkgoHelper()
	Eventually(session).Should(gbytes.Say(pattern))
	return session
}

func (u user) up(args ...string) *gexec.Session {
	GinkgoHelper()
	return await(StartProcess(u.Command(append([]string{"up", "line.yaml"}, args...)...)), "is up")
}

// labStatus is the part of what status --json prints that the specs look at.
type labStatus struct {
	Lab      string
	Sessions []struct{ State string }
	LSPs     []struct{ Path []string }
	Links    []struct{ Changed bool }
}

func (u user) status(args ...string) (now labStatus) {
	GinkgoHelper()
	Expect(json.Unmarshal([]byte(u.Run(0, append([]string{"status", "--json"}, args...)...)), &now)).To(Succeed())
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
	return string(Must(io.ReadAll(response.Body)))
}
