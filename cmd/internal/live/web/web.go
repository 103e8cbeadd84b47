// Package web serves the live page and the metrics, and nothing that changes a lab.
package web

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"syscall"
	"time"
)

// Default is the address that is used when none is given.
const Default = "127.0.0.1:8189"

var loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// ParseAddress reads ADDRESS:PORT. Without an address it is loopback, so that only 0.0.0.0 or [::] opens the page to all.
func ParseAddress(text string) (netip.AddrPort, error) {
	full := text
	if port := strings.TrimPrefix(strings.TrimPrefix(text, "localhost:"), ":"); !strings.Contains(port, ":") {
		full = loopback.String() + ":" + port
	}
	address, err := netip.ParseAddrPort(full)
	if err != nil {
		return address, fmt.Errorf("%q is not an IP address and port, such as %s", text, Default)
	}
	return address, nil
}

// Listen listens on address. If it is taken and anyPort is set, a free port serves instead.
func Listen(address netip.AddrPort, anyPort bool) (net.Listener, error) {
	listener, err := net.Listen("tcp", address.String())
	if anyPort && errors.Is(err, syscall.EADDRINUSE) {
		return Listen(netip.AddrPortFrom(address.Addr(), 0), false)
	}
	return listener, err
}

// Handler serves page at / and metrics at /metrics, for a listener on address.
func Handler(address netip.Addr, page, metrics http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", page)
	mux.Handle("GET /metrics", metrics)
	if !address.IsLoopback() {
		return mux
	}
	// Any web site can point a name of its own at loopback, and so read the page through a browser.
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !isLocal(r.Host) {
			http.Error(w, "ask for this page as localhost or by a loopback address", http.StatusForbidden)
			return
		}
		mux.ServeHTTP(w, r)
	})
}

func isLocal(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	address, _ := netip.ParseAddr(strings.Trim(host, "[]"))
	return address.IsLoopback() || strings.EqualFold(host, "localhost")
}

// Serve answers HTTP/1 and plain HTTP/2 until ctx ends, which also ends each
// request's context. It closes the listener.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	const idleTimeout, grace = time.Minute, 5 * time.Second
	server := &http.Server{
		Handler: handler, Protocols: new(http.Protocols), ReadHeaderTimeout: idleTimeout, IdleTimeout: idleTimeout,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	ended := make(chan error, 1)
	go func() { ended <- server.Serve(listener) }()
	select {
	case err := <-ended:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if server.Shutdown(last) != nil {
		_ = server.Close() // a client that does not read is cut off
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
