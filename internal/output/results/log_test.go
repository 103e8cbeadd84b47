package results

import (
	"strings"
	"testing"
)

func TestEachSpeakerHasALogOfItsOwnInTheFolder(t *testing.T) {
	if got := Log("Zürich 1.a").Name; got != "Zürich 1.a.log" {
		t.Errorf("a plain name becomes %q", got)
	}
	long := strings.Repeat("ü/", 200)
	speakers := []string{"dc1/r1", "dc1%2Fr1", "../r2", "/r3", "a\x00\n", long + "1", long + "2"}
	dir := t.TempDir()
	for _, speaker := range speakers {
		if err := Log(speaker).WriteText(create, dir, LogHeading(speaker, "sleep")); err != nil {
			t.Error(err)
		}
	}
	if got := contents(t, dir); len(got) != len(speakers) {
		t.Errorf("the folder holds %q", got)
	}
	mustTake(t, dir).Release()
	if got := contents(t, dir); len(got) > 0 {
		t.Errorf("the next run leaves %q", got)
	}
}
