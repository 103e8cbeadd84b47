package results

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// put writes files, given by their paths below dir.
func put(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if err := (File{Name: name}).WriteText(create, dir, text); err != nil {
			t.Fatal(err)
		}
	}
}

// putLab writes what a lab with a program leaves in dir.
func putLab(t *testing.T, dir string) {
	t.Helper()
	put(t, dir, map[string]string{
		Events.Name: Events.mark, Capture.Name: Capture.mark, Report.Name: Generator, Topology.Name: TopologyHeading, "a.log": LogHeading("a", "sleep"),
	})
}

// putBatch writes what a finished batch of the scenarios one and two leaves in dir.
func putBatch(t *testing.T, dir string) {
	t.Helper()
	mustTake(t, dir, "one", "two").Release()
	putLab(t, dir+"/one")
	putLab(t, dir+"/two")
	put(t, dir, map[string]string{JUnit.Name: JUnit.mark, Index.Name: Generator})
}

func mustTake(t *testing.T, dir string, subfolders ...string) *Claim {
	t.Helper()
	claim, err := Take(create, dir, subfolders...)
	if err != nil {
		t.Fatal(err)
	}
	return claim
}

// contents lists all that is below dir.
func contents(t *testing.T, dir string) (names []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		names = append(names, path)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names[1:]
}

func TestTakeRemovesEveryEarlierResult(t *testing.T) {
	killed := func(t *testing.T, dir string) {
		mustTake(t, dir, "one", "two").Release()
		put(t, dir, map[string]string{"one/" + Events.Name: "", "one/" + Report.Name: ""})
	}
	for earlier, leave := range map[string]func(*testing.T, string){"a lab": putLab, "a batch": putBatch, "a killed batch": killed} {
		for next, subfolders := range map[string][]string{"a lab": nil, "a shard": {"two"}, "another batch": {"three", "four"}} {
			dir := t.TempDir()
			leave(t, dir)
			mustTake(t, dir, subfolders...).Release()
			if left := slices.DeleteFunc(contents(t, dir), func(name string) bool { return subfolders != nil && name == folderList.Name }); len(left) > 0 {
				t.Errorf("%s after %s leaves %q", next, earlier, left)
			}
		}
	}
}

func TestTakeLeavesTheUsersFiles(t *testing.T) {
	dir := t.TempDir()
	mustTake(t, dir, "one").Release()
	put(t, dir, map[string]string{
		JUnit.Name: "<testsuites>", Index.Name: "", Events.Name: "{}", "notes.log": "", "copy.log": LogHeading("a", "sleep"),
		"saved.html": Generator, "one/notes.txt": "", "one/" + Report.Name: "mine",
	})
	putLab(t, dir+"/kept")
	if err := os.Symlink("saved.html", filepath.Join(dir, Report.Name)); err != nil {
		t.Fatal(err)
	}
	want := contents(t, dir)[1:] // all but the list of the batch
	mustTake(t, dir).Release()
	if got := contents(t, dir); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAFolderInUseIsRefusedAndLeftAlone(t *testing.T) {
	for name, c := range map[string]struct {
		first, second       string
		firstSub, secondSub []string
	}{
		"the same folder":               {first: "out", second: "out"},
		"another name for it":           {first: "out", second: "link"},
		"a lab in a batch's sub-folder": {first: "out", firstSub: []string{"one"}, second: "out/one"},
		"a batch above a lab":           {first: "out/one", second: "out", secondSub: []string{"one"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			first := mustTake(t, c.first, c.firstSub...)
			putLab(t, "out")
			putLab(t, "out/one")
			if err := os.Symlink("out", "link"); err != nil {
				t.Fatal(err)
			}
			before := contents(t, ".")
			if _, err := Take(create, c.second, c.secondSub...); !errors.Is(err, ErrInUse) {
				t.Errorf("got %v", err)
			}
			if err := Withdraw(c.first); err != nil || !slices.Equal(contents(t, "."), before) {
				t.Errorf("got %v, and %q of %q", err, contents(t, "."), before)
			}
			first.Release()
			mustTake(t, c.second, c.secondSub...).Release()
		})
	}
}

func TestWithdrawRemovesOnlyVerdicts(t *testing.T) {
	dir := t.TempDir()
	putBatch(t, dir)
	want := slices.DeleteFunc(contents(t, dir), func(name string) bool { return strings.HasSuffix(name, ".html") || name == JUnit.Name })
	if err := Withdraw(dir); err != nil || !slices.Equal(contents(t, dir), want) {
		t.Errorf("got %v, and %q", err, contents(t, dir))
	}
}

// onFullDisk creates files that take no byte.
func onFullDisk(string) (io.WriteCloser, error) { return os.OpenFile("/dev/full", os.O_WRONLY, 0) }

func TestTakeFindsAFullDisk(t *testing.T) {
	dir := t.TempDir()
	_, err := Take(onFullDisk, dir)
	if _, is := errors.AsType[*WriteError](err); !is || !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v", err)
	}
	mustTake(t, dir).Release()
}
