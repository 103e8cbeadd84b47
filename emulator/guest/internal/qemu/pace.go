package qemu

import (
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// maxLag is how much time a guest that has fallen behind may make up at full speed.
const maxLag = time.Second

// throttle makes QEMU's end of the pace socket block after a few bytes. QEMU
// must have opened it, for it turns blocking off, and then polls.
func throttle(theirs *os.File) error {
	fd := int(theirs.Fd())
	if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, 1); err != nil {
		return os.NewSyscallError("setsockopt", err)
	}
	return unix.SetNonblock(fd, false)
}

// pace takes the guest's marks no faster than the host's time passes, until marks is closed.
func pace(marks io.Reader) {
	var next time.Time
	for mark := make([]byte, wire.PaceBytes); ; {
		if _, err := io.ReadFull(marks, mark); err != nil {
			return
		}
		if now := time.Now(); next.IsZero() {
			next = now
		} else if now.Sub(next) > maxLag {
			next = now.Add(-maxLag)
		}
		next = next.Add(wire.PaceInterval)
		time.Sleep(time.Until(next))
	}
}
