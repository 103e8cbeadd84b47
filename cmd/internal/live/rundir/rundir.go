// Package rundir keeps the control sockets of a user's running labs.
//
// Each lab holds a lock on a file beside its socket. The kernel drops the lock
// however the lab ends, so a free lock marks what kill -9 has left behind.
package rundir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

const lockSuffix, socketSuffix = ".lock", ".sock"

// Dir is a directory that only its owner can enter.
type Dir string

// Open returns the user's directory, and makes it if need be.
func Open() (Dir, error) {
	// Not $TMPDIR, which may differ from one terminal to the next.
	path := fmt.Sprintf("/tmp/pceplab-%d", os.Geteuid())
	// Under sudo, the variable may still name the calling user's directory.
	if info, err := os.Stat(os.Getenv("XDG_RUNTIME_DIR")); err == nil && isOwn(info) {
		path = filepath.Join(os.Getenv("XDG_RUNTIME_DIR"), "pceplab")
	}
	const advice = "set XDG_RUNTIME_DIR to a directory of your own"
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", fmt.Errorf("%w; %s", err, advice)
	}
	info, err := os.Lstat(path)
	if err != nil {
		return "", err
	}
	if !isOwn(info) || info.Mode().Perm()&0o077 != 0 {
		return "", fmt.Errorf("%s must be a directory that only you can enter; remove it, or %s", path, advice)
	}
	return Dir(path), nil
}

func isOwn(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && info.IsDir() && int(stat.Uid) == os.Geteuid()
}

// Socket is the path of a lab's control socket.
func (d Dir) Socket(name string) string { return filepath.Join(string(d), name+socketSuffix) }

func (d Dir) lock(name string) string { return filepath.Join(string(d), name+lockSuffix) }

// Running lists the labs by name, and removes what dead ones have left.
func (d Dir) Running() (names []string, err error) {
	err = d.exclusively(func() error {
		names, err = d.sweep()
		return err
	})
	return names, err
}

// Find returns name if that lab is running or, for no name, the only lab.
func (d Dir) Find(name string) (string, error) {
	names, err := d.Running()
	switch {
	case err != nil:
		return "", err
	case len(names) == 0:
		return "", errors.New("no lab of yours is running; start one with 'pceplab up TOPOLOGY'")
	case name == "" && len(names) == 1:
		return names[0], nil
	case name == "":
		return "", fmt.Errorf("several labs are running: %s; choose one with --name", strings.Join(names, ", "))
	case !slices.Contains(names, name):
		return "", fmt.Errorf("no lab named %q is running; there is %s", name, strings.Join(names, ", "))
	}
	return name, nil
}

func (d Dir) exclusively(do func() error) error {
	dir, err := os.Open(string(d))
	if err != nil {
		return err
	}
	defer dir.Close()
	if err := flock(dir, syscall.LOCK_EX); err != nil {
		return err
	}
	return do()
}

func (d Dir) sweep() (running []string, err error) {
	entries, err := os.ReadDir(string(d))
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name, isLock := strings.CutSuffix(entry.Name(), lockSuffix)
		if !isLock {
			continue
		}
		held, err := d.held(name)
		if err == nil && !held {
			err = d.remove(name)
		}
		if err != nil {
			return nil, err
		}
		if held {
			running = append(running, name)
		}
	}
	return running, nil
}

func (d Dir) held(name string) (bool, error) {
	lock, err := os.Open(d.lock(name))
	if err != nil {
		return false, err
	}
	defer lock.Close()
	err = flock(lock, syscall.LOCK_SH|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return true, nil
	}
	return false, err
}

func (d Dir) remove(name string) error {
	if err := os.Remove(d.Socket(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Remove(d.lock(name))
}

func flock(f *os.File, how int) error {
	if err := syscall.Flock(int(f.Fd()), how); err != nil {
		return &fs.PathError{Op: "lock", Path: f.Name(), Err: err}
	}
	return nil
}
