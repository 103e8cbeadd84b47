package cache

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(s string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return errors.Join(err, result)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	for name, damage := range map[string]func([]byte) []byte{
		"emptied":   func([]byte) []byte { return nil },
		"cut short": func(b []byte) []byte { return b[:len(b)-1] },
		"extended":  func(b []byte) []byte { return append(b, 0) },
		"altered":   func(b []byte) []byte { b[3] ^= 1; return b },
	} {
		d := Dir(t.TempDir())
		must(t, d.Put("entry", text("some content", nil)))
		data, err := os.ReadFile(d.Path("entry"))
		must(t, err)
		must(t, os.WriteFile(d.Path("entry"), damage(data), 0o644))
		if _, err := d.Open("entry"); err == nil {
			t.Errorf("an entry that was %s opens", name)
		}
	}
}

func TestReaderOutlivesReplacement(t *testing.T) {
	d := Dir(t.TempDir())
	must(t, d.Put("entry", text("old", nil)))
	entry, err := d.Open("entry")
	must(t, err)
	defer entry.Close()
	must(t, d.Put("entry", text("newer", nil)))
	if got, err := io.ReadAll(entry); string(got) != "old" {
		t.Errorf("read %q, %v", got, err)
	}
}

func TestFullDiskLeavesNothing(t *testing.T) {
	d := Dir(t.TempDir())
	err := d.Put("entry", text("half", syscall.ENOSPC))
	if left, _ := os.ReadDir(string(d)); !errors.Is(err, syscall.ENOSPC) || len(left) > 0 {
		t.Errorf("got %v, and the files %v", err, left)
	}
}

func TestPruneSparesWhatIsUsedOrNotOurs(t *testing.T) {
	d := Dir(t.TempDir())
	foreign := filepath.Join(string(d), "snapshot-holiday")
	must(t, os.WriteFile(foreign, nil, 0o644))
	must(t, errors.Join(d.Put("snapshot-used", text("a", nil)), d.Put("snapshot-stale", text("b", nil))))
	survives := map[string]bool{foreign: true, d.Path("snapshot-used"): true, d.Path("snapshot-stale"): false}
	for path := range survives {
		must(t, os.Chtimes(path, time.Time{}, time.Unix(1, 0)))
	}
	entry, err := d.Open("snapshot-used")
	must(t, err)
	defer entry.Close()
	d.Prune("snapshot-*", time.Unix(2, 0))
	for path, want := range survives {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestLock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := Dir(t.TempDir() + "/new")
		first, err := d.Lock(t.Context(), func() { t.Error("the first waits") })
		must(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := d.Lock(ctx, func() {}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a second Lock: %v", err)
		}
		next, err := d.Lock(t.Context(), func() { must(t, first.Close()) })
		must(t, err)
		must(t, next.Close())
	})
}
