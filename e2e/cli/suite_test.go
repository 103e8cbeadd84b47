// Package cli_test runs the built command on the host, as a user does, and
// checks its files with tools that we did not write.
package cli_test

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

func TestCLI(t *testing.T) { RunSuite(t, "Command") }

var _ = BeforeSuite(BuildCommand)
