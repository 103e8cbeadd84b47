package agent

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net"
	"net/netip"
	"net/url"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

func listenerSocket(name string) string { return stateDir + "/listener-" + url.PathEscape(name) }

// request is how a process in the guest asks something of the init.
func request(ctx context.Context, kind wire.Kind, name string) (*net.UnixConn, error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: requestSocket})
	if err != nil {
		return nil, err
	}
	stop := context.AfterFunc(ctx, func() { _ = conn.Close() })
	_, err = conn.Write(wire.Frame{Kind: kind, Data: []byte(name)}.Append(nil))
	if err == nil {
		err = wire.ReadAnswer(conn)
	}
	if !stop() {
		return nil, ctx.Err()
	}
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, nil
}

// Create makes the host's file at an absolute path.
func Create(path string) (io.WriteCloser, error) {
	conn, err := request(context.Background(), wire.Create, path)
	if err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: err}
	}
	return file{conn}, nil
}

type file struct{ conn *net.UnixConn }

func (f file) Write(p []byte) (int, error) { return f.conn.Write(p) }

// Close waits until init has queued the whole file, so that a later Create of the same path comes after it.
func (f file) Close() error {
	err := f.conn.CloseWrite()
	if err == nil {
		_, err = io.Copy(io.Discard, f.conn)
	}
	return errors.Join(err, f.conn.Close())
}

// Listen takes the connections of the host's listener of that name.
func Listen(name string) (net.Listener, error) {
	listener, err := net.Listen("unix", listenerSocket(name))
	if err != nil {
		return nil, err
	}
	conn, err := request(context.Background(), wire.Listen, name)
	if err != nil {
		_ = listener.Close()
		return nil, err
	}
	_ = conn.Close()
	return listener, nil
}

// Dial has the host connect to a TCP address.
func Dial(ctx context.Context, from netip.Addr, address string) (net.Conn, error) {
	conn, err := request(ctx, wire.Dial, wire.DialRequest(from, address))
	if err != nil {
		return nil, err
	}
	return conn, nil
}
