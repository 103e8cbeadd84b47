package socket

import (
	"encoding/binary"
	"net/netip"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/measure/internal/wire"
)

// largestPacket is more than a jumbo frame.
const largestPacket = 16 << 10

// message is the memory of one recvmsg or sendmsg. All sockets share a pool of
// them, since a lab has thousands of sockets and few threads.
type message struct {
	header  unix.Msghdr
	vector  unix.Iovec
	control [256]byte // aligned by the field before it
	name    unix.RawSockaddrInet6
	data    [largestPacket]byte
}

var messages = sync.Pool{New: func() any { return new(message) }}

// call does not block, and so need not involve the scheduler.
func (m *message) call(trap, fd uintptr, data []byte, control int) (int, unix.Errno) {
	m.vector.Base = unsafe.SliceData(data)
	m.vector.SetLen(len(data))
	m.header = unix.Msghdr{
		Name: (*byte)(unsafe.Pointer(&m.name)), Namelen: unix.SizeofSockaddrInet6,
		Iov: &m.vector, Iovlen: 1, Control: &m.control[0],
	}
	m.header.SetControllen(control)
	n, _, errno := unix.RawSyscall(trap, fd, uintptr(unsafe.Pointer(&m.header)), unix.MSG_DONTWAIT)
	return int(n), errno
}

func (m *message) receive(fd uintptr) ([]byte, unix.Errno) {
	n, errno := m.call(unix.SYS_RECVMSG, fd, m.data[:], len(m.control))
	if errno != 0 {
		return nil, errno
	}
	if m.header.Flags&unix.MSG_TRUNC != 0 {
		return nil, unix.EMSGSIZE
	}
	return m.data[:n], 0
}

func (m *message) name4() *unix.RawSockaddrInet4 {
	return (*unix.RawSockaddrInet4)(unsafe.Pointer(&m.name))
}

// port is in network order, and in the same place in both families.
func (m *message) port() []byte { return (*[2]byte)(unsafe.Pointer(&m.name.Port))[:] }

// arrival reads what came with the last packet, and the socket's drops before it.
func (m *message) arrival() (a wire.Arrival, drops uint32) {
	switch port := binary.BigEndian.Uint16(m.port()); m.name.Family {
	case unix.AF_INET:
		a.From = netip.AddrPortFrom(netip.AddrFrom4(m.name4().Addr), port)
	case unix.AF_INET6:
		a.From = netip.AddrPortFrom(netip.AddrFrom16(m.name.Addr).Unmap(), port)
	}
	for at := 0; at+unix.CmsgLen(0) < int(m.header.Controllen); {
		h, data := m.controlAt(at)
		switch [2]int32{h.Level, h.Type} {
		case [2]int32{unix.SOL_SOCKET, unix.SCM_TIMESTAMPNS}:
			a.Time = time.Unix((*unix.Timespec)(data).Unix())
		case [2]int32{unix.SOL_SOCKET, unix.SO_RXQ_OVFL}:
			drops = *(*uint32)(data)
		case [2]int32{unix.SOL_IP, unix.IP_TTL}, [2]int32{unix.SOL_IPV6, unix.IPV6_HOPLIMIT}:
			a.TTL = uint8(*(*int32)(data))
		case [2]int32{unix.SOL_IP, unix.IP_PKTINFO}:
			a.To = netip.AddrFrom4((*unix.Inet4Pktinfo)(data).Addr)
		case [2]int32{unix.SOL_IPV6, unix.IPV6_PKTINFO}:
			a.To = netip.AddrFrom16((*unix.Inet6Pktinfo)(data).Addr).Unmap()
		}
		at += unix.CmsgSpace(int(h.Len) - unix.CmsgLen(0))
	}
	return a, drops
}

func (m *message) controlAt(at int) (*unix.Cmsghdr, unsafe.Pointer) {
	return (*unix.Cmsghdr)(unsafe.Pointer(&m.control[at])), unsafe.Pointer(&m.control[at+unix.CmsgLen(0)])
}

// Send sends a datagram from one of the node's addresses. It leaves through
// the device with the given index, or where routing says if that is 0.
func (s *Socket) Send(payload []byte, from netip.Addr, to netip.AddrPort, device int) error {
	m := messages.Get().(*message)
	defer messages.Put(m)
	h, data := m.controlAt(0)
	size := unix.SizeofInet6Pktinfo
	switch {
	case s.ipv6:
		m.name = unix.RawSockaddrInet6{Family: unix.AF_INET6, Addr: to.Addr().As16()}
		h.Level, h.Type = unix.SOL_IPV6, unix.IPV6_PKTINFO
		*(*unix.Inet6Pktinfo)(data) = unix.Inet6Pktinfo{Addr: from.As16(), Ifindex: uint32(device)}
	case from.Is4() && to.Addr().Is4():
		*m.name4() = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: to.Addr().As4()}
		h.Level, h.Type, size = unix.SOL_IP, unix.IP_PKTINFO, unix.SizeofInet4Pktinfo
		*(*unix.Inet4Pktinfo)(data) = unix.Inet4Pktinfo{Spec_dst: from.As4(), Ifindex: int32(device)}
	default:
		return unix.EAFNOSUPPORT
	}
	h.SetLen(unix.CmsgLen(size))
	binary.BigEndian.PutUint16(m.port(), to.Port())
	var errno unix.Errno
	err := s.raw.Control(func(fd uintptr) { _, errno = m.call(unix.SYS_SENDMSG, fd, payload, unix.CmsgSpace(size)) })
	if errno != 0 {
		return errno
	}
	return err
}
