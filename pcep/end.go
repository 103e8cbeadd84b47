package pcep

import (
	"errors"
	"io"
	"strings"

	"github.com/pceplab/pceplab/internal/enum"
)

// End says why a session ended, or never came up.
type End struct {
	Cause  Cause
	Reason CloseReason // of the Close that was sent or received, or 0
	Code   ErrorCode   // of the PCErr that led to the end, sent or received, or 0
	Err    error       // a *DecodeError, or the error of the connection, of TLS or of the context; or nil

	codeName string
}

// Cause is the kind of End.
type Cause uint8

// The causes.
const (
	ClosedLocally    Cause = iota + 1 // by Close, Abort or Drop
	ClosedByPeer                      // with a Close message
	ConnectionLost                    // without one
	DeadTimerExpired                  // the peer fell silent
	PeerNotReading                    // the queue of messages for it overflowed
	ProtocolError                     // the peer broke a rule
	Refused                           // this speaker did not let the session come up
	RefusedByPeer                     // the peer did not
	TLSFailed                         // either side refused the TLS handshake
)

var causeNames = enum.Names[Cause]{
	ClosedLocally: "closed locally", ClosedByPeer: "closed by the peer", ConnectionLost: "connection lost",
	DeadTimerExpired: "DeadTimer expired", PeerNotReading: "the peer does not read", ProtocolError: "protocol error",
	Refused: "refused", RefusedByPeer: "refused by the peer", TLSFailed: "TLS failed",
}

func (c Cause) String() string { return causeNames.String(c) }

func (e *End) Error() string {
	parts := []string{e.Cause.String()}
	if e.Reason > CloseNoReason && e.Cause != DeadTimerExpired {
		parts = append(parts, e.Reason.String())
	}
	if e.Code != 0 {
		parts = append(parts, strings.TrimSpace("PCErr "+e.Code.String()+" "+e.codeName))
	}
	if e.Err != nil && !errors.Is(e.Err, io.EOF) {
		parts = append(parts, e.Err.Error())
	}
	return strings.Join(parts, ": ")
}

func (e *End) Unwrap() error { return e.Err }
