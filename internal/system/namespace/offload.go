package namespace

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// DisableOffload makes a device compute its checksums. A veth otherwise leaves
// them unwritten, and captures and peers that check would see bad packets.
func (n *Namespace) DisableOffload(device string) error {
	value := struct{ command, data uint32 }{command: unix.ETHTOOL_STXCSUM}
	request := struct { // struct ifreq
		name [unix.IFNAMSIZ]byte
		data unsafe.Pointer
		_    [16]byte
	}{data: unsafe.Pointer(&value)}
	copy(request.name[:], device)
	// Any socket of the namespace takes device ioctls.
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(n.batchFD), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request))); errno != 0 {
		return fmt.Errorf("turn off checksum offload on %s: %w", device, errno)
	}
	return nil
}
