package wire

import "time"

// The paced clock is virtual time that the host holds back. Every PaceInterval
// of its time the guest writes PaceBytes to an I/O port, which is more than the
// socket behind the port holds, and the host reads as many every PaceInterval of
// its own. A guest that is ahead thus waits inside one instruction, where no
// time passes. QEMU's own sleep=on would count the host's lateness as guest time.
const (
	PacePort     = 0xe9
	PaceInterval = 20 * time.Millisecond
	PaceBytes    = 8
)
