package features

import (
	"errors"
	"slices"
	"testing"

	"github.com/containernetworking/plugins/pkg/netlinksafe"
)

func TestMissingLeavesOutWhatIsOptional(t *testing.T) {
	r := Report{{Veth, nil}, {NetemSeed, errors.ErrUnsupported}, {Seg6, errors.ErrUnsupported}}
	if got := r.Missing(); !slices.Equal(got, []string{"seg6"}) {
		t.Errorf("Missing() = %q", got)
	}
	if !r.Has(Veth) || r.Has(Seg6) || r.Has(Netem) {
		t.Error("Has is true only for what was tried and works")
	}
}

func TestProbeLeavesTheHostAlone(t *testing.T) {
	r := Probe()
	if r.Has(Namespaces) && len(r) != len(featureNames) {
		t.Errorf("%d of %d features were tried", len(r), len(featureNames))
	}
	for _, name := range []string{"probe0", "probe1", "probe2"} {
		if _, err := netlinksafe.LinkByName(name); err == nil {
			t.Errorf("the host has a link %s", name)
		}
	}
}
