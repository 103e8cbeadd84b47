package main

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func fullDisk(t *testing.T) io.Writer {
	t.Helper()
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = full.Close() })
	return full
}

func TestOutputToAFullDiskIsNeitherSuccessNorBadInput(t *testing.T) {
	const keepalive = "20020004"
	for _, args := range []string{"decode -", "check -", "schema scenario", "path diamond --from a --to d"} {
		var stderr strings.Builder
		status := execute(t.Context(), strings.Fields(args), strings.NewReader(keepalive), fullDisk(t), &stderr)
		if status != statusUnavailable || !strings.Contains(stderr.String(), "no space left") {
			t.Errorf("%s: status %d, with %s", args, status, &stderr)
		}
	}
}

func TestALostVerdictIsToldAndAFailureKeepsItsStatus(t *testing.T) {
	for verdict, want := range map[int]int{statusOK: statusUnavailable, statusFailed: statusFailed} {
		cmd := new(cobra.Command)
		cmd.SetContext(t.Context())
		cmd.SetOut(fullDisk(t))
		err := withDisplay(cmd, func(stdout, _ io.Writer) error {
			_, _ = io.WriteString(stdout, "the verdict\n")
			return exitWith(verdict)
		})
		if err == nil || statusOf(err) != want || !strings.Contains(err.Error(), "no space left") {
			t.Errorf("after status %d: got %v", verdict, err)
		}
	}
}
