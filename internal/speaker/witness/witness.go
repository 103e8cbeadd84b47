// Package witness lets whoever runs an embedded speaker see the messages of its
// sessions, also under TLS. As with net/http/httptrace, the hook travels in the
// context, so the speakers export nothing for it.
package witness

import (
	"context"
	"net"
	"slices"

	"github.com/pceplab/pceplab/pcep"
)

// Witness is called for each connection of a speaker, before its first message.
type Witness func(role pcep.Role, conn net.Conn) Watcher

// Watcher sees one connection. Its methods must not block, keep the bytes or call the speaker.
type Watcher interface {
	// Sent may be given any bytes, since a speaker can be told to send them.
	Sent(data []byte)
	Received(message []byte)
	Ended()
}

type key struct{}

// With returns a context for a speaker that is to have a witness.
func With(ctx context.Context, w Witness) context.Context { return context.WithValue(ctx, key{}, w) }

// Tap joins a session to its watcher. A nil Tap does nothing. Only the session's reader calls its methods.
type Tap struct {
	watcher Watcher
	held    []byte
}

// Attach hooks the context's witness into a session's configuration. It returns nil if there is none.
func Attach(ctx context.Context, conn net.Conn, config *pcep.Config) *Tap {
	witness, ok := ctx.Value(key{}).(Witness)
	if !ok {
		return nil
	}
	t := &Tap{watcher: witness(config.Role, conn)}
	refused := config.Refused
	config.Tap = t.see
	config.Refused = func(e *pcep.DecodeError) {
		t.Release() // before the PCErr that answers it
		if refused != nil {
			refused(e)
		}
	}
	return t
}

// forSpeaker lists the messages that a session hands to its speaker.
var forSpeaker = []pcep.MessageType{
	pcep.TypePCReq, pcep.TypePCRep, pcep.TypePCNtf, pcep.TypePCErr, pcep.TypePCRpt, pcep.TypePCUpd, pcep.TypePCInitiate,
}

func (t *Tap) see(sent bool, message []byte) {
	if sent {
		t.watcher.Sent(message)
		return
	}
	t.Release()
	t.held = append(t.held, message...)
	if !slices.Contains(forSpeaker, pcep.MessageType(message[1])) {
		t.Release()
	}
}

// Release shows the watcher the message that was last received. A speaker calls
// it under its lock, so that whoever acts on the message's events finds it applied.
func (t *Tap) Release() {
	if t != nil && len(t.held) > 0 {
		t.watcher.Received(t.held)
		t.held = t.held[:0]
	}
}

// End says that the session is over, or never came up.
func (t *Tap) End() {
	if t != nil {
		t.Release()
		t.watcher.Ended()
	}
}
