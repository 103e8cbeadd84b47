package results

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestNoReportFollowsALostEvent(t *testing.T) {
	dir := t.TempDir()
	var told []error
	set := NewSet(func(path string) (io.WriteCloser, error) {
		if filepath.Base(path) == Events.Name {
			return onFullDisk(path)
		}
		return create(path)
	}, dir, func(err error) { told = append(told, err) })
	for _, kind := range []File{Events, Report} {
		file, err := set.Open(kind)
		if err == nil {
			_, err = io.WriteString(file, "passed")
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := set.Close(); !errors.Is(err, syscall.ENOSPC) || len(told) != 1 || !errors.Is(told[0], syscall.ENOSPC) {
		t.Errorf("got %v, after being told %v", err, told)
	}
	if report, err := os.ReadFile(filepath.Join(dir, Report.Name)); err != nil || len(report) > 0 {
		t.Errorf("the report is %q, %v", report, err)
	}
}
