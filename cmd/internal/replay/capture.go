package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/pcep"
)

// The limits of what is read.
const (
	maxSessions = 100_000
	maxMessages = 100_000
	maxBytes    = 64 << 20

	// A pause gives the peer time to act, for which hours of a quiet session are not needed.
	maxPause = 2 * time.Second
)

// connection is one session of a capture. Its first end is the first to be heard.
type connection struct {
	ends     [2]netip.AddrPort
	heard    [2]bool
	messages int
	records  []source.Record // only of the session that was asked for
	bytes    int
}

// Read takes a session from a capture, by its number from 1. With 0 there must be only one.
// The notes say what is amiss with it.
func Read(ctx context.Context, r io.Reader, options source.Options, number int) (s *Session, notes []string, err error) {
	var all []*connection
	latest := map[[2]netip.AddrPort]*connection{}
	for record, err := range source.Read(r, options) {
		if err != nil {
			if len(all) == 0 {
				return nil, nil, err
			}
			notes = append(notes, "the rest cannot be read: "+err.Error())
			break
		}
		if ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		if record.Data != nil && !record.Source.IsValid() {
			return nil, nil, errors.New("it is not a pcap or pcapng capture, and only those say who sent each message")
		}
		key := [2]netip.AddrPort{record.Source, record.Destination}
		slices.SortFunc(key[:], netip.AddrPort.Compare)
		c := latest[key]
		if record.Data != nil && (c == nil || c.endedBefore(record)) {
			if len(all) == maxSessions {
				return nil, nil, fmt.Errorf("it holds more than %d sessions; cut one out with tshark", maxSessions)
			}
			c = &connection{ends: [2]netip.AddrPort{record.Source, record.Destination}}
			latest[key], all = c, append(all, c)
		}
		chosen := len(all) >= max(number, 1) && c == all[max(number, 1)-1]
		if err := c.add(record, chosen); err != nil {
			return nil, nil, err
		}
	}
	c, err := choose(all, number)
	if err != nil {
		return nil, nil, err
	}
	s, more, err := c.session()
	return s, append(notes, more...), err
}

func (c *connection) end(r source.Record) int { return slices.Index(c.ends[:], r.Source) }

// endedBefore tells a new connection between the same ports, which speakers that call from port 4189 make.
func (c *connection) endedBefore(r source.Record) bool {
	return c.heard[c.end(r)] && r.Offset == 0 && typeOf(r.Data) == pcep.TypeOpen
}

func (c *connection) add(r source.Record, keep bool) error {
	if r.Data != nil {
		c.heard[c.end(r)] = true
		c.messages++
	}
	if !keep {
		return nil
	}
	c.records, c.bytes = append(c.records, r), c.bytes+len(r.Data)
	if len(c.records) > maxMessages || c.bytes > maxBytes {
		return fmt.Errorf("the session has more than %d messages or %d MiB; cut the capture with editcap", maxMessages, maxBytes>>20)
	}
	return nil
}

func choose(all []*connection, number int) (*connection, error) {
	switch {
	case len(all) == 0:
		return nil, errors.New("it holds no PCEP message; if the capture has it on another port, give --port")
	case number == 0 && len(all) == 1:
		return all[0], nil
	case number >= 1 && number <= len(all):
		return all[number-1], nil
	}
	const listed = 20
	var list strings.Builder
	for i, c := range all[:min(len(all), listed)] {
		fmt.Fprintf(&list, "\n  %d: %v and %v, %d messages", i+1, c.ends[0], c.ends[1], c.messages)
	}
	return nil, fmt.Errorf("choose a session with --session, from 1 to %d:%s", len(all), list.String())
}

// senders has the messages that only one side sends.
var senders = map[pcep.MessageType]Side{
	pcep.TypePCReq: PCC, pcep.TypePCRpt: PCC, pcep.TypePCRep: PCE, pcep.TypePCUpd: PCE, pcep.TypePCInitiate: PCE,
}

// firstSide finds the side of the first end: by what was said, or else by the ports.
func (c *connection) firstSide() Side {
	for _, r := range c.records {
		if side, ok := senders[typeOf(r.Data)]; ok && c.end(r) == 0 {
			return side
		} else if ok {
			return side.other()
		}
	}
	if first, second := c.ends[0].Port(), c.ends[1].Port(); second != pcep.Port && (first == pcep.Port || first < second) {
		return PCE
	}
	return PCC
}

func (c *connection) session() (s *Session, notes []string, err error) {
	sides := [2]Side{c.firstSide(), c.firstSide().other()}
	s = &Session{PCC: c.ends[slices.Index(sides[:], PCC)].Addr()}
	var alive [2]bool
	var last time.Time
	for _, r := range c.records {
		if r.Data == nil {
			notes = append(notes, fmt.Sprintf("packet %d: %s", r.Packet, r.Note))
			continue
		}
		switch typeOf(r.Data) {
		case pcep.TypeStartTLS:
			return nil, nil, errors.New("the session runs over TLS, so its messages cannot be read")
		case pcep.TypeKeepalive:
			// The first accepts the Open. The player sends the others by its own clock.
			if alive[c.end(r)] {
				continue
			}
			alive[c.end(r)] = true
		}
		m := Message{From: sides[c.end(r)], Data: r.Data, Packet: r.Packet}
		if !last.IsZero() {
			m.Pause = min(max(r.Time.Sub(last), 0), maxPause).Truncate(10 * time.Millisecond)
		}
		s.Messages, last = append(s.Messages, m), r.Time
	}
	return s, notes, nil
}
