// Package cli_test runs the built command on the host, as a user does, and
// checks its files with tools that we did not write.
package cli_test

import (
	"encoding/json"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/events"
)

func TestCLI(t *testing.T) { RunSuite(t, "Command") }

var _ = BeforeSuite(BuildCommand)

func readEvents(dir Folder, name string) (all []events.Event) {
	GinkgoHelper()
	for line := range strings.Lines(dir.Read(name)) {
		var e events.Event
		Expect(json.Unmarshal([]byte(line), &e)).To(Succeed())
		all = append(all, e)
	}
	return all
}
