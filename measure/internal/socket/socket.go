// Package socket reads packets together with the kernel's receive times. It
// makes its system calls itself, so that a packet costs no allocation.
package socket

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/measure/internal/wire"
)

const (
	// receiveBuffer holds some thousands of probes.
	receiveBuffer = 4 << 20
	// longRun is fewer packets than the smallest receive buffer holds.
	longRun = 128
)

// Handler gets a packet, which it may change but not keep.
type Handler func(packet []byte, arrival wire.Arrival)

// Socket is a UDP or a packet socket.
type Socket struct {
	io.Closer
	raw     syscall.RawConn
	ipv6    bool
	dropped atomic.Uint64
	out     outgoing

	mu      sync.Mutex // held while packets are read and handled
	handle  Handler
	backlog bool   // the last run did not empty the queue
	drops   uint32 // the kernel's count, when last looked at
}

type option struct{ level, name, value int }

// UDP takes over a socket that listens on every address.
func UDP(conn *net.UDPConn, handle Handler) (*Socket, error) {
	s := &Socket{Closer: conn, handle: handle, ipv6: conn.LocalAddr().(*net.UDPAddr).IP.To4() == nil}
	options := []option{{unix.SOL_IP, unix.IP_RECVTTL, 1}, {unix.SOL_IP, unix.IP_TTL, wire.TTL}}
	if !s.ipv6 {
		return s, s.prepare(conn, nil, append(options, option{unix.SOL_IP, unix.IP_PKTINFO, 1}))
	}
	return s, s.prepare(conn, nil, append(options,
		option{unix.SOL_IPV6, unix.IPV6_RECVPKTINFO, 1},
		option{unix.SOL_IPV6, unix.IPV6_RECVHOPLIMIT, 1},
		option{unix.SOL_IPV6, unix.IPV6_UNICAST_HOPS, wire.TTL}))
}

// topLabelIsGAL keeps the traffic that a node forwards inside the kernel.
var topLabelIsGAL = []unix.SockFilter{
	{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS},
	{Code: unix.BPF_ALU | unix.BPF_RSH | unix.BPF_K, K: 12},
	{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: uint32(wire.GAL), Jf: 1},
	{Code: unix.BPF_RET | unix.BPF_K, K: largestPacket + 1},
	{Code: unix.BPF_RET | unix.BPF_K},
}

// Channel takes over a socket for MPLS packets, and reads those whose top label is the GAL.
func Channel(file *os.File, handle Handler) (*Socket, error) {
	s := &Socket{Closer: file, handle: handle}
	return s, s.prepare(file, topLabelIsGAL, nil)
}

// prepare closes the socket if it fails.
func (s *Socket) prepare(conn syscall.Conn, filter []unix.SockFilter, options []option) (err error) {
	s.out.send = s.out.sendOn
	options = append(options,
		option{unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1},
		option{unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1},
		option{unix.SOL_SOCKET, unix.SO_RCVBUF, receiveBuffer})
	var errs []error
	s.raw, err = conn.SyscallConn()
	if err == nil {
		err = s.raw.Control(func(fd uintptr) {
			for _, o := range options {
				errs = append(errs, unix.SetsockoptInt(int(fd), o.level, o.name, o.value))
			}
			// Without the privilege to pass the system's limit, that limit has to do.
			_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, receiveBuffer)
			if filter != nil {
				program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
				errs = append(errs, unix.SetsockoptSockFprog(int(fd), unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &program))
			}
		})
	}
	err = errors.Join(append(errs, err)...)
	if err != nil {
		return errors.Join(fmt.Errorf("set socket options: %w", err), s.Close())
	}
	return nil
}

// Serve handles packets until the socket is closed.
func (s *Socket) Serve() {
	for run, err := s.run, error(nil); err == nil; {
		err = s.raw.Read(run)
	}
}

// Drain returns when the packets that had arrived before the call have been handled.
func (s *Socket) Drain() {
	const smallestCharge = 512 // what the kernel charges the buffer for a packet, at least
	more := true
	for runs := 2 * receiveBuffer / smallestCharge / longRun; more && runs > 0; runs-- {
		if s.raw.Control(func(fd uintptr) { more = s.run(fd) }) != nil {
			return
		}
	}
}

// Dropped counts the packets that found the receive buffer full.
func (s *Socket) Dropped() uint64 { return s.dropped.Load() }

// run handles the waiting packets, up to longRun, and reports whether more may wait.
func (s *Socket) run(fd uintptr) (more bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := messages.Get().(*message)
	defer messages.Put(m)
	for i := range longRun {
		packet, errno := m.receive(fd)
		if errno == unix.EAGAIN {
			s.backlog = false
			return false
		}
		if errno != 0 {
			continue
		}
		arrival, drops := m.arrival()
		// The kernel counts bad checksums as drops too, so only those during a backlog are ours.
		if i == 0 && !s.backlog {
			s.drops = drops
		}
		s.handle(packet, arrival)
	}
	if drops, ok := kernelDrops(fd); ok {
		s.dropped.Add(uint64(drops - s.drops))
		s.drops = drops
	}
	s.backlog = true
	return true
}

func kernelDrops(fd uintptr) (uint32, bool) {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	_, _, errno := unix.RawSyscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO,
		uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	return info[unix.SK_MEMINFO_DROPS], errno == 0
}
