package agent

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// The guest's own files, which exist nowhere else.
const (
	stateDir      = "/run/pceplab-guest"
	clockFile     = stateDir + "/clock"
	requestSocket = stateDir + "/requests"
	tempDir       = "/run/tmp"
)

// Clock names the guest's clock. It is empty outside the guest.
func Clock() string {
	name, _ := os.ReadFile(clockFile)
	return string(name)
}

// enterHostRoot makes the host's files the root, under the guest's own /proc, /sys, /dev and /run.
func enterHostRoot(job wire.Job) error {
	const root = "/host"
	// cache=loose keeps what was read; msize is the most that virtio carries at once.
	const options = "trans=virtio,version=9p2000.L,cache=loose,msize=512000,noxattr"
	if err := mount(ShareTag, root, "9p", unix.MS_RDONLY|unix.MS_NOATIME, options); err != nil {
		return err
	}
	// A checkout may live below a directory that is about to be covered, as in /run/media.
	for _, dir := range []string{job.Dir, filepath.Dir(job.Path)} {
		if strings.HasPrefix(dir, "/run/") {
			if err := mount(root+dir, dir, "", unix.MS_BIND, ""); err != nil {
				return err
			}
		}
	}
	// The guest's /dev is about to cover the host's, so /dev/shm is laid into the guest's.
	for _, m := range []struct{ dir, at string }{{"/tmp", root + "/tmp"}, {"/var/tmp", root + "/var/tmp"}, {"/dev/shm", "/dev/shm"}} {
		if err := makeWritable(root, m.dir, m.at); err != nil {
			return err
		}
	}
	for _, dir := range []string{"/proc", "/sys", "/dev", "/run"} {
		if err := mount(dir, root+dir, "", unix.MS_MOVE, ""); err != nil {
			return err
		}
	}
	// The initramfs cannot be pivoted away, so the new root moves on top of it.
	if err := os.Chdir(root); err != nil {
		return err
	}
	if err := mount(".", "/", "", unix.MS_MOVE, ""); err != nil {
		return err
	}
	if err := unix.Chroot("."); err != nil {
		return fmt.Errorf("enter the host's root: %w", err)
	}
	if err := mount("tmpfs", tempDir, "tmpfs", 0, "mode=1777,"+wholeMemory); err != nil {
		return err
	}
	if err := os.Mkdir(stateDir, 0o755); err != nil {
		return err
	}
	return os.WriteFile(clockFile, []byte(job.Clock), 0o644)
}

// makeWritable lays the guest's memory over a directory of the host, whose files stay visible, and mounts the two at a path.
func makeWritable(root, dir, at string) error {
	lower := root + dir
	if info, _ := os.Lstat(lower); info == nil || !info.IsDir() {
		return nil // The host has none, or it is a link to another.
	}
	layer := "/layers" + dir
	if err := mount("tmpfs", layer, "tmpfs", 0, wholeMemory); err != nil {
		return err
	}
	upper, work := layer+"/upper", layer+"/work"
	if err := errors.Join(os.Mkdir(upper, 0), os.Chmod(upper, os.ModePerm|os.ModeSticky), os.Mkdir(work, 0o700)); err != nil {
		return err
	}
	return mount("overlay", at, "overlay", 0, fmt.Sprintf("lowerdir=%s,upperdir=%s,workdir=%s", lower, upper, work))
}

// pin reads a file into memory and keeps it there, so that no page fault waits
// for the host in the middle of a measurement.
func pin(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	_, err = unix.Mmap(int(f.Fd()), 0, int(info.Size()), unix.PROT_READ, unix.MAP_PRIVATE|unix.MAP_LOCKED)
	if err != nil {
		return fmt.Errorf("load %s: %w", path, err)
	}
	return nil
}

// catchUp gives the guest today's date and its own random numbers, in place of the snapshot's.
func catchUp(job wire.Job) error {
	random, err := os.OpenFile("/dev/urandom", os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer random.Close()
	if _, err := random.Write(job.Entropy); err != nil {
		return err
	}
	if err := unix.IoctlSetInt(int(random.Fd()), unix.RNDRESEEDCRNG, 0); err != nil {
		return fmt.Errorf("reseed: %w", err)
	}
	now := unix.NsecToTimespec(job.Now.UnixNano())
	if err := unix.ClockSettime(unix.CLOCK_REALTIME, &now); err != nil {
		return fmt.Errorf("set the clock: %w", err)
	}
	return nil
}
