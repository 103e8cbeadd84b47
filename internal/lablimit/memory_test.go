package lablimit_test

import (
	"testing"

	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// An estimate above what a lab takes would refuse one that fits, and a guest has room for half as much again as the estimate.
func TestMemoryIsALittleBelowWhatLabsTook(t *testing.T) {
	for _, tt := range []struct {
		name     string
		topology *topologies.Topology
		took     units.Size // in a guest with Linux 6.12
	}{
		{"300 nodes", line(t, 299, "", ""), 227 * units.MiB},
		{"128 nodes with all routes", line(t, 127, "", ""), 180 * units.MiB},
		{"300 LSPs with counters", line(t, 1, "", "{LSP, count: 300, measure: {bandwidth: {}}}"), 54 * units.MiB},
		{"10 nodes with a high SID", line(t, 9, "sid: 1000000", ""), 88 * units.MiB},
	} {
		if got := lablimit.Memory(tt.topology); got > tt.took || got+got/2 < tt.took {
			t.Errorf("%s: got %v, and it took %v", tt.name, got, tt.took)
		}
	}
}
