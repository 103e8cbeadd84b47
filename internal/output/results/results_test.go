package results

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func create(path string) (io.WriteCloser, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	return os.Create(path)
}

func TestOnlyOurOwnFilesAreReplaced(t *testing.T) {
	const line = `{"t":0,"event":"step"}`
	for content, replaced := range map[string]bool{"": true, `{"t":9,"event":"link"}`: true, `{"my":"notes"}`: false} {
		dir := t.TempDir()
		path := filepath.Join(dir, Events.Name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		err := Events.Write(create, dir, func(w io.Writer) error {
			_, err := io.WriteString(w, line)
			return err
		})
		after, _ := os.ReadFile(path)
		if replaced && (err != nil || string(after) != line) {
			t.Errorf("%q: got %q, %v", content, after, err)
		}
		if !replaced && (err == nil || !strings.Contains(err.Error(), path+" was not written by pceplab") || string(after) != content) {
			t.Errorf("%q: got %q, %v", content, after, err)
		}
	}
}

func TestASymbolicLinkIsNotFollowed(t *testing.T) {
	dir := t.TempDir()
	if err := os.Symlink(filepath.Join(dir, "elsewhere"), filepath.Join(dir, Report.Name)); err != nil {
		t.Fatal(err)
	}
	if _, err := Report.Create(create, dir); err == nil {
		t.Error("the link was followed")
	}
}
