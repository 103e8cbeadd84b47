package pce

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"sync"
	"syscall"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/system/transport"
	"github.com/pceplab/pceplab/topologies"
)

// Serve takes sessions from l until ctx ends, and then closes them and l, and
// returns nil. It can be called once.
//
// If the topology has a TCP-MD5 key, l must be a TCP listener without Multipath TCP.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	defer l.Close()
	servedBefore := s.served.Swap(true)
	if servedBefore {
		return errors.New("the server has served already")
	}
	if err := s.requireMD5(l); err != nil {
		return err
	}
	defer s.monitor.Stop()
	defer s.neighbours.Close()
	var tasks sync.WaitGroup
	defer tasks.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	tasks.Go(func() {
		<-ctx.Done()
		_ = l.Close() // only to interrupt Accept
	})
	if counting, ok := l.(*transport.Listener); ok && s.settings.MD5 != "" {
		tasks.Go(func() { s.watchMD5(ctx, counting) })
	}
	for {
		conn, err := l.Accept()
		switch {
		case err == nil:
			tasks.Go(func() { s.serveConnection(ctx, conn) })
		case ctx.Err() != nil:
			return nil
		case isShortage(err):
			s.emit("", "", events.Refusal{Reason: err.Error()})
			select {
			case <-time.After(time.Second):
			case <-ctx.Done():
			}
		default:
			return err
		}
	}
}

// isShortage reports whether Accept lacked something that the end of a session may free.
func isShortage(err error) bool {
	return errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE) || errors.Is(err, syscall.ENOBUFS)
}

func (s *Server) requireMD5(l net.Listener) error {
	if s.settings.MD5 == "" {
		return nil
	}
	socket, ok := l.(syscall.Conn)
	if !ok {
		return fmt.Errorf("TCP-MD5 needs a TCP listener, not %T", l)
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return err
	}
	return transport.SetMD5(raw, s.settings.MD5)
}

// watchMD5 reports the segments that the kernel drops for their signature.
// The kernel's counters are the only sign of them.
func (s *Server) watchMD5(ctx context.Context, l *transport.Listener) {
	ticker := time.NewTicker(2 * time.Second)
	defer ticker.Stop()
	before, err := l.Drops()
	for err == nil {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		var now transport.Drops
		now, err = l.Drops()
		if now.WrongKey > before.WrongKey {
			s.emit("", "", events.Session{State: events.SessionDown, Reason: "TCP-MD5: a peer signs with another key"})
		}
		if now.Unsigned > before.Unsigned {
			s.emit("", "", events.Session{State: events.SessionDown, Reason: "TCP-MD5: a peer does not sign"})
		}
		before = now
	}
}

func (s *Server) serveConnection(ctx context.Context, conn net.Conn) {
	name, node := s.identify(conn.RemoteAddr())
	if err := s.peers.connect(name); err != nil {
		s.emit(name, "", events.Refusal{Reason: err.Error()})
		_ = conn.Close()
		return
	}
	defer s.peers.disconnect(name)
	newPeer(s, name, node).run(ctx, conn)
}

// identify names a peer after the node that has its address, or else after the address.
func (s *Server) identify(remote net.Addr) (string, *topologies.Node) {
	from, err := netip.ParseAddrPort(remote.String())
	if err != nil {
		return remote.String(), nil
	}
	if node := s.config.Topology.NodeAt(from.Addr()); node != nil {
		return node.Name, node
	}
	return from.Addr().Unmap().String(), nil
}

// addressOf returns the IP address of a connection's end, or 0.0.0.0 if it has none.
func addressOf(end net.Addr) netip.Addr {
	if tcp, ok := end.(*net.TCPAddr); ok && tcp.IP != nil {
		return tcp.AddrPort().Addr().Unmap().WithZone("")
	}
	return netip.IPv4Unspecified()
}

// yield ends a reader's turn. Busy readers wait in line at the turnstile instead
// of in the scheduler's queue, which therefore stays short. A PCReq, or the
// report of a quiet peer, is then taken up at once and not after every busy reader's turn.
func (s *Server) yield() {
	s.turnstile <- struct{}{}
	runtime.Gosched()
	<-s.turnstile
}
