package wire

import (
	"bytes"
	"io"
	"sync"
)

// window is how many bytes of a stream may be sent and not yet read. It keeps
// one slow reader from holding up the port, or from filling memory.
const window = 1 << 20

// StdinStream is the command's input. The host opens it and the other even
// streams, and the guest opens the odd ones.
const StdinStream = 0

// Streams carries byte streams in both directions. Each end of the port has one.
type Streams struct {
	out *Sender

	mu       sync.Mutex
	open     map[uint32]*Stream
	draining bool
}

// NewStreams sends its frames to out, and is given the other end's through Handle.
func NewStreams(out *Sender) *Streams { return &Streams{out: out, open: map[uint32]*Stream{}} }

// Open makes this end of a stream. It must come before the stream's first frame is handled.
func (ss *Streams) Open(id uint32) *Stream {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	s := &Stream{Streams: ss, id: id}
	s.changed.L = &ss.mu
	ss.open[id] = s
	return s
}

// Handle takes a frame, and ignores it unless it belongs to an open stream. It never waits.
func (ss *Streams) Handle(f Frame) {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	s := ss.open[f.ID]
	if s == nil {
		return
	}
	switch f.Kind {
	case Data:
		s.unread.Write(f.Data)
	case Credit:
		s.unanswered -= window / 2
	case End:
		s.ended = true
	case Reset:
		s.ended, s.reset = true, true
	}
	s.changed.Broadcast()
}

// Drain is for when the command has ended. From then on no stream waits for
// the other end: reads end with what has arrived, and writes are all queued.
func (ss *Streams) Drain() {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	ss.draining = true
	for _, s := range ss.open {
		s.changed.Broadcast()
	}
}

// Stream is one end of a stream. One goroutine may read while another writes.
type Stream struct {
	*Streams
	id      uint32
	changed sync.Cond

	unread       bytes.Buffer
	uncredited   int // bytes read since the last Credit
	unanswered   int // bytes written that no Credit covers
	ended, reset bool
}

func (s *Stream) Read(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.unread.Len() == 0 && !s.ended && !s.draining {
		s.changed.Wait()
	}
	n, err := s.unread.Read(p)
	for s.uncredited += n; s.uncredited >= window/2; s.uncredited -= window / 2 {
		s.out.Send(Frame{Kind: Credit, ID: s.id})
	}
	return n, err
}

func (s *Stream) Write(p []byte) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for n < len(p) {
		for s.unanswered >= window && !s.reset && !s.draining {
			s.changed.Wait()
		}
		if s.reset {
			return n, io.ErrClosedPipe
		}
		chunk := p[n:min(len(p), n+ChunkSize)]
		s.out.Send(Frame{Kind: Data, ID: s.id, Data: chunk})
		s.unanswered += len(chunk)
		n += len(chunk)
	}
	return n, nil
}

// CloseWrite lets the other end read to the end of the stream.
func (s *Stream) CloseWrite() { s.out.Send(Frame{Kind: End, ID: s.id}) }

// Close ends both directions. The other end can still read what was written.
func (s *Stream) Close() {
	s.Handle(Frame{Kind: Reset, ID: s.id})
	s.out.Send(Frame{Kind: Reset, ID: s.id})
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.open, s.id)
}

// Join copies between the stream and conn until both directions have ended, and closes the two.
func (s *Stream) Join(conn io.ReadWriteCloser) {
	defer conn.Close()
	defer s.Close()
	// An error ends a direction as EOF does: the programs at the ends judge what they got.
	var inbound sync.WaitGroup
	inbound.Go(func() {
		_, _ = io.Copy(conn, s)
		if half, ok := conn.(interface{ CloseWrite() error }); ok {
			_ = half.CloseWrite()
		} else {
			_ = conn.Close()
		}
	})
	_, _ = io.Copy(s, conn)
	s.CloseWrite()
	inbound.Wait()
}
