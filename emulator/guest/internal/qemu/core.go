package qemu

import (
	"fmt"
	"io"
	"net"
	"unsafe"

	"golang.org/x/sys/unix"
)

// keepOnOneCore ties a process that has just started, and so its later threads,
// to a core that no other guest has. The core is free again when claim is closed.
//
// In virtual time QEMU's CPU thread and its main loop take turns at every timer,
// and a turn costs more than the work if it has to wake another core. Only speed
// is at stake, so if no core can be had, claim is nil and the process runs anywhere.
func keepOnOneCore(pid int) (claim io.Closer) {
	var allowed unix.CPUSet
	if unix.SchedGetaffinity(pid, &allowed) != nil {
		return nil
	}
	// Guests in other containers cannot see our claims. Starting from
	// where the scheduler has put us keeps all from choosing the first core.
	var here uint32
	_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&here)), 0, 0)
	const cores = 8 * int(unsafe.Sizeof(allowed))
	for i := range cores {
		core := (int(here) + i) % cores
		if !allowed.IsSet(core) {
			continue
		}
		// An abstract name is no file, and goes with this process however it ends.
		claim, err := net.ListenPacket("unixgram", fmt.Sprintf("@pceplab/core/%d", core))
		if err != nil {
			continue
		}
		var only unix.CPUSet
		only.Set(core)
		_ = unix.SchedSetaffinity(pid, &only)
		return claim
	}
	return nil
}
