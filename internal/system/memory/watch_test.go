package memory

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/units"
)

func TestCheck(t *testing.T) {
	for _, tt := range []struct{ file, text, want string }{
		{"proc/vmstat", "oom_kill 9\n", ""},
		{"proc/vmstat", "oom_kill 10\n", "memory ran out, and the kernel's OOM killer ended a process"},
		{"proc/vmstat", "oom_kill 12\n", "memory ran out, and the kernel's OOM killer ended 3 processes"},
		{"proc/meminfo", "MemAvailable: 65536 kB\n", ""},
		{"proc/meminfo", "MemTotal: 1048576 kB\nMemAvailable: 40960 kB\n", "memory ran out, with 40MiB left of the machine's 1GiB"},
		{
			"proc/meminfo", "MemTotal: 1048576 kB\nMemAvailable: 0 kB\nShmem: 900000 kB\n",
			"memory ran out, with 0MiB left of the machine's 1GiB (most is in temporary files)",
		},
		{"proc/meminfo", "", ""},
	} {
		root := machine(nil)
		watch := newGauge(root).Watch()
		root[tt.file].Data = []byte(tt.text)
		if err := watch.Check(); (err != nil || tt.want != "") && (!errors.Is(err, ErrExhausted) || err.Error() != tt.want) {
			t.Errorf("after %q: got %v, want %q", tt.text, err, tt.want)
		}
	}
}

// leaking is a machine whose 4 GiB are taken at a steady rate.
type leaking struct {
	since     time.Time
	perSecond units.Size
	readings  int
}

func (l *leaking) available() units.Size {
	return 4*units.GiB - units.Size(time.Since(l.since).Seconds()*float64(l.perSecond))
}

func (l *leaking) Open(name string) (fs.File, error) {
	if name == "proc/meminfo" {
		l.readings++
	}
	return machine(map[string]string{"proc/meminfo": fmt.Sprintf("MemAvailable: %d kB\n", l.available()/units.KiB)}).Open(name)
}

func TestAwaitShortageLooksSeldomAndInTime(t *testing.T) {
	const fastest = 256 * units.MiB
	for _, perSecond := range []units.Size{0, 100 * units.MiB, fastest} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
			defer cancel()
			root := &leaking{since: time.Now(), perSecond: perSecond}
			err := newGauge(root).AwaitShortage(ctx, fastest)
			if errors.Is(err, ErrExhausted) != (perSecond > 0) || root.available() < Reserve*3/4 || root.readings > 25 {
				t.Errorf("at %v a second: got %v with %v left, after %d readings", perSecond, err, root.available(), root.readings)
			}
		})
	}
}
