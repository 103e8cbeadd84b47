package pcep

import (
	"bufio"
	"crypto/tls"
	"errors"
	"net"
	"time"
)

// StartTLS asks to secure the connection, before any other message (RFC 8253, section 3.3).
type StartTLS struct{}

// MessageType returns TypeStartTLS.
func (*StartTLS) MessageType() MessageType { return TypeStartTLS }

func (*StartTLS) encode(*encoder) {}

// secure exchanges StartTLS and shakes hands. It returns the connection to go
// on with, or, having ended the session, the one for its last messages.
func (s *Session) secure() net.Conn {
	deadline := time.Now().Add(openWait)
	if s.config.Role == PCC && !s.sendStartTLS(deadline) {
		return s.raw
	}
	switch m := s.next(deadline, ErrStartTLSWait).(type) {
	case nil, *StartTLS:
	case *PCErr:
		s.abandon(End{Cause: RefusedByPeer, Code: m.Errors[0].Code})
	case *Open:
		s.refuse(ErrInvalidOpen, errors.New("the peer does not use TLS"))
	default:
		s.refuse(ErrNotStartTLS, nil)
	}
	if s.ended() || s.config.Role == PCE && !s.sendStartTLS(deadline) {
		return s.raw
	}
	conn := s.config.tlsOver(bufferedConn{s.raw, s.in})
	_ = s.raw.SetDeadline(time.Now().Add(openWait))
	if err := conn.Handshake(); err != nil {
		s.finish(End{Cause: TLSFailed, Err: err}) // not at once, or a reset could overtake the alert
		return s.raw
	}
	_ = s.raw.SetDeadline(time.Time{})
	s.in = bufio.NewReaderSize(conn, readBuffer)
	return conn
}

// sendStartTLS writes directly, since the sender starts only once it is known what it writes to.
func (s *Session) sendStartTLS(deadline time.Time) bool {
	message, _ := s.config.Codec.Append(nil, &StartTLS{})
	s.tap(true, message)
	_ = s.raw.SetWriteDeadline(deadline)
	_, err := s.raw.Write(message)
	if err != nil {
		s.abandon(End{Cause: ConnectionLost, Err: err})
	}
	_ = s.raw.SetWriteDeadline(time.Time{})
	return err == nil
}

// tlsOver applies RFC 8253, section 3.4: TLS 1.2 or later, and both sides authenticated.
func (c *Config) tlsOver(conn net.Conn) *tls.Conn {
	config := c.TLS.Clone()
	config.MinVersion = max(config.MinVersion, tls.VersionTLS12)
	if c.Role == PCC {
		return tls.Client(conn, config)
	}
	if config.ClientAuth == tls.NoClientCert {
		config.ClientAuth = tls.RequireAndVerifyClientCert
	}
	return tls.Server(conn, config)
}

// isTLSAlert recognises the peer's refusal, which in TLS 1.3 a client learns of only at its first read.
func isTLSAlert(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	return ok && op.Op == "remote error"
}

// bufferedConn keeps the bytes of a TLS handshake that arrived together with StartTLS.
type bufferedConn struct {
	net.Conn
	in *bufio.Reader
}

func (c bufferedConn) Read(b []byte) (int, error) { return c.in.Read(b) }
