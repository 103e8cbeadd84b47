package replay

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

// maxPending is how many live messages may wait for their turn in the capture.
const maxPending = 1024

// Options say how a session is played.
type Options struct {
	As        Side
	Codec     *pcep.Codec
	Addresses map[netip.Addr]netip.Addr // from the capture's to the live ones
	Ignore    []string                  // the names of objects, TLVs and fields that may differ
	Timeout   time.Duration             // for each of the live speaker's messages
	Out       io.Writer                 // receives a line for each message, and the differences
}

// Result counts the messages.
type Result struct {
	Sent, Same, Different, Missing, Extra, Unsent int
}

// Agrees reports whether the live speaker did what the captured one did.
func (r Result) Agrees() bool { return r.Different+r.Missing+r.Extra+r.Unsent == 0 }

func (r Result) String() string {
	text := fmt.Sprintf("sent %d; of the answers, %d the same, %d different, %d missing and %d extra", r.Sent, r.Same, r.Different, r.Missing, r.Extra)
	if r.Unsent > 0 {
		text += fmt.Sprintf("; %d not sent, since the connection had ended", r.Unsent)
	}
	return text
}

// spoken is a message of the other side, captured or live.
type spoken struct {
	*tree.Message
	subject string
}

type player struct {
	Options
	builder *tree.Builder
	peer    *peer
	result  Result

	ids       identifiers
	awaited   map[string]int // the captured messages still to come, by subject
	liveNames subjects
	pending   []spoken // live messages that no captured one has claimed
	ended     bool     // the live speaker will say no more
	lastHeard pcep.MessageType
	saidClose bool // a Close in return is then no news

	interval  time.Duration // of Keepalives, as the played Open promises
	keepalive <-chan time.Time
}

// Play speaks one side of s on conn, in the capture's order, and closes conn.
// It waits for each message of the other side before it goes on. The error is the context's.
func Play(ctx context.Context, conn net.Conn, s *Session, options Options) (Result, error) {
	p := &player{
		Options: options, builder: tree.NewBuilder(options.Codec), peer: newPeer(ctx, conn, options.Timeout),
		ids: identifiers{}, awaited: map[string]int{}, liveNames: subjects{},
	}
	defer p.peer.close()
	messages := p.withoutShutdown(p.withHandshake(s.Messages))
	topics, names := make([]string, len(messages)), subjects{}
	for i, m := range messages {
		messages[i].Data = readdress(p.builder.Build(m.Data), p.Addresses)
		if m.From != p.As {
			topics[i] = names.of(p.builder.Build(messages[i].Data))
			p.awaited[topics[i]]++
		}
	}
	for i, m := range messages {
		if m.From == p.As {
			p.say(ctx, m)
		} else {
			p.await(ctx, m, topics[i])
		}
		if ctx.Err() != nil {
			return p.result, ctx.Err()
		}
	}
	// What the last messages provoke may be just what is new.
	p.listen(ctx, min(p.Timeout, time.Second), func() bool { return false })
	for _, m := range p.pending {
		p.extra(m)
	}
	p.checkHangUp()
	return p.result, ctx.Err()
}

func (p *player) print(verdict, what string, m Message, detail string) {
	if m.Packet > 0 {
		what += fmt.Sprintf(", packet %d", m.Packet)
	}
	fmt.Fprintf(p.Out, "%-9s %s\n%s", verdict, what, detail)
}

func (p *player) say(ctx context.Context, m Message) {
	p.listen(ctx, m.Pause, func() bool { return false })
	data := p.ids.apply(m.Data)
	what := p.builder.Build(data).Type
	if p.ended || p.peer.send(data) != nil {
		p.result.Unsent++
		p.print("not sent", what, m, "")
		return
	}
	p.result.Sent++
	p.print("sent", what, m, "")
	const keepaliveAt = 2*pcep.HeaderLength + 1 // RFC 5440, section 7.3
	switch kind := typeOf(data); {
	case kind == pcep.TypeOpen && len(data) > keepaliveAt:
		p.interval = time.Duration(data[keepaliveAt]) * time.Second
	case kind == pcep.TypeKeepalive:
		p.keepalive = time.Tick(p.interval) // nil for 0
	case kind == pcep.TypeClose:
		p.saidClose = true
	}
}

func (p *player) await(ctx context.Context, m Message, subject string) {
	captured := p.builder.Build(m.Data)
	p.awaited[subject]--
	find := func() int {
		return slices.IndexFunc(p.pending, func(live spoken) bool { return live.subject == subject })
	}
	p.listen(ctx, m.Pause+p.Timeout, func() bool { return find() >= 0 })
	i := find()
	if i < 0 { // the same kind of message about something else says more than nothing
		i = slices.IndexFunc(p.pending, func(live spoken) bool { return live.Type == captured.Type && p.awaited[live.subject] == 0 })
	}
	if i < 0 {
		p.result.Missing++
		p.print("MISSING", captured.Type, m, captured.Text())
		return
	}
	live := p.pending[i]
	p.pending = slices.Delete(p.pending, i, i+1)
	if bytes.Equal(m.Data, bare(pcep.TypeOpen)) {
		p.print("received", captured.Type, m, "")
		return
	}
	p.ids.learn(m.Data, live.Data, m.From)
	if text := difference(p.builder.Build(p.ids.apply(m.Data)), live.Message, p.Ignore); text != "" {
		p.result.Different++
		p.print("DIFFERENT", captured.Type, m, text)
		return
	}
	p.result.Same++
	p.print("same", captured.Type, m, "")
}

func (p *player) extra(live spoken) {
	if kind := typeOf(live.Data); kind != pcep.TypeKeepalive && (kind != pcep.TypeClose || !p.saidClose) {
		p.result.Extra++
		p.print("EXTRA", live.Type, Message{}, live.Text())
	}
}

// listen takes the live speaker's messages for a while, or until it has had enough.
func (p *player) listen(ctx context.Context, wait time.Duration, enough func() bool) {
	for timeout := time.After(wait); wait > 0 && !p.ended && !enough(); {
		select {
		case data, open := <-p.peer.messages:
			p.ended = !open
			if open {
				m := p.builder.Build(data)
				p.lastHeard = typeOf(data)
				p.pending = append(p.pending, spoken{m, p.liveNames.of(m)})
			}
			if len(p.pending) > maxPending {
				p.extra(p.pending[0])
				p.pending = slices.Delete(p.pending, 0, 1)
			}
		case <-p.keepalive:
			_ = p.peer.send(bare(pcep.TypeKeepalive)) // the next message will find the connection gone
		case <-timeout:
			return
		case <-ctx.Done():
			return
		}
	}
}
