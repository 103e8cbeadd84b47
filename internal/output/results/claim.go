package results

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// ErrInUse is wrapped when another run holds a folder.
var ErrInUse = errors.New("another run is writing its results there")

// Claim is a run's hold on its folder. It is a lock on the folder itself, so it
// needs no file, and the kernel drops it however the process ends.
type Claim struct{ folder *os.File }

// Take claims dir for a run, and removes what earlier runs have left there. A run of several scenarios
// names the sub-folders that it will write. If any of the folders is in use, nothing is touched, and
// the error wraps ErrInUse. Any other error is a *WriteError. Only the host can claim a folder.
func Take(create Creator, dir string, subfolders ...string) (*Claim, error) {
	claim, err := take(create, dir, subfolders)
	return claim, AsWriteError(err)
}

func take(create Creator, dir string, subfolders []string) (*Claim, error) {
	claim, err := lockAmongBatches(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if err = tryWriting(create, dir); err == nil { // create makes the folder, with the right owner
			claim, err = lock(dir, syscall.LOCK_EX)
		}
	}
	if err != nil {
		return nil, err
	}
	if err := prepare(create, dir, subfolders); err != nil {
		claim.Release()
		return nil, err
	}
	return claim, nil
}

func prepare(create Creator, dir string, subfolders []string) error {
	for _, name := range subfolders {
		if err := checkFree(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	if err := sweep(dir, isResult, subfolders...); err != nil {
		return err
	}
	if err := tryWriting(create, dir); err != nil {
		return err
	}
	return recordBatch(create, dir, subfolders)
}

// Withdraw removes the verdicts from dir, for a run that may yet be refused and must not seem to have passed.
// It leaves the other results, which may be that run's input, and all of a folder that is in use.
func Withdraw(dir string) error {
	claim, err := lockAmongBatches(dir)
	if err != nil {
		return nil // The folder is another run's, or there is none.
	}
	defer claim.Release()
	return AsWriteError(sweep(dir, isVerdict))
}

// Release frees the folder. A nil claim holds none.
func (c *Claim) Release() {
	if c == nil {
		return
	}
	// A child that is being started shares the lock for a moment, so closing alone may not drop it.
	_ = syscall.Flock(int(c.folder.Fd()), syscall.LOCK_UN)
	_ = c.folder.Close()
}

// lock takes an flock of the given kind, without waiting.
func lock(dir string, kind int) (*Claim, error) {
	folder, err := os.OpenFile(dir, os.O_RDONLY|syscall.O_DIRECTORY, 0)
	if err != nil {
		return nil, err
	}
	// Any other error means that the file system has no locks, which is no reason to refuse a run.
	if err := syscall.Flock(int(folder.Fd()), kind|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		_ = folder.Close()
		return nil, fmt.Errorf("%s: %w; wait for it, or choose another folder", dir, ErrInUse)
	}
	return &Claim{folder}, nil
}

// lockAmongBatches also refuses a folder that belongs to a batch that is running in the folder above.
func lockAmongBatches(dir string) (*Claim, error) {
	path, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if parent := filepath.Dir(path); slices.Contains(batchFolders(parent), filepath.Base(path)) {
		if err := checkFree(parent); err != nil {
			return nil, err
		}
	}
	return lock(dir, syscall.LOCK_EX)
}

// checkFree returns an error only if a run holds dir.
func checkFree(dir string) error {
	claim, err := lock(dir, syscall.LOCK_SH) // shared, so that two checks do not take each other for a run
	if err == nil {
		claim.Release()
	} else if errors.Is(err, ErrInUse) {
		return err
	}
	return nil
}

// tryWriting finds a full or read-only disk before a lab is built.
func tryWriting(create Creator, dir string) error {
	err := trial.WriteText(create, dir, trial.mark)
	_ = trial.remove(dir) // the next sweep tries again
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w", dir, failure.Err)
	}
	return err
}

type heldKey struct{}

// WithClaim tells the labs that are started under the returned context that the caller has claimed their folders.
func WithClaim(ctx context.Context) context.Context { return context.WithValue(ctx, heldKey{}, true) }

// IsClaimed reports whether ctx comes from WithClaim.
func IsClaimed(ctx context.Context) bool { return ctx.Value(heldKey{}) != nil }
