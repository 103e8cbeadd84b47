package rundir

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func open(t *testing.T) Dir {
	t.Setenv("XDG_RUNTIME_DIR", t.TempDir())
	dir, err := Open()
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func claim(t *testing.T, dir Dir, name string) *Claim {
	c, err := dir.Claim(name)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Listener.Close() })
	return c
}

func TestFind(t *testing.T) {
	dir := open(t)
	check := func(name, want string) {
		t.Helper()
		if found, err := dir.Find(name); found != want && !strings.Contains(fmt.Sprint(err), want+" ") {
			t.Errorf("Find(%q) = %q, %v; want %q", name, found, err, want)
		}
	}
	check("", "'pceplab up")
	one := claim(t, dir, "one")
	check("", "one")
	check("../one", "no lab named")
	two := claim(t, dir, "two")
	check("", "one, two; choose")
	check("two", "two")

	// This is all that happens at kill -9.
	if err := one.lock.Close(); err != nil {
		t.Fatal(err)
	}
	check("", "two")
	if err := errors.Join(two.Release(), claim(t, dir, "one").Release()); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(string(dir)); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestRefusedClaims(t *testing.T) {
	dir := open(t)
	defer claim(t, dir, "one").lock.Close()
	for name, want := range map[string]string{"one": "already running", "../up": "cannot name a lab"} {
		if _, err := dir.Claim(name); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAwait(t *testing.T) {
	dir := open(t)
	lab := claim(t, dir, "one")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := dir.Await(ctx, "one", func() error { return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("while the lab runs: %v", err)
	}
	if err := dir.Await(t.Context(), "one", lab.Release); err != nil {
		t.Errorf("once it has ended: %v", err)
	}
}

func TestOnlyAPrivateDirectoryServes(t *testing.T) {
	for name, spoil := range map[string]func(string) error{
		"open to others": func(path string) error { return errors.Join(os.Mkdir(path, 0o700), os.Chmod(path, 0o755)) },
		"a link":         func(path string) error { return os.Symlink(t.TempDir(), path) },
	} {
		base := t.TempDir()
		t.Setenv("XDG_RUNTIME_DIR", base)
		if err := spoil(filepath.Join(base, "pceplab")); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(); !strings.Contains(fmt.Sprint(err), "only you can enter") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestNameFor(t *testing.T) {
	for text, want := range map[string]string{
		"diamond": "diamond", "GÉANT 2012": "G-ANT-2012", "../x": "x", "": "lab", strings.Repeat("a", 99): strings.Repeat("a", maxName),
	} {
		if got := NameFor(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
