// Package cache keeps large files between runs. Each ends in a checksum, so one
// that is damaged, or that a killed writer left unfinished, counts as missing.
package cache

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/guest/internal/owner"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// suffix ends every name, so that nothing of the user's is touched in a directory that is shared.
const suffix = ".pceplab"

// Dir is a cache's directory, which need not exist yet.
type Dir string

// Default is $PCEPLAB_CACHE, or else pceplab in the user's cache directory.
func Default() (Dir, error) {
	dir := os.Getenv("PCEPLAB_CACHE")
	if dir == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return "", fmt.Errorf("%w; set PCEPLAB_CACHE to a directory for the guest's files", err)
		}
		dir = filepath.Join(base, "pceplab")
	}
	dir, err := filepath.Abs(dir)
	return Dir(dir), err
}

// Path is where name is kept.
func (d Dir) Path(name string) string { return filepath.Join(string(d), name+suffix) }

// Entry is the verified content of a file. It stays readable if the file is replaced.
type Entry struct {
	*io.SectionReader
	// File is at its start, and has the checksum after the content.
	File *os.File
}

// Close closes the file.
func (e *Entry) Close() error { return e.File.Close() }

// Open verifies the entry and opens it.
func (d Dir) Open(name string) (*Entry, error) {
	f, err := os.Open(d.Path(name))
	if err != nil {
		return nil, err
	}
	size, want, err := trailer(f)
	if err == nil {
		sum := crc32.New(castagnoli)
		_, err = io.CopyBuffer(sum, io.NewSectionReader(f, 0, size), make([]byte, 256<<10))
		if err == nil && !bytes.Equal(sum.Sum(nil), want) {
			err = fmt.Errorf("%s is damaged", f.Name())
		}
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	_ = os.Chtimes(f.Name(), time.Time{}, time.Now()) // For Prune; a read-only cache still works.
	return &Entry{io.NewSectionReader(f, 0, size), f}, nil
}

// Stamp identifies an entry's content without reading it.
func (d Dir) Stamp(name string) (string, error) {
	f, err := os.Open(d.Path(name))
	if err != nil {
		return "", err
	}
	defer f.Close()
	size, sum, err := trailer(f)
	return fmt.Sprintf("%d-%x", size, sum), err
}

func trailer(f *os.File) (size int64, sum []byte, err error) {
	info, err := f.Stat()
	if err != nil {
		return 0, nil, err
	}
	size = info.Size() - crc32.Size
	if size <= 0 {
		return 0, nil, fmt.Errorf("%s is damaged", f.Name())
	}
	sum = make([]byte, crc32.Size)
	_, err = f.ReadAt(sum, size)
	return size, sum, err
}

// Put replaces an entry with what fill writes. The caller holds the lock.
func (d Dir) Put(name string, fill func(io.Writer) error) error {
	// Removing the old file, not emptying it, leaves it whole for those who have it open.
	if err := d.Remove(name); err != nil {
		return err
	}
	f, err := owner.Of(string(d)).Create(d.Path(name))
	if err != nil {
		return err
	}
	sum := crc32.New(castagnoli)
	err = fill(io.MultiWriter(f, sum))
	if err == nil {
		_, err = f.Write(sum.Sum(nil))
	}
	if err = errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}

// Remove removes an entry, if it exists. The caller holds the lock.
func (d Dir) Remove(name string) error {
	if err := os.Remove(d.Path(name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Prune removes the entries that match pattern and were last opened before a time.
func (d Dir) Prune(pattern string, before time.Time) {
	names, _ := fs.Glob(os.DirFS(string(d)), pattern+suffix)
	for _, name := range names {
		name = strings.TrimSuffix(name, suffix)
		if info, err := os.Stat(d.Path(name)); err == nil && info.ModTime().Before(before) {
			_ = d.Remove(name) // What stays only takes room.
		}
	}
}

// Lock excludes other writers, in any process, until it is closed or this
// process dies. It calls waiting first if another holds the lock.
func (d Dir) Lock(ctx context.Context, waiting func()) (io.Closer, error) {
	f, err := owner.Of(string(d)).Create(d.Path("lock"))
	if err != nil {
		return nil, fmt.Errorf("%w; set PCEPLAB_CACHE to a writable directory", err)
	}
	// A blocking flock could not be cancelled.
	retry := time.NewTicker(100 * time.Millisecond)
	defer retry.Stop()
	for first := true; ; first = false {
		err := unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB)
		if err == nil {
			return f, nil
		}
		if !errors.Is(err, unix.EWOULDBLOCK) {
			return nil, errors.Join(fmt.Errorf("lock %s: %w", f.Name(), err), f.Close())
		}
		if first {
			waiting()
		}
		select {
		case <-retry.C:
		case <-ctx.Done():
			return nil, errors.Join(ctx.Err(), f.Close())
		}
	}
}
