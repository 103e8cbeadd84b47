package pcep

import (
	"cmp"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const (
	defaultQueueLimit = 32 << 20

	// keptBuffer is the largest buffer that an idle session holds on to.
	keptBuffer = 64 << 10

	// linger is how long a session that ends waits for the peer to take its last messages.
	linger = 3 * time.Second
)

// sender is the writing half of a session. Its goroutine, run, also closes the connection.
type sender struct {
	config Config
	raw    net.Conn // beneath TLS, if there is any
	end    atomic.Pointer[End]
	wake   chan struct{}
	done   chan struct{}

	mu        sync.Mutex
	queue     []byte
	writing   int           // how many bytes run has taken and not yet written
	keepalive time.Duration // 0 until the session is up
	deadline  *time.Timer   // closes the connection if ending takes too long
}

func (s *sender) ended() bool { return s.end.Load() != nil }

func (s *sender) tap(sent bool, message []byte) {
	if s.config.Tap != nil {
		s.config.Tap(sent, message)
	}
}

// Send encodes m and queues it. It never blocks: a peer that lets 32 MiB
// wait loses its session. The error is an *End, or wraps ErrTooLong.
func (s *sender) Send(m Message) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if end := s.end.Load(); end != nil {
		return end
	}
	if err := s.enqueue(m); err != nil {
		return err
	}
	return s.queued()
}

// SendRaw is Send for bytes that need not be PCEP at all.
func (s *sender) SendRaw(data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if end := s.end.Load(); end != nil {
		return end
	}
	s.queue = append(s.queue, data...)
	s.tap(true, data)
	return s.queued()
}

func (s *sender) enqueue(m Message) (err error) {
	at := len(s.queue)
	s.queue, err = s.config.Codec.Append(s.queue, m)
	for b := s.queue[at:]; len(b) > 0; b = b[be.Uint16(b[2:]):] {
		s.tap(true, b[:be.Uint16(b[2:])])
	}
	return err
}

func (s *sender) queued() error {
	if len(s.queue)+s.writing > cmp.Or(s.config.queueLimit, defaultQueueLimit) {
		s.stop(End{Cause: PeerNotReading}, 0)
		s.queue = nil
		return s.end.Load()
	}
	s.signal()
	return nil
}

func (s *sender) signal() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *sender) startKeepalives(every time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.keepalive = every
	s.signal()
}

// finish ends the session after what is queued and the last messages. Only the first end counts.
func (s *sender) finish(end End, last ...Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.ended() {
		for _, m := range last {
			_ = s.enqueue(m) // one that is too long must not keep the others back
		}
		s.stop(end, linger)
	}
}

// abandon ends the session without sending anything more, or cuts short its ending.
func (s *sender) abandon(end End) {
	s.mu.Lock()
	s.queue = nil
	s.stop(end, linger)
	s.mu.Unlock()
	_ = s.raw.Close()
}

// stop records the end, and allows some time before the connection is cut. The caller holds mu.
func (s *sender) stop(end End, grace time.Duration) {
	if s.ended() {
		return
	}
	if end.Code != 0 {
		end.codeName = s.config.Codec.ErrorName(end.Code)
	}
	s.end.Store(&end)
	s.deadline = time.AfterFunc(grace, func() { _ = s.raw.Close() })
	s.signal()
}

// take swaps the queue for a buffer that has been written.
func (s *sender) take(spare []byte) (batch []byte, keepalive time.Duration, last bool) {
	if cap(spare) > keptBuffer {
		spare = nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	batch, s.queue = s.queue, spare[:0]
	s.writing = len(batch)
	return batch, s.keepalive, s.ended()
}

func (s *sender) run(conn net.Conn) {
	defer close(s.done)
	if err := s.write(conn); err != nil {
		s.awaitReader(err)
	} else if half, ok := conn.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		// Closing with unread data resets the connection, and the peer could lose the last messages.
		_, _ = io.Copy(io.Discard, conn)
	}
	_ = s.raw.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.deadline.Stop()
}

// write sends everything that was queued meanwhile in one call, until the session ends.
func (s *sender) write(conn net.Conn) error {
	idle := time.NewTimer(0)
	idle.Stop()
	defer idle.Stop()
	var batch []byte
	for {
		var keepalive time.Duration
		var last bool
		batch, keepalive, last = s.take(batch)
		if len(batch) > 0 {
			if _, err := conn.Write(batch); err != nil {
				return err
			}
			continue
		}
		if last {
			return nil
		}
		if keepalive > 0 {
			idle.Reset(keepalive)
		}
		select {
		case <-s.wake:
		case <-idle.C:
			_ = s.Send(&Keepalive{})
		}
	}
}

// awaitReader gives the reader time to end the session after a failed write:
// the peer may have said why it left, and that is the better reason.
func (s *sender) awaitReader(err error) {
	lingering := time.NewTimer(linger)
	defer lingering.Stop()
	for !s.ended() {
		select {
		case <-s.wake:
		case <-lingering.C:
			s.abandon(End{Cause: ConnectionLost, Err: err})
		}
	}
}
