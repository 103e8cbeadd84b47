package emulator

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/system/namespace"
	"github.com/pceplab/pceplab/internal/system/transport"
)

// Host is one namespace of the lab. Its methods may be called concurrently.
type Host struct {
	ns *namespace.Namespace

	mu         sync.RWMutex // keeps the injector open while it is used
	injector   *os.File     // nil unless it forwards
	injectorFD int
}

// Do runs f in the namespace, on the caller's goroutine. Sockets that f opens and
// processes that it starts stay there; goroutines that it starts do not. f may
// call the methods of any Host, and is back in this namespace after each.
func (h *Host) Do(f func() error) error { return h.ns.Do(f) }

func open[T any](h *Host, f func() (T, error)) (socket T, err error) {
	err = h.Do(func() (err error) {
		socket, err = f()
		return err
	})
	return socket, err
}

// ListenUDP opens a UDP socket. The zero Addr stands for every address of both families.
func (h *Host) ListenUDP(address netip.AddrPort) (*net.UDPConn, error) {
	return open(h, func() (*net.UDPConn, error) { return net.ListenUDP("udp", net.UDPAddrFromAddrPort(address)) })
}

// Listen opens a TCP listener, which requires TCP-MD5 unless key is empty.
func (h *Host) Listen(address netip.AddrPort, key string) (net.Listener, error) {
	return open(h, func() (net.Listener, error) { return transport.Listen(context.Background(), address.String(), key) })
}

// Dial opens a TCP connection from one of the namespace's addresses, with TCP-MD5 unless key is empty.
func (h *Host) Dial(ctx context.Context, from netip.Addr, to netip.AddrPort, key string) (net.Conn, error) {
	return open(h, func() (net.Conn, error) { return transport.Dial(ctx, from, to, key) })
}

// Inject hands a packet to a router's forwarding, as if it had just arrived. A
// probe is stamped by then, so this neither waits nor allocates: a garbage
// collection here would be measured as delay.
func (h *Host) Inject(etherType uint16, packet []byte) error {
	h.mu.RLock()
	defer h.mu.RUnlock()
	if h.injector == nil {
		return os.ErrClosed
	}
	const macLength = 6 // the loopback device's address is all zeros
	to := unix.RawSockaddrLinklayer{
		Family: unix.AF_PACKET, Protocol: namespace.NetworkOrder(etherType), Ifindex: int32(rtnl.Loopback.Index), Halen: macLength,
	}
	// The socket never blocks. Telling the scheduler would wake its monitor thread for every probe.
	_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, uintptr(h.injectorFD), uintptr(unsafe.Pointer(unsafe.SliceData(packet))), uintptr(len(packet)),
		0, uintptr(unsafe.Pointer(&to)), unix.SizeofSockaddrLinklayer)
	if errno != 0 {
		return errno
	}
	return nil
}

func (h *Host) openInjector() (err error) {
	if h.injector, err = h.ns.PacketSocket(unix.SOCK_DGRAM, 0); err != nil {
		return err
	}
	return namespace.Control(h.injector, func(fd int) error {
		h.injectorFD = fd
		return nil
	})
}

func (h *Host) close() (err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.injector != nil {
		err, h.injector = h.injector.Close(), nil
	}
	return errors.Join(err, h.ns.Close())
}
