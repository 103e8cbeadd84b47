package verdict

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/netip"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/netstate"
	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// Checker judges the PCEP in a file.
type Checker struct {
	Codec    *pcep.Codec          // nil takes each speaker's from the topology, or the default one
	Topology *topologies.Topology // nil leaves paths unjudged
	Options  source.Options
	JSON     bool
	Out      io.Writer
	Notes    io.Writer
}

// Result is what a file held.
type Result struct {
	observe.Totals
	Counts
}

// line is a line of `check --json`.
type line struct {
	Peer string `json:"peer"`
	At   string `json:"at"`
	LSP  string `json:"lsp,omitempty"`
	events.Deviation
}

// Check prints each deviation. If the file cannot be read to its end, the result is of the part before that.
func (c *Checker) Check(in io.Reader) (Result, error) {
	var tally Tally
	var writeErr error
	config := observe.Config{Identify: c.identify, Events: func(e events.Event) {
		tally.Add(e)
		writeErr = cmp.Or(writeErr, c.print(e))
	}}
	if c.Topology != nil {
		config.Network = netstate.New(c.Topology)
	}
	observer := observe.New(config)
	totals, err := observer.Read(in, c.Options)
	observer.Close()
	return Result{totals, tally.Counts()}, cmp.Or(err, writeErr)
}

func (c *Checker) print(e events.Event) (err error) {
	switch body := e.Body.(type) {
	case events.Warning:
		fmt.Fprintf(c.Notes, "note: the session of %s with %s runs over TLS, so it cannot be judged\n", e.Peer, e.At)
	case events.Deviation:
		if c.JSON {
			return json.NewEncoder(c.Out).Encode(line{e.Peer, e.At, e.LSP, body})
		}
		place := fmt.Sprint("packet ", body.Packet)
		if body.Packet == 0 && body.Offset != nil {
			place = fmt.Sprint("byte ", *body.Offset)
		}
		if body.Message != "" {
			place += ", " + body.Message
		}
		_, err = fmt.Fprintf(c.Out, "%s: %s\n", place, printable.Line(observe.Describe(e.Peer, e.LSP, body)))
	}
	return err
}

// identify names a speaker after its node, or else by its address.
func (c *Checker) identify(role pcep.Role, address netip.Addr) *observe.Speaker {
	s := &observe.Speaker{Name: "the sender"}
	if address.IsValid() {
		s.Name = address.String()
	}
	settings := topologies.Speaker{CodePoints: pcep.DefaultCodePoints()}
	if t := c.Topology; t != nil {
		settings = t.PCE.Speaker
		if node := t.NodeAt(address); node != nil && role == pcep.PCC {
			s.Name, s.Node, settings = node.Name, node, node.Speaker
		} else if pce, found := management.PCEAt(t, address); found {
			s.Name, settings = pce.Name, pce.Settings.Speaker
		}
	}
	s.Codec = cmp.Or(c.Codec, pcep.NewCodec(settings.CodePoints, settings.Dialect))
	return s
}

func (r Result) String() string {
	text := fmt.Sprintf("%v in %s", r.Counts, Plural(r.Messages, "message"))
	if r.Sessions > 0 {
		text += " of " + Plural(r.Sessions, "session")
	}
	if r.Partial > 0 {
		text += fmt.Sprintf("; the capture lacks a part of %d of them, where fewer rules apply", r.Partial)
	}
	return text
}
