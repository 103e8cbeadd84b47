package namespace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// batchSize keeps a batch, and the errors that it can cause, inside the default socket buffers.
const batchSize = 128

func openBatchSocket() (int, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return -1, err
	}
	// An error then carries the kernel's explanation instead of a copy of the request.
	return fd, errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_CAP_ACK, 1),
		unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_EXT_ACK, 1))
}

// Apply sends routing requests, many to a system call, and returns the first
// error. A request to delete what is already gone succeeds.
func (n *Namespace) Apply(requests ...*nl.NetlinkRequest) error {
	n.batchMu.Lock()
	defer n.batchMu.Unlock()
	for batch := range slices.Chunk(requests, batchSize) {
		var wire []byte
		for _, request := range batch {
			wire = append(wire, request.Serialize()...)
		}
		if err := unix.Sendto(n.batchFD, wire, 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}); err != nil {
			return fmt.Errorf("send to netlink: %w", err)
		}
		if err := n.refusals(); err != nil {
			return err
		}
	}
	return nil
}

// refusals empties the socket. The kernel handles requests within the sender's
// system call and answers only those that fail, so there is nothing to wait for.
func (n *Namespace) refusals() error {
	var first error
	buffer := make([]byte, 512)
	for {
		size, _, err := unix.Recvfrom(n.batchFD, buffer, unix.MSG_DONTWAIT)
		if errors.Is(err, unix.EAGAIN) {
			return first
		}
		if err != nil {
			return fmt.Errorf("read from netlink: %w", err)
		}
		if first == nil {
			first = refusal(buffer[:size])
		}
	}
}

// refusal reads one NLMSG_ERROR: a header, the error number, the request's header, attributes.
func refusal(message []byte) error {
	const (
		request    = unix.SizeofNlMsghdr + 4
		attributes = request + unix.SizeofNlMsghdr
	)
	if len(message) < attributes {
		return errors.New("netlink sent a short answer")
	}
	errno := syscall.Errno(-int32(binary.NativeEndian.Uint32(message[unix.SizeofNlMsghdr:])))
	deleting := binary.NativeEndian.Uint16(message[request+4:]) == unix.RTM_DELROUTE
	if errno == 0 || deleting && errno == unix.ESRCH {
		return nil
	}
	details, _ := nl.ParseRouteAttr(message[attributes:]) // the explanation is optional
	for _, detail := range details {
		if detail.Attr.Type == unix.NLMSGERR_ATTR_MSG {
			return fmt.Errorf("%w: %s", errno, unix.ByteSliceToString(detail.Value))
		}
	}
	return errno
}
