// Package transport secures the connections that PCEP runs on, with TCP-MD5
// (RFC 2385) and with TLS (RFC 8253).
//
// Listen and Dial open their sockets on the calling thread, so they work inside
// a network namespace as long as they are given addresses and not host names.
package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"syscall"
	"time"
)

// dialTimeout covers three SYNs. A peer drops those with the wrong key in silence, so only a timeout can tell.
const dialTimeout = 4 * time.Second

func control(key string) func(string, string, syscall.RawConn) error {
	return func(_, _ string, socket syscall.RawConn) error { return SetMD5(socket, key) }
}

// Dial connects from an address, or from any if that is the zero Addr. It uses TCP-MD5 unless key is empty.
func Dial(ctx context.Context, from netip.Addr, to netip.AddrPort, key string) (net.Conn, error) {
	// PCEP has its own keepalives.
	dialer := net.Dialer{Control: control(key), Timeout: dialTimeout, KeepAlive: -1}
	if from.IsValid() {
		dialer.LocalAddr = &net.TCPAddr{IP: from.AsSlice()}
	}
	conn, err := dialer.DialContext(ctx, "tcp", to.String())
	if timeout, ok := errors.AsType[net.Error](err); !ok || !timeout.Timeout() || ctx.Err() != nil {
		return conn, err
	}
	if key == "" {
		return nil, fmt.Errorf("%v does not answer: it is out of reach, or it requires a TCP-MD5 key", to)
	}
	return nil, fmt.Errorf("%v does not answer: it is out of reach, or its TCP-MD5 key differs", to)
}

// Listener is a TCP listener that can tell what TCP-MD5 refuses.
type Listener struct {
	*net.TCPListener
	netstat *os.File // of the listener's namespace; nil without a key
}

// Listen listens on a TCP address. It requires TCP-MD5 unless key is empty.
func Listen(ctx context.Context, address, key string) (*Listener, error) {
	config := net.ListenConfig{Control: control(key), KeepAlive: -1}
	config.SetMultipathTCP(false)
	inner, err := config.Listen(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	l := &Listener{TCPListener: inner.(*net.TCPListener)}
	if key != "" {
		if l.netstat, err = os.Open("/proc/thread-self/net/netstat"); err != nil {
			return nil, errors.Join(err, inner.Close())
		}
	}
	return l, nil
}

// Close stops listening.
func (l *Listener) Close() error {
	if l.netstat == nil {
		return l.TCPListener.Close()
	}
	return errors.Join(l.TCPListener.Close(), l.netstat.Close())
}
