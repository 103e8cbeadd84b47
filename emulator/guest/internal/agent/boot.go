package agent

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/containernetworking/plugins/pkg/utils/sysctl"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/features"
)

const maxOpenFiles = 1 << 20

// wholeMemory lets a tmpfs grow until memory runs out, which the lab can tell. At the usual
// limit of half, a program would fail for lack of space, and take the blame.
const wholeMemory = "size=100%"

// quiet turns off housekeeping that would wake an idle guest.
var quiet = map[string]string{
	"vm/stat_interval":              "3600",
	"vm/dirty_writeback_centisecs":  "0",
	"vm/compaction_proactiveness":   "0",
	"kernel/hung_task_timeout_secs": "0",
}

// boot does all that does not depend on the command, and opens the port to the host.
func boot() (*os.File, error) {
	for _, m := range []struct{ kind, dir, options string }{
		{"proc", "/proc", ""},
		{"sysfs", "/sys", ""},
		{"devtmpfs", "/dev", ""},
		{"devpts", "/dev/pts", "ptmxmode=0666"},
		{"tmpfs", "/dev/shm", wholeMemory},
		{"tmpfs", "/run", "mode=0755," + wholeMemory},
	} {
		if err := mount(m.kind, m.dir, m.kind, 0, m.options); err != nil {
			return nil, err
		}
	}
	for name, target := range map[string]string{"fd": "", "stdin": "/0", "stdout": "/1", "stderr": "/2"} {
		if err := os.Symlink("/proc/self/fd"+target, "/dev/"+name); err != nil {
			return nil, err
		}
	}
	for name, value := range quiet {
		_, _ = sysctl.Sysctl(name, value) // A kernel without the knob lacks the noise too.
	}
	// A program that is refused memory fails in its own way, and takes the blame. One that the OOM killer ends is counted.
	if _, err := sysctl.Sysctl("vm/overcommit_memory", "1"); err != nil {
		return nil, fmt.Errorf("allow overcommitting memory: %w", err)
	}
	if err := unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: maxOpenFiles, Max: maxOpenFiles}); err != nil {
		return nil, fmt.Errorf("raise the limit of open files: %w", err)
	}
	if err := unix.Sethostname([]byte("pceplab")); err != nil {
		return nil, fmt.Errorf("set the host name: %w", err)
	}
	if err := netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}); err != nil {
		return nil, fmt.Errorf("bring up loopback: %w", err)
	}
	if err := hurrySoftIRQs(); err != nil {
		return nil, fmt.Errorf("raise the priority of ksoftirqd: %w", err)
	}
	if err := loadModules(); err != nil {
		return nil, err
	}
	return openPort()
}

// hurrySoftIRQs puts forwarding ahead of every process. The kernel leaves a packet
// to ksoftirqd when a process has just woken, and its wait would be measured as delay.
func hurrySoftIRQs() error {
	const aboveProbes = 2
	names, err := filepath.Glob("/proc/[0-9]*/comm")
	for _, path := range names {
		if name, _ := os.ReadFile(path); strings.HasPrefix(string(name), "ksoftirqd/") {
			pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path))) // the pattern has matched a process
			err = errors.Join(err, unix.SchedSetAttr(pid, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: aboveProbes}, 0))
		}
	}
	return err
}

func mount(source, dir, kind string, flags uintptr, options string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	if err := unix.Mount(source, dir, kind, flags, options); err != nil {
		return fmt.Errorf("mount %s on %s: %w", source, dir, err)
	}
	return nil
}

func loadModules() error {
	paths, err := filepath.Glob(ModuleDir + "/*")
	if err != nil {
		return err
	}
	for _, path := range paths {
		image, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := unix.InitModule(image, ""); err != nil && !errors.Is(err, unix.EEXIST) {
			return fmt.Errorf("load %s: %w", path, err)
		}
	}
	return os.RemoveAll(ModuleDir)
}

// openPort waits for the port, which the driver learns of some time after it loads.
func openPort() (*os.File, error) {
	const attempts = 10000 // Virtual time races while QEMU answers, so this counts tries.
	for range attempts {
		names, _ := filepath.Glob("/sys/class/virtio-ports/*/name")
		for _, path := range names {
			if name, _ := os.ReadFile(path); strings.TrimSpace(string(name)) == PortName {
				return os.OpenFile("/dev/"+filepath.Base(filepath.Dir(path)), os.O_RDWR, 0)
			}
		}
		time.Sleep(time.Millisecond)
	}
	return nil, errors.New("no virtio serial port: the kernel needs virtio_pci and virtio_console")
}

// checkKernel keeps a kernel that cannot run a lab out of the cache.
func checkKernel() error {
	missing := features.Probe().Missing()
	filesystems, err := os.ReadFile("/proc/filesystems")
	if err != nil {
		return err
	}
	for _, name := range []string{"9p", "overlay"} {
		if !strings.Contains(string(filesystems), "\t"+name+"\n") {
			missing = append(missing, name)
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("lacks %s, built in or as modules", strings.Join(missing, ", "))
	}
	return nil
}
