package capture

import (
	"encoding/binary"
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/internal/system/namespace"
)

const (
	largestFrame = 1 << 17  // loopback and segmentation offload pass the MTU
	socketBuffer = 32 << 20 // a limit, not an allocation
)

// tap reads one packet socket.
type tap struct {
	socket        *os.File
	data, control []byte
}

func newTap(socket *os.File) (*tap, error) {
	err := namespace.Control(socket, func(fd int) error {
		return errors.Join(
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1),
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer))
	})
	const timespecSize = 16
	return &tap{socket: socket, data: make([]byte, largestFrame), control: make([]byte, unix.CmsgSpace(timespecSize))}, err
}

// read calls each for every frame, and idle whenever the socket is empty, until stop.
func (t *tap) read(each func(Frame), idle func()) error {
	raw, err := t.socket.SyscallConn()
	if err != nil {
		return err
	}
	var drainErr error
	err = raw.Read(func(fd uintptr) bool {
		drainErr = t.drain(int(fd), each)
		idle()
		return drainErr != nil
	})
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		return errors.Join(err, drainErr)
	}
	defer idle()
	return namespace.Control(t.socket, func(fd int) error { return t.drain(fd, each) })
}

func (t *tap) drain(fd int, each func(Frame)) error {
	for {
		size, controlSize, _, from, err := unix.Recvmsg(fd, t.data, t.control, 0)
		if errors.Is(err, unix.EAGAIN) {
			return nil
		}
		if err != nil {
			return err
		}
		if link, ok := from.(*unix.SockaddrLinklayer); ok {
			each(Frame{
				Device: link.Ifindex, Outgoing: link.Pkttype == unix.PACKET_OUTGOING,
				Time: timestamp(t.control[:controlSize]), Data: t.data[:size],
			})
		}
	}
}

func timestamp(control []byte) time.Time {
	if len(control) < unix.SizeofCmsghdr {
		return time.Now()
	}
	stamp := control[unix.CmsgLen(0):]
	return time.Unix(int64(binary.NativeEndian.Uint64(stamp)), int64(binary.NativeEndian.Uint64(stamp[8:])))
}

func (t *tap) stop() error { return t.socket.SetReadDeadline(time.Unix(1, 0)) }

func (t *tap) missed() (frames int) {
	// A socket that cannot be asked has already failed a read, which is the error to show.
	_ = namespace.Control(t.socket, func(fd int) error {
		statistics, err := unix.GetsockoptTpacketStats(fd, unix.SOL_PACKET, unix.PACKET_STATISTICS)
		if err == nil {
			frames = int(statistics.Drops)
		}
		return err
	})
	return frames
}
