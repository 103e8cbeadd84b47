package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/results"
)

// passIn leaves the report of an earlier run in dir, and returns a function that says whether it is still there.
func passIn(t *testing.T, dir string) (stays func() bool) {
	t.Helper()
	if err := results.Report.WriteText(guest.Create, dir, results.Generator); err != nil {
		t.Fatal(err)
	}
	return func() bool {
		_, err := os.Stat(filepath.Join(dir, results.Report.Name))
		return err == nil
	}
}

func inEmptyFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PCEPLAB_OUT", "")
	t.Setenv("XDG_RUNTIME_DIR", t.TempDir())
}

func TestACommandThatIsRefusedLeavesNoEarlierVerdict(t *testing.T) {
	for args, cleared := range map[string]string{
		"run absent.yaml":                                    "results",
		"run absent.yaml --out out":                          "out",
		"run --all --shard /4":                               "results",
		"run --all --shard /4 --out out":                     "out",
		"run --al --out out":                                 "out",
		"run delay --ot out":                                 "",
		"up absent.yaml --out out":                           "out",
		"up absent.yaml --name lab":                          "results/lab",
		"up diamond --name ../out":                           "",
		"up diamond --seed x --out out":                      "out",
		"replay absent.pcap --topology diamond":              "results",
		"replay absent.pcap --as x --topology diamond":       "results",
		"replay absent.pcap --as x":                          "",
		"replay absent.pcap --topology diamond --scenario -": "",
		"validate absent.yaml --out out":                     "",
	} {
		t.Run(args, func(t *testing.T) {
			inEmptyFolder(t)
			reports := map[string]func() bool{}
			for _, dir := range []string{"results", "results/lab", "out"} {
				reports[dir] = passIn(t, dir)
			}
			if status := execute(t.Context(), strings.Fields(args), nil, io.Discard, io.Discard); status != statusBadInput {
				t.Errorf("status %d", status)
			}
			for dir, stays := range reports {
				if stays() == (dir == cleared) {
					t.Errorf("the report in %s stays: %v", dir, stays())
				}
			}
		})
	}
}

func TestAFolderThatCannotBeHadStopsEveryKindOfRun(t *testing.T) {
	inEmptyFolder(t)
	claim, err := results.Take(guest.Create, "out")
	if err != nil {
		t.Fatal(err)
	}
	defer claim.Release()
	stays := passIn(t, "out")
	for _, command := range []string{"run delay", "run --all --shard 1/2", "up diamond", "replay pcc:2001000c01100008201e7800 --topology diamond --node a"} {
		for dir, want := range map[string]struct {
			status int
			text   string
		}{
			"out":       {statusBadInput, "pceplab: out: another run is writing its results there"},
			"/proc/out": {statusUnavailable, "pceplab: the results cannot be written: /proc/out"},
		} {
			var output strings.Builder
			status := execute(t.Context(), strings.Fields(command+" --out "+dir), nil, &output, &output)
			if status != want.status || !strings.HasPrefix(output.String(), want.text) || !stays() {
				t.Errorf("%s in %s: status %d, with %s", command, dir, status, &output)
			}
		}
	}
}

func TestAnEmptyShardFails(t *testing.T) {
	inEmptyFolder(t)
	stays := passIn(t, "results")
	var stderr strings.Builder
	status := execute(t.Context(), strings.Fields("run delay --shard 2/2"), nil, io.Discard, &stderr)
	if status != statusUnavailable || !strings.Contains(stderr.String(), "nothing was tested") || stays() {
		t.Errorf("status %d, with %s", status, &stderr)
	}
}
