package pcep

import (
	"bufio"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"os"
	"time"
)

// Role is a speaker's side of a session.
type Role uint8

// The roles.
const (
	PCC Role = iota
	PCE
)

// Config describes one side of a session.
type Config struct {
	Codec *Codec // nil for draft-11 with the default code points
	Role  Role
	Open  Open

	// Accept judges the peer's Open. It returns 0, or the error to refuse it
	// with, such as ErrSecondSession. It is called at most once. Nil accepts all.
	Accept func(peer *Open) ErrorCode

	// MinKeepalive is the shortest Keepalive that the peer may have. One
	// that asks for less is offered this instead (RFC 5440, section 6.2).
	MinKeepalive time.Duration

	// TLS makes the session PCEPS (RFC 8253), with no fallback to plain text. The
	// PCC is the client. A PCE whose ClientAuth is not set requires a valid certificate.
	TLS *tls.Config

	// Refused is told of each fault in a received message that the session
	// answers by itself. It runs within Establish or Receive.
	Refused func(*DecodeError)

	// Tap sees the bytes of each message as it is queued or read, and a header that
	// cannot be read. It must not keep them, block or call the session, and may be called concurrently.
	Tap func(sent bool, message []byte)

	// ReuseReports lets Receive write each PCRpt and its Reports over the last.
	// What the old reports pointed to is left alone.
	ReuseReports bool

	queueLimit int // how many bytes may wait for the peer to read them; 0 means defaultQueueLimit
}

// Session is an established PCEP session. One goroutine calls Receive until it
// fails; the other methods are safe for concurrent use.
type Session struct {
	spare PCRpt // for Config.ReuseReports; only Receive touches it

	sender
	peer *Open

	in     *bufio.Reader
	blamed ErrorCode // the last message's error, if it was a PCErr

	unknownMessages, unknownRequests strikes
}

// maxUnknown messages in a minute end the session, and so do as many unknown
// requests or replies (RFC 5440, sections 6.9 and 7.4.2).
const maxUnknown = 5

// strikes are the times of the latest faults of one kind, oldest first.
type strikes [maxUnknown - 1]time.Time

// Peer returns the peer's Open, which must not be changed.
func (s *Session) Peer() *Open { return s.peer }

// Codec returns the session's codec.
func (s *Session) Codec() *Codec { return s.config.Codec }

// RemoteAddr returns the peer's end of the connection.
func (s *Session) RemoteAddr() net.Addr { return s.raw.RemoteAddr() }

// Receive returns the next PCReq, PCRep, PCNtf, PCErr, PCRpt, PCUpd or
// PCInitiate. It deals with all other messages itself, and answers those that
// break the grammar. The error is an *End; by then the connection is closed
// and the session's goroutine has ended.
func (s *Session) Receive() (Message, error) {
	for !s.ended() {
		data, err := s.read(s.deadTimer())
		if errors.Is(err, os.ErrDeadlineExceeded) {
			s.finish(End{Cause: DeadTimerExpired, Reason: CloseDeadTimer}, &Close{CloseDeadTimer})
		} else if bad, ok := errors.AsType[*DecodeError](err); ok {
			s.answer(bad)
		} else if err != nil {
			s.lost(err)
		} else if m := s.handle(data); m != nil && !s.ended() {
			return m, nil
		}
	}
	return nil, s.drain()
}

// deadTimer is the peer's, which counts only if it sends Keepalives (RFC 5440, section 7.3).
func (s *Session) deadTimer() time.Duration {
	if s.peer.Keepalive == 0 {
		return 0
	}
	return s.peer.DeadTimer
}

// read returns one message, which is valid until the next call. The timeout
// starts only now, so that an owner who is slow to call does not blame the peer.
func (s *Session) read(timeout time.Duration) ([]byte, error) {
	if buffered, _ := s.in.Peek(s.in.Buffered()); len(buffered) < HeaderLength || len(buffered) < int(be.Uint16(buffered[2:])) {
		var deadline time.Time
		if timeout != 0 {
			deadline = time.Now().Add(timeout)
		}
		_ = s.raw.SetReadDeadline(deadline) // if the connection is gone, reading says why
	}
	data, err := readMessage(s.in)
	if err == nil {
		s.tap(false, data)
	} else if _, unreadable := errors.AsType[*DecodeError](err); unreadable {
		header, _ := s.in.Peek(HeaderLength) // reading has left it there
		s.tap(false, header)
	}
	return data, err
}

