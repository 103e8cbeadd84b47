package relay

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// lastWords is how long a peer on the host has to read what an ended command wrote to it.
const lastWords = 2 * time.Second

// sockets joins connections on the host to streams.
type sockets struct {
	out       *wire.Sender
	streams   *wire.Streams
	listeners map[string]net.Listener
	dialable  []string

	ctx     context.Context // ends with the command
	cancel  context.CancelFunc
	lastID  atomic.Uint32
	running sync.WaitGroup
}

// listen begins to accept once the guest listens. Until then, clients wait in the backlog.
func (s *sockets) listen(name string) {
	listener := s.listeners[name]
	if listener == nil {
		return
	}
	context.AfterFunc(s.ctx, func() { _ = listener.Close() })
	s.running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			id := s.lastID.Add(2)
			stream := s.streams.Open(id)
			s.out.Send(wire.Frame{Kind: wire.Connect, ID: id, Data: []byte(name)})
			s.running.Go(func() { s.join(stream, conn) })
		}
	})
}

func (s *sockets) dial(id uint32, request string) {
	stream := s.streams.Open(id)
	s.running.Go(func() {
		conn, err := s.connect(wire.ParseDial(request))
		wire.Answer(stream, err)
		if err != nil {
			stream.Close()
			return
		}
		s.join(stream, conn)
	})
}

func (s *sockets) connect(from netip.Addr, address string) (net.Conn, error) {
	if !slices.Contains(s.dialable, address) {
		return nil, fmt.Errorf("%s is not among the addresses that the guest may dial, %q", address, s.dialable)
	}
	return Dial(s.ctx, from, address)
}

// Dial connects from a source address, or from any if that one is zero, is not
// the host's, is of the other family, or is loopback's and address is not.
func Dial(ctx context.Context, from netip.Addr, address string) (net.Conn, error) {
	if from.IsValid() {
		bound := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(from, 0))}
		conn, err := bound.DialContext(ctx, "tcp", address)
		_, otherFamily := errors.AsType[*net.AddrError](err)
		if !otherFamily && !errors.Is(err, syscall.EADDRNOTAVAIL) && !errors.Is(err, syscall.EINVAL) {
			return conn, err
		}
	}
	return new(net.Dialer).DialContext(ctx, "tcp", address)
}

func (s *sockets) join(stream *wire.Stream, conn net.Conn) {
	stop := context.AfterFunc(s.ctx, func() {
		_ = conn.SetReadDeadline(time.Now())
		_ = conn.SetWriteDeadline(time.Now().Add(lastWords))
	})
	defer stop()
	stream.Join(conn)
}

func (s *sockets) close() {
	s.cancel()
	s.streams.Drain()
	s.running.Wait()
}
