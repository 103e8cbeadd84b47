package timers

import (
	"runtime"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// asIs is set once it is known that the priority cannot, or should not, be changed.
var asIs atomic.Bool

func init() { asIs.Store(policy() != unix.SCHED_NORMAL) } // the user's choice stands

// Unpreempted runs f, which must be brief and must not block, at the lowest
// real-time priority. It is for the way from a packet's timestamp to its
// departure, where any thread that took the processor would be measured as
// delay. Without the privilege, f runs as it would have.
func Unpreempted(f func()) {
	if !asIs.Load() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		raised := setPolicy(unix.SCHED_FIFO, 1)
		if raised {
			defer setPolicy(unix.SCHED_NORMAL, 0)
		} else {
			asIs.Store(true)
		}
	}
	f()
}

func policy() uintptr {
	current, _, _ := unix.RawSyscall(unix.SYS_SCHED_GETSCHEDULER, 0, 0, 0)
	return current
}

// setPolicy leaves the thread's nice value alone.
func setPolicy(next uintptr, priority int32) (ok bool) {
	_, _, errno := unix.RawSyscall(unix.SYS_SCHED_SETSCHEDULER, 0, next, uintptr(unsafe.Pointer(&priority)))
	return errno == 0
}
