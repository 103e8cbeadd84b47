package agent

import (
	"fmt"
	"net"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// server takes the requests of the guest's processes, one to a connection: a
// frame, its answer, and then the bytes of a file or a stream. Holding a file's
// bytes here and not in the writer means that they survive the writer's crash.
type server struct {
	job      wire.Job
	out      *wire.Sender
	streams  *wire.Streams
	listener net.Listener

	mu      sync.Mutex
	closed  bool
	running sync.WaitGroup
}

func newServer(job wire.Job, out *wire.Sender) (*server, error) {
	listener, err := net.Listen("unix", requestSocket)
	if err != nil {
		return nil, err
	}
	s := &server{job: job, out: out, streams: wire.NewStreams(out), listener: listener}
	s.running.Go(func() {
		for id := uint32(1); ; id += 2 {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			s.running.Go(func() { s.serve(conn, id) })
		}
	})
	return s, nil
}

// close returns once all that was written is queued. The other processes must have ended.
func (s *server) close() {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	_ = s.listener.Close()
	s.streams.Drain()
	s.running.Wait()
}

func (s *server) serve(conn net.Conn, id uint32) {
	defer conn.Close()
	f, err := wire.Read(conn)
	if err != nil {
		return
	}
	f.ID = id
	switch name := string(f.Data); f.Kind {
	case wire.Create:
		if err := wire.CheckWritable(s.job.Writable, name); err != nil {
			wire.Answer(conn, err)
			return
		}
		s.out.Send(f)
		wire.Answer(conn, nil)
		relay(conn, s.out, wire.Write, id)
		s.out.Send(wire.Frame{Kind: wire.Close, ID: id})
	case wire.Listen:
		if !slices.Contains(s.job.Listeners, name) {
			wire.Answer(conn, fmt.Errorf("the host forwards only %q", s.job.Listeners))
			return
		}
		s.out.Send(f)
		wire.Answer(conn, nil)
	case wire.Dial:
		stream := s.streams.Open(id)
		s.out.Send(f)
		stream.Join(conn) // The host's answer is the first thing in the stream.
	}
}

// connect hands a connection that the host accepted to the listener of that name.
func (s *server) connect(id uint32, name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	stream := s.streams.Open(id)
	s.running.Go(func() {
		conn, err := net.Dial("unix", listenerSocket(name))
		if err != nil {
			stream.Close()
			return
		}
		stream.Join(conn)
	})
}
