// Package harness holds what the Ginkgo suites share.
package harness

import (
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"
)

// RunSuite runs a package's specs.
func RunSuite(t *testing.T, name string) {
	RegisterFailHandler(Fail)
	// Only a hang takes this long.
	SetDefaultEventuallyTimeout(10 * time.Minute)
	RunSpecs(t, name)
}

// Must fails the spec on an error.
func Must[T any](value T, err error) T {
	GinkgoHelper()
	Expect(err).NotTo(HaveOccurred())
	return value
}

var binary string

// BuildCommand is the BeforeSuite of the suites that run pceplab in a Folder.
func BuildCommand() {
	binary = Must(gexec.BuildWithEnvironment("github.com/pceplab/pceplab/cmd/pceplab", []string{"CGO_ENABLED=0"}))
	DeferCleanup(gexec.CleanupBuildArtifacts)
}
