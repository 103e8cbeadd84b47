package socket

import (
	"net"
	"net/netip"

	"golang.org/x/sys/unix"
)

// SourceFor returns the address from which an unbound socket would reach to,
// or the zero Addr if it cannot. It connects the socket, which sends nothing.
func SourceFor(conn *net.UDPConn, to netip.Addr) (source netip.Addr) {
	var peer unix.Sockaddr = &unix.SockaddrInet6{Addr: to.As16()}
	if to.Is4() {
		peer = &unix.SockaddrInet4{Addr: to.As4()}
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return source
	}
	_ = raw.Control(func(fd uintptr) { // a closed socket reaches nothing
		if unix.Connect(int(fd), peer) != nil {
			return
		}
		switch local, _ := unix.Getsockname(int(fd)); local := local.(type) {
		case *unix.SockaddrInet4:
			source = netip.AddrFrom4(local.Addr)
		case *unix.SockaddrInet6:
			source = netip.AddrFrom16(local.Addr).Unmap()
		}
	})
	return source
}
