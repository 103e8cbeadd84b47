// Package decode prints the PCEP in a file. Package source finds the messages,
// and package tree takes them apart.
package decode

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

// Printer says how and where to print.
type Printer struct {
	Codec   *pcep.Codec
	Options source.Options
	JSON    bool
	Out     io.Writer
	Notes   io.Writer // for remarks about the input, which are not messages
}

// Totals counts what was printed.
type Totals struct {
	Messages  int
	Malformed int // of those
}

// Print goes on past bad messages, and fails only if the input cannot be read further.
func (p *Printer) Print(in io.Reader) (totals Totals, err error) {
	builder := tree.NewBuilder(p.Codec)
	for r, err := range source.Read(in, p.Options) {
		if err != nil {
			return totals, err
		}
		if r.Data == nil {
			fmt.Fprintf(p.Notes, "note: %s: %s\n", place(r), r.Note)
			continue
		}
		m := builder.Build(r.Data)
		totals.Messages++
		if m.Malformed() {
			totals.Malformed++
		}
		if p.JSON {
			err = json.NewEncoder(p.Out).Encode(newLine(r, m))
		} else {
			_, err = fmt.Fprintf(p.Out, "%s, %d bytes, %s\n%s", m.Type, len(r.Data), place(r), m.Text())
		}
		if err != nil {
			return totals, err
		}
	}
	return totals, nil
}

func place(r source.Record) string {
	switch {
	case r.Packet == 0:
		return fmt.Sprintf("byte %d", r.Offset)
	case !r.Source.IsValid():
		return fmt.Sprintf("packet %d", r.Packet)
	}
	return fmt.Sprintf("packet %d, %s, %v > %v", r.Packet, r.Time.UTC().Format("2006-01-02 15:04:05.000000"), r.Source, r.Destination)
}

type line struct {
	Type        string         `json:"type"`
	Packet      int            `json:"packet,omitzero"`
	Time        string         `json:"time,omitzero"`
	Source      netip.AddrPort `json:"source,omitzero"`
	Destination netip.AddrPort `json:"destination,omitzero"`
	Offset      int64          `json:"offset"`
	Length      int            `json:"length"`
	Flags       uint8          `json:"flags,omitzero"`
	Objects     []tree.Node    `json:"objects"`
	Tolerated   []tolerance    `json:"tolerated,omitempty"`
	Errors      []problem      `json:"errors,omitempty"`
	Hex         string         `json:"hex"`
}

type tolerance struct {
	Offset int    `json:"offset"`
	Text   string `json:"text"`
}

type problem struct {
	Offset int    `json:"offset"`
	Rule   string `json:"rule"`
	PCErr  string `json:"pcerr,omitempty"`
}

// Line returns what Print writes for one message in JSON.
func Line(m *tree.Message) ([]byte, error) {
	return json.Marshal(newLine(source.Record{Data: m.Data}, m))
}

func newLine(r source.Record, m *tree.Message) line {
	l := line{
		Type: m.Type, Packet: r.Packet, Source: r.Source, Destination: r.Destination, Offset: r.Offset, Length: len(r.Data),
		Flags: m.Flags, Objects: append([]tree.Node{}, m.Objects...), Hex: hex.EncodeToString(r.Data),
	}
	if !r.Time.IsZero() {
		l.Time = r.Time.UTC().Format(time.RFC3339Nano)
	}
	for _, t := range m.Tolerated {
		l.Tolerated = append(l.Tolerated, tolerance{Offset: t.Offset, Text: t.Text})
	}
	for _, p := range m.Problems {
		e := problem{Offset: p.Offset, Rule: p.Rule}
		if p.Code != 0 {
			e.PCErr = p.Code.String()
		}
		l.Errors = append(l.Errors, e)
	}
	return l
}
