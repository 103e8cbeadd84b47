package timers

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func TestUnpreemptedGivesItsPriorityBack(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before, during := policy(), ^uintptr(0)
	Unpreempted(func() { during = policy() })
	want := uintptr(unix.SCHED_FIFO)
	if asIs.Load() {
		want = before
	}
	if after := policy(); during != want || after != before {
		t.Errorf("the policy went from %d through %d to %d, want it through %d and back", before, during, after, want)
	}
}