func readMessage(in *bufio.Reader) ([]byte, error) {
	header, err := in.Peek(HeaderLength)
	if err != nil {
		return nil, err
	}
	n, err := MessageLength(header)
	if err != nil {
		return nil, err
	}
	if n > in.Size() {
		data := make([]byte, n)
		_, err = io.ReadFull(in, data)
		return data, err
	}
	data, err := in.Peek(n)
	if err == nil {
		_, err = in.Discard(n)
	}
	return data, err
}

// handle returns the message if it is for the owner.
func (s *Session) handle(data []byte) Message {
	var spare *PCRpt
	if s.config.ReuseReports {
		if cap(s.spare.Reports) > 1 { // the room that a long message took is not kept
			s.spare.Reports = nil
		}
		spare = &s.spare
	}
	m, problems := s.config.Codec.decode(data, spare)
	for _, p := range problems {
		s.answer(p)
	}
	blamed := s.blamed
	s.blamed = 0
	switch m := m.(type) {
	case *Keepalive:
	case *Close:
		s.abandon(End{Cause: ClosedByPeer, Reason: m.Reason, Code: blamed})
	case *Open:
		_ = s.Send(NewError(ErrSecondSession))
	case *StartTLS:
		s.finish(End{Cause: ProtocolError, Code: ErrLateStartTLS}, NewError(ErrLateStartTLS))
	case *Frame:
		s.strike(&s.unknownMessages, NewError(ErrCapabilityNotSupported), CloseUnknownMessages)
	case *PCErr:
		s.blamed = m.Errors[0].Code
		return m
	default:
		return m
	}
	return nil
}

func (s *Session) answer(p *DecodeError) {
	if s.config.Refused != nil {
		s.config.Refused(p)
	}
	if p.Code == ErrUnknownRequest {
		s.strike(&s.unknownRequests, p.Answer(), CloseUnknownRequests)
		return
	}
	if !p.Fatal {
		_ = s.Send(p.Answer()) // if it fails the session has ended, which Receive sees
		return
	}
	reason := CloseNoReason
	if p.Code == ErrMalformedObject {
		reason = CloseMalformed
	}
	s.finish(End{Cause: ProtocolError, Reason: reason, Code: p.Code, Err: p}, p.Answer(), &Close{reason})
}

// UnknownReply answers a reply to a request that is not outstanding. Five in a
// minute end the session. It is for the goroutine that calls Receive.
func (s *Session) UnknownReply(id uint32) {
	s.strike(&s.unknownRequests, NewError(ErrUnknownRequest).ForRequest(id), CloseUnknownRequests)
}

// strike answers a fault, and ends the session if it is one too many.
func (s *Session) strike(earlier *strikes, answer *PCErr, reason CloseReason) {
	now := time.Now()
	if now.Sub(earlier[0]) < time.Minute {
		s.finish(End{Cause: ProtocolError, Reason: reason}, answer, &Close{reason})
		return
	}
	earlier[copy(earlier[:], earlier[1:])] = now
	_ = s.Send(answer)
}

// lost ends the session after a failed read. A peer that only closed its own direction still gets its answers.
func (s *Session) lost(err error) {
	end := End{Cause: ConnectionLost, Code: s.blamed, Err: err}
	if errors.Is(err, io.EOF) {
		s.finish(end)
	} else {
		s.abandon(end)
	}
}

// drain keeps reading until the connection is closed, so that a peer that is
// flushing its own last messages is not held up.
func (s *Session) drain() *End {
	_, _ = io.Copy(io.Discard, s.in)
	return s.Wait()
}

// Close sends what is queued and a Close, and ends the session. It does not block.
func (s *Session) Close(reason CloseReason) {
	s.finish(End{Cause: ClosedLocally, Reason: reason}, &Close{reason})
}

// Abort is Close with a PCErr just before it.
func (s *Session) Abort(m *PCErr) {
	end := End{Cause: ClosedLocally, Reason: CloseNoReason}
	if len(m.Errors) > 0 {
		end.Code = m.Errors[0].Code
	}
	s.finish(end, m, &Close{CloseNoReason})
}

// Drop closes the connection at once and without a word, as a crash would.
func (s *Session) Drop() { s.abandon(End{Cause: ClosedLocally}) }

// Wait returns once the session has ended and has released its connection and its goroutine.
func (s *Session) Wait() *End {
	<-s.done
	return s.end.Load()
}
