// Package long_test runs the shipped scenarios that take hours of lab time.
package long_test

import (
	"os"
	"testing"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/scenarios"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestLong(t *testing.T) { RunSuite(t, "Long labs") }

var _ = DescribeShipped(func(s *scenarios.Scenario) bool { return s.Long })
