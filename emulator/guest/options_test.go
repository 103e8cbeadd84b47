package guest

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
)

func TestOptionsFromEnv(t *testing.T) {
	for _, tt := range []struct {
		kernel, clock string
		want          Options
		err           string
	}{
		{},
		{kernel: "Guest", clock: "paced", want: Options{Kernel: Guest, Clock: Paced}},
		{kernel: "vm", err: `PCEPLAB_KERNEL: "vm" is not one of auto, host, guest`},
		{clock: "fast", err: `PCEPLAB_CLOCK: "fast" is not one of virtual, real, paced`},
	} {
		t.Setenv("PCEPLAB_KERNEL", tt.kernel)
		t.Setenv("PCEPLAB_CLOCK", tt.clock)
		got, err := OptionsFromEnv()
		if (err != nil) != (tt.err != "") || (err != nil && err.Error() != tt.err) {
			t.Errorf("%q, %q: error %v, want %q", tt.kernel, tt.clock, err, tt.err)
		}
		if got.Kernel != tt.want.Kernel || got.Clock != tt.want.Clock {
			t.Errorf("%q, %q: got %v and %v", tt.kernel, tt.clock, got.Kernel, got.Clock)
		}
	}
}

func TestNeededOnRequest(t *testing.T) {
	for _, o := range []Options{{Kernel: Guest}, {Image: "bzImage"}} {
		if reason, err := Needed(o); reason == "" || err != nil {
			t.Errorf("Needed(%+v) = %q, %v", o, reason, err)
		}
	}
}

func TestPrepareWithoutQEMU(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	err := Prepare(t.Context(), Options{})
	if !errors.Is(err, ErrUnavailable) || !errors.Is(err, ErrNoQEMU) || !strings.Contains(err.Error(), "pceplab setup") {
		t.Errorf("got %v", err)
	}
}

func TestMistypedImageIsBadInput(t *testing.T) {
	err := Prepare(t.Context(), Options{Image: t.TempDir() + "/bzImage"})
	if !errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrUnavailable) {
		t.Errorf("got %v", err)
	}
}
