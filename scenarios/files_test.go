package scenarios

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/topologies"
)

func TestALabIsRefusedAFolderThatIsInUse(t *testing.T) {
	first := unbuiltLab(t)
	first.options.Dir = t.TempDir()
	if err := first.openFiles(); err != nil {
		t.Fatal(err)
	}
	if _, err := Start(t.Context(), first.topology, first.options); !errors.Is(err, results.ErrInUse) {
		t.Errorf("got %v", err)
	}
	if err := first.Close(); err != nil {
		t.Fatal(err)
	}
	claim, err := results.Take(guest.Create, first.options.Dir)
	claim.Release()
	if err != nil {
		t.Errorf("after Close: %v", err)
	}
}

func TestALabThatCannotStartLeavesNoEarlierReport(t *testing.T) {
	dir := t.TempDir()
	topology, err := topologies.Parse("test", []byte("{nodes: {a: {pcc: {exec: [./absent]}}, b: }, links: [{ends: [a, b]}]}"))
	if err := errors.Join(err, results.Report.WriteText(guest.Create, dir, results.Generator)); err != nil {
		t.Fatal(err)
	}
	_, err = Start(t.Context(), topology, Options{Dir: dir})
	if _, errReport := os.Stat(filepath.Join(dir, results.Report.Name)); err == nil || errReport == nil {
		t.Errorf("Start says %v, and the report %v", err, errReport)
	}
}

func TestTwoLabsOfOneTestHaveAFolderEach(t *testing.T) {
	t.Setenv("PCEPLAB_OUT", "out")
	const want = "out/testtwolabsofonetesthaveafoldereach"
	if first, second := reserveFolder(t), reserveFolder(t); first != want || second != want+"-2" {
		t.Errorf("got %s and %s", first, second)
	}
}
