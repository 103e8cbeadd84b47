package namespace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// NetworkOrder converts an EtherType to the form that packet sockets take.
func NetworkOrder(etherType uint16) uint16 {
	return binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, etherType))
}

// PacketSocket opens a non-blocking packet socket on every device of the
// namespace. kind is SOCK_RAW or SOCK_DGRAM; EtherType 0 receives nothing.
func (n *Namespace) PacketSocket(kind int, etherType uint16) (*os.File, error) {
	var fd int
	err := n.Do(func() (err error) {
		fd, err = unix.Socket(unix.AF_PACKET, kind|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, int(NetworkOrder(etherType)))
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("open a packet socket: %w", err)
	}
	return os.NewFile(uintptr(fd), "packet socket"), nil
}

// Control runs f on the descriptor of a socket.
func Control(socket *os.File, f func(fd int) error) error {
	raw, err := socket.SyscallConn()
	if err != nil {
		return err
	}
	var inner error
	err = raw.Control(func(fd uintptr) { inner = f(int(fd)) })
	return errors.Join(err, inner)
}
