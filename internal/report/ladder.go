package report

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

// decodedBytes is how much PCEP a report decodes in full. The text is about
// five times as large, and takes most of the time of writing a long run.
const decodedBytes = 600 << 10

// ladder is the PCEP of a run, as page/run/ladder.js reads it.
type ladder struct {
	Speakers []*speaker `json:"speakers"`
	Rungs    []rung     `json:"rungs"`
	Note     string     `json:"note"`
}

// rung is a message, or a note about the bytes of a connection. Its keys are
// short because there may be a hundred thousand.
type rung struct {
	T       int64  `json:"t"` // in microseconds
	From    int    `json:"a"`
	To      int    `json:"b"`
	Type    string `json:"k"`
	Summary string `json:"s,omitempty"`
	Text    string `json:"x,omitempty"`

	data    []byte // nil once it is decoded
	routine bool
}

func ladderOf(run Run) ladder {
	l := ladder{Rungs: []rung{}}
	known := speakers{topology: run.Topology, list: []*speaker{}, at: map[netip.Addr]*speaker{}}
	if len(run.Capture) > 0 {
		for record, err := range source.Read(bytes.NewReader(run.Capture), source.Options{}) {
			if err != nil {
				l.Note = "The report holds only the first part of the capture; the rest is in capture.pcapng."
			} else if record.Source.IsValid() {
				from, to := known.find(record.Source.Addr()), known.find(record.Destination.Addr())
				l.Rungs = append(l.Rungs, rungOf(record, run.Start, from, to))
			}
		}
	}
	l.Speakers = known.list
	l.decode()
	return l
}

func rungOf(record source.Record, start time.Time, from, to *speaker) rung {
	r := rung{T: record.Time.Sub(start).Microseconds(), From: from.index, To: to.index, data: record.Data}
	if record.Data == nil {
		r.Type, r.Summary, r.Text = "note", record.Note, record.Note
		return r
	}
	r.Type = tree.Invalid
	if _, err := pcep.MessageLength(record.Data); err == nil {
		r.Type = pcep.MessageType(record.Data[1]).String()
	}
	message, err := from.codec.Decode(record.Data)
	r.Summary, r.routine = summarize(message, from, to)
	if err != nil {
		r.Summary, r.routine = "⚠ "+r.Summary, false
	}
	return r
}

// decode spends decodedBytes where a reader looks first: a third on the end,
// where a run fails, then on what is not routine, and the rest on the start.
func (l *ladder) decode() {
	left := decodedBytes
	take := func(r *rung, reserve int) {
		if r.data == nil || left-len(r.data) < reserve {
			return
		}
		m := l.Speakers[r.From].tree.Build(r.data)
		left -= len(r.data)
		r.Text, r.data = fmt.Sprintf("%s, %d bytes\n%s", m.Type, len(r.data), m.Text()), nil
	}
	for i := range slices.Backward(l.Rungs) {
		take(&l.Rungs[i], decodedBytes*2/3)
	}
	for i := range l.Rungs {
		if !l.Rungs[i].routine {
			take(&l.Rungs[i], 0)
		}
	}
	for i := range l.Rungs {
		take(&l.Rungs[i], 0)
	}
}
