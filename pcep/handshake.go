package pcep

import (
	"bufio"
	"context"
	"errors"
	"net"
	"os"
	"slices"
	"time"
)

// openWait is the OpenWait timer. KeepWait and StartTLSWait have the same length
// (RFC 5440, section 6.2, and RFC 8253, section 3.3).
const openWait = time.Minute

// readBuffer holds dozens of reports, and is small enough for thousands of sessions.
const readBuffer = 8 << 10

// Establish brings a session up over conn, which it owns from then on (RFC 5440,
// appendix A). The context bounds only this call. The error is an *End.
func Establish(ctx context.Context, conn net.Conn, config Config) (*Session, error) {
	if config.Codec == nil {
		config.Codec = NewCodec(DefaultCodePoints(), Draft11)
	}
	s := &Session{sender: sender{config: config, raw: conn, wake: make(chan struct{}, 1), done: make(chan struct{})}}
	s.in = bufio.NewReaderSize(conn, readBuffer)
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		s.abandon(End{Cause: ClosedLocally, Err: context.Cause(ctx)})
	})
	if config.TLS != nil {
		conn = s.secure()
	}
	go s.run(conn)
	h := handshake{Session: s, local: config.Open}
	h.run()
	if s.ended() {
		_ = s.drain()
	}
	if !stop() {
		<-interrupted
	}
	if s.ended() {
		return nil, s.Wait()
	}
	s.startKeepalives(h.local.Keepalive.Round(time.Second))
	return s, nil
}

// handshake is the OpenWait and KeepWait states.
type handshake struct {
	*Session
	local    Open
	deadline time.Time

	acknowledged bool // the peer has accepted local
	proposed     bool // the peer has been offered other timers
	adopted      bool // local has the timers that the peer offered
}

func (h *handshake) run() {
	h.sendOpen()
	for !h.ended() && (h.peer == nil || !h.acknowledged) {
		timeout := ErrKeepWait
		if h.peer == nil {
			timeout = ErrOpenWait
		}
		switch m := h.next(h.deadline, timeout).(type) {
		case nil:
		case *Open:
			h.judge(m)
		case *Keepalive:
			h.acknowledged = true
			if h.peer == nil && !h.proposed {
				h.refuse(ErrInvalidOpen, nil)
			}
		case *PCErr:
			h.reconsider(m)
		case *Close:
			h.abandon(End{Cause: ClosedByPeer, Reason: m.Reason})
		case *StartTLS:
			if h.config.TLS == nil && h.peer == nil {
				h.refuse(ErrTLSUnavailable, nil)
			} else {
				h.refuse(ErrLateStartTLS, nil)
			}
		default:
			h.refuse(ErrInvalidOpen, nil)
		}
	}
}

func (h *handshake) sendOpen() {
	h.deadline = time.Now().Add(openWait)
	if err := h.Send(&h.local); err != nil {
		h.finish(End{Cause: ClosedLocally, Err: err})
	}
}

// next reads a message before the session is up, or ends the session and returns nil.
func (s *Session) next(deadline time.Time, timeout ErrorCode) Message {
	data, err := s.read(max(time.Until(deadline), 1))
	_, unreadable := errors.AsType[*DecodeError](err)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		s.refuse(timeout, nil)
	case unreadable:
		s.refuse(ErrInvalidOpen, err)
	case err != nil && isTLSAlert(err):
		s.abandon(End{Cause: TLSFailed, Err: err})
	case err != nil:
		s.lost(err)
	default:
		m, problems := s.config.Codec.decode(data, nil)
		if len(problems) == 0 {
			return m
		}
		if s.config.Refused != nil {
			s.config.Refused(problems[0])
		}
		code := ErrInvalidOpen
		if MessageType(data[1]) == TypeOpen {
			code = problems[0].Code
		}
		s.refuse(code, problems[0])
	}
	return nil
}

func (s *Session) refuse(code ErrorCode, err error) {
	s.finish(End{Cause: Refused, Code: code, Err: err}, NewError(code))
}

// judge accepts the peer's Open, offers other timers, or refuses it.
func (h *handshake) judge(peer *Open) {
	h.deadline = time.Now().Add(openWait)
	hasty := peer.Keepalive != 0 && peer.Keepalive < h.config.MinKeepalive
	var code ErrorCode
	switch {
	case h.peer != nil:
		code = ErrInvalidOpen
	case hasty && h.proposed:
		code = ErrSecondOpen
	case hasty:
		h.proposed = true
		offer := NewError(ErrNegotiable)
		offer.Open = &Open{Keepalive: h.config.MinKeepalive, DeadTimer: 4 * h.config.MinKeepalive, SessionID: peer.SessionID}
		_ = h.Send(offer)
		return
	case h.config.Role == PCE && peer.zeroMSD:
		code = ErrZeroMSD // RFC 8664, section 5.1
	case h.config.Role == PCE && peer.foreignMSD:
		code = ErrInvalidOpen // RFC 9603, section 5.1
	case peer.Dataplanes != nil && !slices.ContainsFunc(peer.Dataplanes, h.local.Supports):
		code = ErrMismatchedSetupType // RFC 8408, section 3
	case h.config.Accept != nil:
		code = h.config.Accept(peer)
	}
	if code != 0 {
		h.refuse(code, nil)
		return
	}
	h.peer = peer
	_ = h.Send(&Keepalive{})
}

// reconsider takes up the timers that the peer offers, once.
func (h *handshake) reconsider(m *PCErr) {
	switch code, offer := m.Errors[0].Code, m.Open; {
	case code != ErrNegotiable:
		h.abandon(End{Cause: RefusedByPeer, Code: code})
	case offer == nil || h.adopted || offer.DeadTimer != 0 && offer.DeadTimer < offer.Keepalive:
		h.refuse(ErrBadProposal, nil)
	default:
		h.local.Keepalive, h.local.DeadTimer, h.adopted = offer.Keepalive, offer.DeadTimer, true
		h.sendOpen()
	}
}
