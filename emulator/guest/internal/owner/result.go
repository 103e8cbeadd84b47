package owner

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// ledgerName is the file that lists the results made in its directory, a quoted name to a line.
const ledgerName = ".pceplab-results"

// CreateResult is Create for a file whose name the user did not choose. It
// overwrites only an empty file or an earlier result.
func (u User) CreateResult(path string) (*os.File, error) {
	ledger, entry := filepath.Join(filepath.Dir(path), ledgerName), strconv.Quote(filepath.Base(path))
	listed, _ := os.ReadFile(ledger) // Without a ledger, nothing here is a result.
	if slices.Contains(strings.Split(string(listed), "\n"), entry) {
		return u.Create(path)
	}
	if info, err := os.Lstat(path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) {
		return nil, fmt.Errorf("%s: %w, and is no result of pceplab's; move it, or choose another folder", path, fs.ErrExist)
	}
	f, err := u.open(ledger, os.O_APPEND)
	if err != nil {
		return nil, err
	}
	_, err = fmt.Fprintln(f, entry)
	if err = errors.Join(err, f.Close()); err != nil {
		return nil, err
	}
	return u.Create(path)
}
