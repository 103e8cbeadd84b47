package pce

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"syscall"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/system/transport"
)

// The limits on connections. One beyond them is closed at once.
const (
	maxConnections = 4096
	// A peer has one session, but may need more connections to find that out.
	maxConnectionsPerPeer = 8
)

// Serve takes sessions from l until ctx ends, and then closes them and l, and
// returns nil. It can be called once.
//
// If the topology has a TCP-MD5 key, l must be a TCP listener without Multipath TCP.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	defer l.Close()
	if s.served.Swap(true) {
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
		if err == nil {
			tasks.Go(func() { s.serveConnection(ctx, conn) })
		} else if !s.outlast(ctx, err) {
			if ctx.Err() != nil {
				err = nil
			}
			return err
		}
	}
}

// outlast waits out a shortage that the end of some session may cure, and reports whether err was one.
func (s *Server) outlast(ctx context.Context, err error) bool {
	if !errors.Is(err, syscall.EMFILE) && !errors.Is(err, syscall.ENFILE) && !errors.Is(err, syscall.ENOBUFS) {
		return false
	}
	s.emit("", "", events.Refusal{Reason: err.Error()})
	select {
	case <-time.After(time.Second):
		return true
	case <-ctx.Done():
		return false
	}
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

// watchMD5 reports the segments that the kernel drops. It gives no sign of them but its counters.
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
	defer s.count(name, -1)
	if all, own := s.count(name, +1); all > maxConnections || own > maxConnectionsPerPeer {
		reason := fmt.Sprintf("too many connections: the limit is %d, and %d from one peer", maxConnections, maxConnectionsPerPeer)
		s.emit(name, "", events.Refusal{Reason: reason})
		_ = conn.Close()
		return
	}
	newPeer(s, name, node).run(ctx, conn)
}
