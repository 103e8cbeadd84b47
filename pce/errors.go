package pce

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/pcep"
)

// ErrNoSession says that the PCC that a call needs is not connected.
var ErrNoSession = errors.New("there is no session")

func noSession(peer string) error { return fmt.Errorf("%w with %s", ErrNoSession, peer) }

func noLSP(name string) error { return fmt.Errorf("there is no LSP named %q", name) }

func notDelegated(peer, name string) error {
	return fmt.Errorf("%s has not delegated LSP %q", peer, name)
}

// RefusedError is a PCC's refusal to create, change or remove an LSP.
type RefusedError struct {
	LSP, Peer string
	Code      pcep.ErrorCode // of its PCErr, or 0
	LSPError  pcep.LSPError  // the LSP-ERROR-CODE of its report, or 0

	reason string
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("%s refused LSP %q: %s", e.Peer, e.LSP, e.reason)
}

// refusedWith is the outcome of a request that the peer answered with a PCErr.
func (s *session) refusedWith(lsp string, code pcep.ErrorCode) error {
	reason := fmt.Sprintf("PCErr %v, %s", code, s.server.codec.ErrorName(code))
	return &RefusedError{LSP: lsp, Peer: s.name, Code: code, reason: reason}
}

// cutShort is the outcome of a request that was unanswered when the session ended.
func (s *session) cutShort(lsp string, cause error) error {
	if end, ok := errors.AsType[*pcep.End](cause); ok && end.Code != 0 && end.Cause == pcep.ClosedByPeer {
		return s.refusedWith(lsp, end.Code)
	}
	return fmt.Errorf("the session with %s ended before it answered for LSP %q: %w", s.name, lsp, cause)
}
