package batch

import (
	"strings"
	"testing"
)

func TestSeedCaveatNamesTheWidestLimit(t *testing.T) {
	for c, want := range map[conditions]string{
		{}:                                   "ignores the seed",
		{seeded: true}:                       "only the virtual clock",
		{seeded: true, virtual: true}:        "an outside program",
		{virtual: true, selfContained: true}: "ignores the seed",
		{true, true, true}:                   "events repeat, unless",
	} {
		if got := c.seedCaveat(); !strings.Contains(got, want) {
			t.Errorf("%+v: got %q, want %q in it", c, got, want)
		}
	}
}
