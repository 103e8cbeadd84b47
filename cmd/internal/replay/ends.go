package replay

import (
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// bare is a message without objects. A bare Open of the other side stands for any Open.
func bare(kind pcep.MessageType) []byte {
	const version = 1 << 5
	return []byte{version, byte(kind), 0, pcep.HeaderLength}
}

// withHandshake returns a copy of the messages. If the capture began after the
// session did, a handshake goes first, in which the played side announces everything.
func (p *player) withHandshake(messages []Message) []Message {
	if slices.ContainsFunc(messages, func(m Message) bool { return m.From == p.As && typeOf(m.Data) == pcep.TypeOpen }) {
		return slices.Clone(messages)
	}
	fmt.Fprintf(p.Out, "note: the capture lacks the Open of the %v, so one is made up\n", p.As)
	open := &pcep.Open{
		Keepalive: 30 * time.Second, DeadTimer: 120 * time.Second, Stateful: true, Update: true, Initiate: true,
		Dataplanes: []te.Dataplane{te.MPLSTE, te.SRMPLS, te.SRv6}, Measure: pm.AllCapabilities(),
	}
	data, _ := p.Codec.Append(nil, open) // it is valid whatever the codec
	handshake := []Message{
		{From: p.As, Data: data}, {From: p.As.other(), Data: bare(pcep.TypeOpen)},
		{From: p.As, Data: bare(pcep.TypeKeepalive)}, {From: p.As.other(), Data: bare(pcep.TypeKeepalive)},
	}
	return append(handshake, slices.DeleteFunc(slices.Clone(messages), func(m Message) bool {
		return typeOf(m.Data) == pcep.TypeOpen || typeOf(m.Data) == pcep.TypeKeepalive
	})...)
}

// withoutShutdown takes out a Close of the other side that answers nothing: it gives
// no reason, and it came out of the blue or crossed the played side's own.
// Somebody stopped that speaker, and nobody will stop the live one.
func (p *player) withoutShutdown(messages []Message) []Message {
	closeFrom := func(side Side) int {
		return slices.IndexFunc(messages, func(m Message) bool { return m.From == side && typeOf(m.Data) == pcep.TypeClose })
	}
	i := closeFrom(p.As.other())
	if i < 0 {
		return messages
	}
	const reasonAt = 2*pcep.HeaderLength + 3 // RFC 5440, section 7.17
	m := messages[i]
	unexplained := len(m.Data) > reasonAt && m.Data[reasonAt] == byte(pcep.CloseNoReason)
	if unexplained && (m.Pause >= time.Second || closeFrom(p.As) >= 0) {
		if i+1 < len(messages) {
			messages[i+1].Pause += m.Pause
		}
		return slices.Delete(messages, i, i+1)
	}
	return messages
}

// checkHangUp reports a live speaker that has left without a word, as one that crashes does.
// After a Close, or a PCErr that refuses a session, leaving is in order.
func (p *player) checkHangUp() {
	if p.ended && !p.saidClose && p.lastHeard != pcep.TypeClose && p.lastHeard != pcep.TypePCErr {
		p.result.Extra++
		p.print("EXTRA", "end of the connection", Message{}, "")
	}
}
