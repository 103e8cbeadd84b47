// Package labs_test runs whole labs: the shipped scenarios that are not long, and specs for what YAML cannot say.
package labs_test

import (
	"os"
	"testing"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/scenarios"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestLabs(t *testing.T) { RunSuite(t, "Labs") }

var _ = DescribeShipped(func(s *scenarios.Scenario) bool { return !s.Long })
