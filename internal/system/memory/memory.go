// Package memory reads from the kernel how much memory this process may still
// take, and whether the OOM killer has been at work.
package memory

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/units"
)

// Gauge reads the memory of the machine, and of the cgroups that limit this
// process. Any goroutine may use it.
type Gauge struct {
	root    fs.FS
	cgroups []cgroup // from the process's own up to the root
}

// cgroup is a folder of the memory controller.
type cgroup struct {
	dir string
	*version
}

// version names the files and keys of one version of the controller. The kernel describes them
// in Documentation/admin-guide/cgroup-v2.rst and cgroup-v1/memory.rst.
type version struct{ mount, limit, usage, events, statPrefix string }

var (
	version1 = version{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "memory.oom_control", "total_"}
	version2 = version{"sys/fs/cgroup", "memory.max", "memory.current", "memory.events", ""}
)

// NewGauge finds this process's cgroups, where they are mounted in the usual place.
func NewGauge() Gauge { return newGauge(os.DirFS("/")) }

func newGauge(root fs.FS) Gauge {
	g := Gauge{root: root}
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // A kernel may have no cgroups.
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		switch {
		case len(fields) < 3:
		case fields[1] == "":
			g.addCgroups(&version2, fields[2])
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			g.addCgroups(&version1, fields[2])
		}
	}
	return g
}

// addCgroups adds a cgroup and its ancestors. A container may show only its own, at the mount point.
func (g *Gauge) addCgroups(v *version, name string) {
	for name = path.Join("/", name); ; name = path.Dir(name) {
		dir := path.Join(v.mount, name)
		if _, err := fs.Stat(g.root, path.Join(dir, v.limit)); err == nil {
			g.cgroups = append(g.cgroups, cgroup{dir, v})
		}
		if name == "/" {
			return
		}
	}
}

// Level is the state of the tightest limit on this process's memory.
type Level struct {
	Total, Available units.Size // The machine's swap counts, and so does the cache that the kernel can drop.
	Cgroup           bool       // The limit is a cgroup's, and not the machine's.
}

// String is a clause such as "2GiB of the machine's 8GiB are available".
func (l Level) String() string { return fmt.Sprintf("%v of %s are available", l.Available, l.limit()) }

func (l Level) limit() string {
	if l.Cgroup {
		return fmt.Sprintf("the cgroup's %v", l.Total)
	}
	return fmt.Sprintf("the machine's %v", l.Total)
}

// Level reads the machine and each cgroup, and returns the one with the least memory available.
func (g Gauge) Level() (Level, error) {
	machine := g.counters("proc/meminfo")
	available, known := machine.lookup("MemAvailable:")
	if !known {
		return Level{}, errors.New("cannot read MemAvailable in /proc/meminfo")
	}
	least := Level{
		Total:     units.Size(machine.get("MemTotal:")+machine.get("SwapTotal:")) * units.KiB,
		Available: units.Size(available+machine.get("SwapFree:")) * units.KiB,
	}
	total := least.Total
	for _, c := range g.cgroups {
		limit, limited := g.size(path.Join(c.dir, c.limit))
		if !limited || limit >= total {
			continue
		}
		usage, _ := g.size(path.Join(c.dir, c.usage))
		stat := g.counters(path.Join(c.dir, "memory.stat"))
		cache := units.Size(stat.get(c.statPrefix+"active_file") + stat.get(c.statPrefix+"inactive_file") + stat.get("slab_reclaimable"))
		if left := max(0, limit-max(0, usage-cache)); left < least.Available {
			least = Level{Total: limit, Available: left, Cgroup: true}
		}
	}
	return least, nil
}

// Kills counts the processes that the OOM killer has ended: those of this
// process's cgroup or, where none keeps the count, of the whole machine.
func (g Gauge) Kills() int64 {
	const key = "oom_kill"
	for _, c := range g.cgroups {
		if kills, kept := g.counters(path.Join(c.dir, c.events)).lookup(key); kept {
			return kills
		}
	}
	return g.counters("proc/vmstat").get(key)
}

// counters is the text of a file that has a name and a number on each line.
type counters string

// counters returns none for a file that cannot be read.
func (g Gauge) counters(name string) counters {
	text, _ := fs.ReadFile(g.root, name)
	return counters("\n" + string(text))
}

func (c counters) lookup(name string) (value int64, found bool) {
	_, rest, _ := strings.Cut(string(c), "\n"+name+" ")
	line, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseInt(strings.TrimSpace(strings.TrimSuffix(line, "kB")), 10, 64)
	return value, err == nil
}

// get returns 0 for a name that is not there.
func (c counters) get(name string) int64 {
	value, _ := c.lookup(name)
	return value
}

// size reads a file that holds a number of bytes. It reports false for anything else, such as "max".
func (g Gauge) size(name string) (units.Size, bool) {
	text, _ := fs.ReadFile(g.root, name)
	bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	return units.Size(bytes), err == nil
}
