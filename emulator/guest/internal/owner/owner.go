// Package owner makes files that do not end up as root's when run under sudo.
package owner

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// User is who new files are given to. The zero value leaves them as they are made.
type User struct{ uid, gid int }

// Caller is the user who ran sudo, if this process is root by sudo.
func Caller() User {
	uid, errUID := strconv.Atoi(os.Getenv("SUDO_UID"))
	gid, errGID := strconv.Atoi(os.Getenv("SUDO_GID"))
	if os.Geteuid() != 0 || errUID != nil || errGID != nil {
		return User{}
	}
	return User{uid, gid}
}

// Of is, for root, the owner of path or of its nearest ancestor that exists.
func Of(path string) User {
	if os.Geteuid() != 0 {
		return User{}
	}
	var stat syscall.Stat_t
	for syscall.Stat(path, &stat) != nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
	}
	return User{int(stat.Uid), int(stat.Gid)}
}

// give is best effort: some file systems, such as shared folders, have no owners.
func (u User) give(path string) {
	if u != (User{}) {
		_ = os.Lchown(path, u.uid, u.gid)
	}
}

// MkdirAll makes dir and its parents, and gives away those that it made.
func (u User) MkdirAll(dir string) error {
	err := os.Mkdir(dir, 0o777)
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		if err := u.MkdirAll(parent); err != nil {
			return err
		}
		err = os.Mkdir(dir, 0o777)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err == nil {
		u.give(dir)
	}
	return err
}

// Create makes or empties the file at path, with its parents. A file that was
// there keeps its owner, and a symbolic link in its place is refused.
func (u User) Create(path string) (*os.File, error) {
	if err := u.MkdirAll(filepath.Dir(path)); err != nil {
		return nil, err
	}
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		f, err = os.OpenFile(path, os.O_RDWR|os.O_TRUNC|syscall.O_NOFOLLOW, 0)
		if errors.Is(err, syscall.ELOOP) {
			err = &fs.PathError{Op: "create", Path: path, Err: errors.New("is a symbolic link")}
		}
		return f, err
	}
	if err == nil {
		u.give(path)
	}
	return f, err
}
