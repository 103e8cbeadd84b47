package qemu

import (
	"os/exec"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

// Guests of other tests may hold any of the cores, so a process may also get none.
func TestNoTwoProcessesAreKeptOnOneCore(t *testing.T) {
	var all unix.CPUSet
	if err := unix.SchedGetaffinity(0, &all); err != nil {
		t.Fatal(err)
	}
	taken := map[unix.CPUSet]bool{}
	for range runtime.NumCPU() + 1 {
		cmd := exec.CommandContext(t.Context(), "sleep", "1000")
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = cmd.Wait() })
		claim := keepOnOneCore(cmd.Process.Pid)
		var got unix.CPUSet
		switch err := unix.SchedGetaffinity(cmd.Process.Pid, &got); {
		case err != nil:
			t.Fatal(err)
		case claim == nil && got != all:
			t.Errorf("a process without a claim may run on %d of %d cores", got.Count(), all.Count())
		case claim != nil:
			t.Cleanup(func() { _ = claim.Close() })
			if got.Count() != 1 || taken[got] {
				t.Errorf("a process may run on %d cores; another has the same: %v", got.Count(), taken[got])
			}
			taken[got] = true
		}
	}
}
