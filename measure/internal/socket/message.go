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

// envelope is what recvmsg and sendmsg need beside the packet.
type envelope struct {
	header  unix.Msghdr
	vector  unix.Iovec
	control [256]byte // aligned by the field before it
	name    unix.RawSockaddrInet6
}

// message is the memory of one recvmsg. All sockets share a pool of them,
// since a lab has thousands of sockets and few threads.
type message struct {
	envelope
	data [largestPacket]byte
}

var messages = sync.Pool{New: func() any { return new(message) }}

// call does not block, and so need not involve the scheduler.
func (m *envelope) call(trap, fd uintptr, data []byte, control int) (int, unix.Errno) {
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

func (m *envelope) name4() *unix.RawSockaddrInet4 {
	return (*unix.RawSockaddrInet4)(unsafe.Pointer(&m.name))
}

func (m *envelope) nameOnLink() *unix.RawSockaddrLinklayer {
	return (*unix.RawSockaddrLinklayer)(unsafe.Pointer(&m.name))
}

// port is in network order, and in the same place in both families.
func (m *envelope) port() []byte { return (*[2]byte)(unsafe.Pointer(&m.name.Port))[:] }

// arrival reads what came with the last packet, and the socket's drops before it.
func (m *message) arrival() (a wire.Arrival, drops uint32) {
	switch port := binary.BigEndian.Uint16(m.port()); m.name.Family {
	case unix.AF_INET:
		a.From = netip.AddrPortFrom(netip.AddrFrom4(m.name4().Addr), port)
	case unix.AF_INET6:
		a.From = netip.AddrPortFrom(netip.AddrFrom16(m.name.Addr).Unmap(), port)
	case unix.AF_PACKET:
		link := m.nameOnLink()
		a.Device, a.Neighbour = int(link.Ifindex), [6]byte(link.Addr[:])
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
			info := (*unix.Inet4Pktinfo)(data)
			a.To, a.Device = netip.AddrFrom4(info.Addr), int(info.Ifindex)
		case [2]int32{unix.SOL_IPV6, unix.IPV6_PKTINFO}:
			info := (*unix.Inet6Pktinfo)(data)
			a.To, a.Device = netip.AddrFrom16(info.Addr).Unmap(), int(info.Ifindex)
		}
		at += unix.CmsgSpace(int(h.Len) - unix.CmsgLen(0))
	}
	return a, drops
}

func (m *envelope) controlAt(at int) (*unix.Cmsghdr, unsafe.Pointer) {
	return (*unix.Cmsghdr)(unsafe.Pointer(&m.control[at])), unsafe.Pointer(&m.control[at+unix.CmsgLen(0)])
}
