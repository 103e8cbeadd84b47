package memory

import (
	"testing"
	"testing/fstest"

	"github.com/pceplab/pceplab/units"
)

const meminfo = "MemTotal:        8388608 kB\nMemFree:          1024 kB\nMemAvailable:    4194304 kB\n"

func machine(files map[string]string) fstest.MapFS {
	root := fstest.MapFS{"proc/meminfo": {Data: []byte(meminfo)}, "proc/vmstat": {Data: []byte("pgfault 5\noom_kill 9\n")}}
	for name, text := range files {
		root[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return root
}

func TestGauge(t *testing.T) {
	whole := Level{Total: 8 * units.GiB, Available: 4 * units.GiB}
	for _, tt := range []struct {
		name  string
		files map[string]string
		level Level
		kills int64
	}{
		{"no cgroups", nil, whole, 9},
		{"swap", map[string]string{
			"proc/meminfo": meminfo + "SwapTotal: 2097152 kB\nSwapFree: 1048576 kB\n",
		}, Level{Total: 10 * units.GiB, Available: 5 * units.GiB}, 9},
		{"version 2, limited by a parent that is half full of cache", map[string]string{
			"proc/self/cgroup":                    "0::/pod/job\n",
			"sys/fs/cgroup/pod/job/memory.max":    "max\n",
			"sys/fs/cgroup/pod/job/memory.events": "oom 3\noom_kill 2\n",
			"sys/fs/cgroup/pod/memory.events":     "oom 7\noom_kill 7\n",
			"sys/fs/cgroup/pod/memory.max":        "2147483648\n",
			"sys/fs/cgroup/pod/memory.current":    "2147483648\n",
			"sys/fs/cgroup/pod/memory.stat":       "anon 1073741824\nactive_file 536870912\ninactive_file 536870912\n",
		}, Level{Total: 2 * units.GiB, Available: units.GiB, Cgroup: true}, 2},
		{"version 2, with more room than the machine", map[string]string{
			"proc/self/cgroup":             "0::/\n",
			"sys/fs/cgroup/memory.max":     "6442450944\n",
			"sys/fs/cgroup/memory.current": "4096\n",
		}, whole, 9},
		{"version 1, in a container that shows only its own cgroup", map[string]string{
			"proc/self/cgroup":                           "5:cpu,cpuacct:/docker/1f\n4:memory:/docker/1f\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "1073741824\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "805306368\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 0\ntotal_inactive_file 268435456\n",
			"sys/fs/cgroup/memory/memory.oom_control":    "oom_kill_disable 0\nunder_oom 0\noom_kill 1\n",
		}, Level{Total: units.GiB, Available: 512 * units.MiB, Cgroup: true}, 1},
		{"version 1, without a limit", map[string]string{
			"proc/self/cgroup":                           "4:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, whole, 9},
	} {
		g := newGauge(machine(tt.files))
		if level, err := g.Level(); level != tt.level || err != nil || g.Kills() != tt.kills {
			t.Errorf("%s: got %+v, %v and %d kills, want %+v and %d", tt.name, level, err, g.Kills(), tt.level, tt.kills)
		}
	}
}

func TestLevelWithoutProc(t *testing.T) {
	if level, err := newGauge(fstest.MapFS{}).Level(); err == nil {
		t.Errorf("got %+v", level)
	}
}

func FuzzGauge(f *testing.F) {
	f.Add("0::/\n", "1073741824\n", "4096\n", "active_file 1\n")
	f.Add("0::/../..\n", "max\n", "", "")
	f.Fuzz(func(t *testing.T, membership, limit, usage, stat string) {
		level, err := newGauge(machine(map[string]string{
			"proc/self/cgroup": membership, "sys/fs/cgroup/memory.max": limit, "sys/fs/cgroup/memory.current": usage, "sys/fs/cgroup/memory.stat": stat,
		})).Level()
		if err != nil || level.Available < 0 || level.Available > 4*units.GiB {
			t.Errorf("got %+v and %v", level, err)
		}
	})
}
