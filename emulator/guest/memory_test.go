package guest

import (
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/system/memory"
	"github.com/pceplab/pceplab/units"
)

func TestChooseMemory(t *testing.T) {
	const mib, gib = units.MiB, units.GiB
	host := func(available units.Size) memory.Level { return memory.Level{Total: 32 * gib, Available: available} }
	for _, tt := range []struct {
		name          string
		asked, needed units.Size
		host          memory.Level
		want          units.Size
		err           string
	}{
		{name: "a small lab", needed: 2 * mib, host: host(20 * gib), want: 3 * gib},
		{name: "a large lab", needed: 3500 * mib, host: host(20 * gib), want: 7 * gib},
		{name: "a small host", needed: 2 * mib, host: host(2000 * mib), want: 1536 * mib},
		{name: "a large lab with little to spare", needed: 3500 * mib, host: host(5 * gib), want: 4 * gib},
		{name: "a large lab that just fits", needed: 3500 * mib, host: host(4200 * mib), want: 3944 * mib},
		{name: "a size that was asked for", asked: 1100 * mib, needed: 2 * mib, host: host(20 * gib), want: 1100 * mib},
		{
			name: "a lab that is too large", needed: 3500 * mib, host: memory.Level{Total: 4 * gib, Available: 3 * gib, Cgroup: true},
			err: "needs a guest with about 3.81GiB of memory, but only 3GiB of the cgroup's 4GiB are available, and QEMU itself takes 256MiB",
		},
		{name: "a host without room for any", host: host(600 * mib), err: "about 512MiB of memory, but only 600MiB of the machine's 32GiB"},
		{name: "too much was asked for", asked: 20 * gib, host: host(20 * gib), err: "asks for 20GiB, but only 20GiB of"},
		{name: "too little was asked for", asked: 3 * gib, needed: 3500 * mib, host: host(20 * gib), err: "gives it only 3GiB"},
		{name: "less than nothing was asked for", asked: -gib, host: host(20 * gib), err: "gives it only -1024MiB"},
	} {
		got, err := chooseMemory(tt.asked, tt.needed, tt.host)
		if got != tt.want || err != nil && (tt.err == "" || !strings.Contains(err.Error(), tt.err)) {
			t.Errorf("%s: got %v and %v, want %v and %q", tt.name, got, err, tt.want, tt.err)
		}
	}
}

func TestMemoryFromEnv(t *testing.T) {
	t.Setenv("PCEPLAB_MEMORY", "8GiB")
	if o, err := OptionsFromEnv(); o.Memory != 8*units.GiB || err != nil {
		t.Errorf("got %v and %v", o.Memory, err)
	}
	t.Setenv("PCEPLAB_MEMORY", "8")
	if _, err := OptionsFromEnv(); err == nil || !strings.HasPrefix(err.Error(), `PCEPLAB_MEMORY: "8" has no unit`) {
		t.Errorf("got %v", err)
	}
}
