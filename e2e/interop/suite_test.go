//go:build interop || corpus

// Package interop_test runs the built command with speakers that are not the
// lab's own.
package interop_test

import (
	"regexp"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

func TestInterop(t *testing.T) { RunSuite(t, "Interop") }

var _ = BeforeSuite(BuildCommand)

// dir is each spec's working directory.
var dir Folder

var _ = BeforeEach(func() { dir = NewFolder() })

func runScenario(status int, text string) string {
	GinkgoHelper()
	dir.Write("scenario.yaml", text)
	return dir.Run(status, "run", "scenario.yaml")
}

// serve starts a command on a free port of the host's loopback device, and returns that address.
func serve(args ...string) (*gexec.Session, string) {
	GinkgoHelper()
	const listens = `listens on (\S+)\n`
	session := dir.Start(append(args, "--listen", "127.0.0.1:0")...)
	Eventually(session.Err).Should(gbytes.Say(listens))
	return session, string(regexp.MustCompile(listens).FindSubmatch(session.Err.Contents())[1])
}
