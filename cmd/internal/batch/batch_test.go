package batch

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/scenarios"
)

func folders(t *testing.T, shard string, arguments ...string) (names []string) {
	t.Helper()
	b := Batch{Out: t.TempDir()}
	scenario, err := scenarios.LoadShipped("delay")
	if err != nil {
		t.Fatal(err)
	}
	for _, argument := range arguments {
		b.Items = append(b.Items, Item{Argument: argument, Scenario: scenario})
	}
	var s Shard
	if err := s.UnmarshalText([]byte(shard)); err != nil {
		t.Fatal(err)
	}
	if err := b.Arrange(s); err != nil {
		t.Fatal(err)
	}
	for _, item := range b.Items {
		names = append(names, item.Folder)
	}
	return names
}

func TestEachOfSeveralScenariosHasItsOwnFolder(t *testing.T) {
	if got := folders(t, "1/1", "x/a.yaml"); !slices.Equal(got, []string{""}) {
		t.Errorf("one scenario: %q", got)
	}
	if got := folders(t, "1/1", "x/a.yaml", "y/a.yml", "a", "...yaml"); !slices.Equal(got, []string{"a", "a-2", "a-3", "..-2"}) {
		t.Errorf("several: %q", got)
	}
}

func TestShardsCoverEveryScenarioOnce(t *testing.T) {
	all := []string{"a", "b", "c", "d", "e"}
	for first := range 2 {
		var got []string
		for i := first; i < first+3; i++ {
			got = append(got, folders(t, fmt.Sprintf("%d/3", i), all...)...)
		}
		slices.Sort(got)
		if !slices.Equal(got, all) {
			t.Errorf("counting from %d: %q", first, got)
		}
	}
	for _, bad := range []string{"", "1", "4/3", "-1/3", "0/0", "a/b"} {
		if new(Shard).UnmarshalText([]byte(bad)) == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestProgress(t *testing.T) {
	for width, want := range map[int]string{
		0:  "lab    0.0s  wall   0.0s  step 0: wait 1s\nPASS\n",
		31: "lab    0.0s  wall   0.0s  step\r\x1b[Klab    1.0s  wall   1.0s  step\r\x1b[KPASS\n",
	} {
		synctest.Test(t, func(t *testing.T) {
			var screen strings.Builder
			d := NewDisplay(&screen, &screen, width)
			progress, stop := ReportProgress(d.Stderr())
			progress(0, "step 0: wait 1s")
			time.Sleep(1500 * time.Millisecond)
			stop()
			if _, err := io.WriteString(d.Stdout(), "PASS\n"); err != nil {
				t.Fatal(err)
			}
			d.Close()
			if screen.String() != want {
				t.Errorf("width %d:\n got %q\nwant %q", width, screen.String(), want)
			}
		})
	}
}

func TestNoVerdictIsPrintedWithoutJUnit(t *testing.T) {
	scenario := &scenarios.Scenario{Name: "x"}
	b := Batch{Out: "/proc/out", Items: []Item{{Scenario: scenario, NotApplicable: scenarios.ErrNotApplicable}}}
	var stdout strings.Builder
	_, err := b.Run(t.Context(), &stdout, io.Discard)
	if _, unwritten := errors.AsType[*results.WriteError](err); !unwritten || stdout.Len() > 0 {
		t.Errorf("got %v, after %q", err, &stdout)
	}
}

func TestABatchThatBuildsNoLabDoesNotPass(t *testing.T) {
	b := Batch{Out: t.TempDir(), Items: []Item{{Scenario: &scenarios.Scenario{Long: true}}}}
	if worst, err := b.Run(t.Context(), io.Discard, io.Discard); err != nil || !errors.Is(worst, scenarios.ErrNotApplicable) {
		t.Errorf("got %v, %v", worst, err)
	}
}
