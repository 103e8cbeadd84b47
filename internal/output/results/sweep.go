package results

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// recordBatch lists a batch's sub-folders in dir. The list lets a later run tell them
// from folders that only happen to lie there, even if the batch is killed.
func recordBatch(create Creator, dir string, subfolders []string) error {
	if len(subfolders) == 0 {
		return folderList.remove(dir)
	}
	var text strings.Builder
	text.WriteString(folderList.mark + "\n")
	for _, name := range subfolders {
		text.WriteString(strconv.Quote(name) + "\n")
	}
	return folderList.WriteText(create, dir, text.String())
}

// batchFolders returns the names that the last batch has recorded in dir.
func batchFolders(dir string) (names []string) {
	if folderList.Check(dir) != nil {
		return nil
	}
	text, _ := os.ReadFile(filepath.Join(dir, folderList.Name)) // without a list, there was no batch
	for line := range strings.Lines(string(text)) {
		if name, err := strconv.Unquote(strings.TrimSpace(line)); err == nil && filepath.IsLocal(name) {
			names = append(names, name)
		}
	}
	return names
}

// kindOf returns the kind of result that a file of this name would be, and whether a sweep is to remove it.
type kindOf func(name string) (kind File, wanted bool)

func isVerdict(name string) (File, bool) { return find(name, JUnit, Index, Report) }

func isResult(name string) (File, bool) {
	if strings.HasSuffix(name, logSuffix) {
		// A log states its own name, so a copy that a user has made under another one stays.
		return File{name, logStart(name)}, true
	}
	return find(name, JUnit, Index, Report, Events, Capture, Topology, trial)
}

func find(name string, kinds ...File) (File, bool) {
	if i := slices.IndexFunc(kinds, func(kind File) bool { return kind.Name == name }); i >= 0 {
		return kinds[i], true
	}
	return File{}, false
}

// sweep removes results from dir, which the caller has locked, from the sub-folders of
// the last batch there, and from the given ones.
func sweep(dir string, wanted kindOf, subfolders ...string) error {
	entries, err := os.ReadDir(dir)
	errs := []error{err}
	for _, entry := range entries {
		if kind, ok := wanted(entry.Name()); ok {
			errs = append(errs, kind.remove(dir))
		}
	}
	for _, name := range slices.Concat(batchFolders(dir), subfolders) {
		errs = append(errs, sweepBelow(filepath.Join(dir, name), wanted))
	}
	return cmp.Or(errs...)
}

// sweepBelow sweeps a batch's sub-folder, and removes it if that leaves it empty.
func sweepBelow(dir string, wanted kindOf) error {
	claim, err := lock(dir, syscall.LOCK_EX)
	if err != nil {
		return nil // The folder has gone, or has become another run's.
	}
	defer claim.Release()
	err = sweep(dir, wanted)
	_ = syscall.Rmdir(dir) // it stays if anything is left in it
	return err
}

// remove removes the file from dir if pceplab wrote it. A file that cannot be read stays.
func (f File) remove(dir string) error {
	path := filepath.Join(dir, f.Name)
	// A run that is killed leaves some of its files empty. An empty log or index may be anybody's.
	_, beginsEmpty := find(f.Name, Events, Capture, Report, trial)
	if found, _ := f.inspect(path); found != marked && (found != empty || !beginsEmpty) {
		return nil
	}
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
