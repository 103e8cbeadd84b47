// Package replay plays one side of a captured PCEP session against a live
// speaker, and compares that speaker's messages with the captured ones.
//
// It opens no connection, so nothing in a capture can choose whom it talks to.
package replay

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/pcep"
)

// Side is one end of a session.
type Side uint8

// The sides.
const (
	PCC Side = iota
	PCE
)

var sideNames = enum.Names[Side]{PCC: "pcc", PCE: "pce"}

func (s Side) String() string { return sideNames.String(s) }

// UnmarshalText reads pcc or pce.
func (s *Side) UnmarshalText(text []byte) error { return sideNames.Parse(s, text) }

func (s Side) other() Side { return 1 - s }

// Session is what two speakers said to each other.
type Session struct {
	PCC      netip.Addr // its address, if that is known
	Messages []Message
}

// Message is one message, which need not be well-formed.
type Message struct {
	From   Side
	Pause  time.Duration // since the message before it
	Data   []byte
	Packet int // in the capture; 0 if it is from none
}

// typeOf is 0 for bytes that have no PCEP header.
func typeOf(data []byte) pcep.MessageType {
	if _, err := pcep.MessageLength(data); err != nil {
		return 0
	}
	return pcep.MessageType(data[1])
}

var (
	written = regexp.MustCompile(`^(pcc|pce)(?: \+(\S+))?:`)
	filler  = regexp.MustCompile(`#.*|\s+`)
)

// IsWritten reports whether a text is meant for ParseMessage.
func IsWritten(text string) bool { return written.MatchString(text) }

// ParseMessage reads a message as a scenario has it: "pcc: HEX", or "pce +1.5s: HEX"
// with a pause. Comments run from # to the end of a line.
func ParseMessage(text string) (m Message, err error) {
	head := written.FindStringSubmatch(text)
	if head == nil {
		return m, fmt.Errorf("%.20q does not begin with pcc or pce and a colon", text)
	}
	if err := m.From.UnmarshalText([]byte(head[1])); err != nil {
		return m, err
	}
	if head[2] != "" {
		if m.Pause, err = time.ParseDuration(head[2]); err != nil {
			return m, err
		}
	}
	m.Data, err = hex.DecodeString(filler.ReplaceAllString(text[len(head[0]):], ""))
	if err != nil || len(m.Data) == 0 {
		return m, fmt.Errorf("what follows %s is not one or more bytes in hexadecimal", head[0])
	}
	return m, nil
}

// write is the reverse of ParseMessage.
func (m Message) write(comment string) string {
	var b strings.Builder
	b.WriteString(m.From.String())
	if m.Pause > 0 {
		fmt.Fprintf(&b, " +%v", m.Pause)
	}
	b.WriteString(":")
	separator := " "
	for line := range strings.Lines(comment) {
		b.WriteString(separator + "# " + strings.TrimRight(line, " \n"))
		separator = "\n"
	}
	const word, line = 4, 32
	for i := 0; i < len(m.Data); i += word {
		separator = " "
		if i%line == 0 {
			separator = "\n"
		}
		b.WriteString(separator + hex.EncodeToString(m.Data[i:min(i+word, len(m.Data))]))
	}
	return b.String()
}
