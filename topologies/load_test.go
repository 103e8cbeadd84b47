package topologies_test

import (
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

func TestShippedTopologiesLoad(t *testing.T) {
	for _, name := range topologies.Shipped() {
		if topology, err := topologies.Load(name); err != nil {
			t.Error(err)
		} else if topology.Name != name {
			t.Errorf("%s.yaml calls itself %q", name, topology.Name)
		}
	}
}
