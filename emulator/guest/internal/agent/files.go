package agent

import (
	"errors"
	"io"
	"io/fs"
	"net"
	"sync"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// fileServer takes result files from the guest's processes, one to a
// connection: an Open frame, its answer, and then the bytes. Holding them here
// and not in the writer means that they survive the writer's crash.
type fileServer struct {
	listener net.Listener
	running  sync.WaitGroup
}

func serveFiles(writable []string, out *wire.Sender) (*fileServer, error) {
	listener, err := net.Listen("unix", fileSocket)
	if err != nil {
		return nil, err
	}
	s := &fileServer{listener: listener}
	s.running.Go(func() {
		for id := uint32(1); ; id++ {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			s.running.Go(func() { receiveFile(conn, id, writable, out) })
		}
	})
	return s, nil
}

func (s *fileServer) close() {
	_ = s.listener.Close()
	s.running.Wait()
}

func receiveFile(conn net.Conn, id uint32, writable []string, out *wire.Sender) {
	defer conn.Close()
	open, err := wire.Read(conn)
	if err != nil {
		return
	}
	if err := wire.CheckWritable(writable, string(open.Data)); err != nil {
		_, _ = conn.Write(wire.Frame{Kind: wire.Failed, Data: []byte(err.Error())}.Append(nil))
		return
	}
	out.Send(wire.Frame{Kind: wire.Open, ID: id, Data: open.Data})
	_, _ = conn.Write(wire.Frame{Kind: wire.Ready}.Append(nil)) // If the writer is gone, relay finds out.
	relay(conn, out, wire.Write, id)
	out.Send(wire.Frame{Kind: wire.Close, ID: id})
}

// Create, called by a process in the guest, makes the host's file at an absolute path.
func Create(path string) (io.WriteCloser, error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: fileSocket})
	if err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: err}
	}
	if err := request(conn, path); err != nil {
		_ = conn.Close()
		return nil, &fs.PathError{Op: "create", Path: path, Err: err}
	}
	return file{conn}, nil
}

func request(conn net.Conn, path string) error {
	if _, err := conn.Write(wire.Frame{Kind: wire.Open, Data: []byte(path)}.Append(nil)); err != nil {
		return err
	}
	answer, err := wire.Read(conn)
	if err == nil && answer.Kind == wire.Failed {
		return errors.New(string(answer.Data))
	}
	return err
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
