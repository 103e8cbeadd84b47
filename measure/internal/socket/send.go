package socket

import (
	"encoding/binary"
	"net/netip"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/measure/internal/wire"
)

// outgoing holds the arguments of one sendmsg. A packet is stamped before it is
// sent, so nothing may be allocated here: that could run the garbage collector.
type outgoing struct {
	mu sync.Mutex
	envelope
	payload     []byte
	controlSize int
	errno       unix.Errno
	send        func(fd uintptr) // sendOn, bound once
}

func (m *outgoing) sendOn(fd uintptr) {
	_, m.errno = m.call(unix.SYS_SENDMSG, fd, m.payload, m.controlSize)
}

// Send sends a datagram from one of the node's addresses. It leaves through
// the device with the given index, or where routing says if that is 0.
func (s *Socket) Send(payload []byte, from netip.Addr, to netip.AddrPort, device int) error {
	m := &s.out
	m.mu.Lock()
	defer m.mu.Unlock()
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
	return s.transmit(payload, unix.CmsgSpace(size))
}

// SendBack sends an MPLS packet from a Channel to the neighbour that another one came from.
func (s *Socket) SendBack(packet []byte, arrival wire.Arrival) error {
	m := &s.out
	m.mu.Lock()
	defer m.mu.Unlock()
	link := m.nameOnLink()
	*link = unix.RawSockaddrLinklayer{Family: unix.AF_PACKET, Ifindex: int32(arrival.Device)}
	link.Halen = uint8(copy(link.Addr[:], arrival.Neighbour[:]))
	binary.BigEndian.PutUint16(m.port(), wire.EtherMPLS) // the protocol is where an IP address has its port
	return s.transmit(packet, 0)
}

// transmit runs with the lock of s.out held, and its envelope addressed.
func (s *Socket) transmit(payload []byte, controlSize int) error {
	m := &s.out
	m.payload, m.controlSize = payload, controlSize
	if err := s.raw.Control(m.send); err != nil || m.errno == 0 {
		return err
	}
	return m.errno
}
