package report

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/decode/tree"
)

// decodedBytes is how much PCEP a report decodes in full. The text is about
// five times as large, and takes most of the time of writing a long run.
const decodedBytes = 600 << 10

// ladder is the PCEP of a run.
type ladder struct {
	speakers []*speaker
	rungs    []rung
	note     string
}

// rung is a message, or a note about the bytes of a connection.
type rung struct {
	t                   time.Duration
	from, to            *speaker
	kind, summary, text string
	data                []byte // nil once it is decoded to text
	routine             bool
	offset              int64  // among the bytes that from sent on the connection
	deviations          string // a line for each
}

func ladderOf(run Run) *ladder {
	l := &ladder{}
	known := speakers{topology: run.Topology, list: []*speaker{}, at: map[netip.Addr]*speaker{}}
	if len(run.Capture) > 0 {
		for record, err := range source.Read(bytes.NewReader(run.Capture), source.Options{}) {
			if err != nil {
				l.note = "The report holds only the first part of the capture; the rest is in capture.pcapng."
			} else if record.Source.IsValid() {
				from, to := known.find(record.Source.Addr()), known.find(record.Destination.Addr())
				l.rungs = append(l.rungs, rungOf(record, run.Start, from, to))
			}
		}
	}
	l.speakers = known.list
	l.addDeviations(run.Events)
	l.decode()
	return l
}

func rungOf(record source.Record, start time.Time, from, to *speaker) rung {
	r := rung{t: record.Time.Sub(start), from: from, to: to, data: record.Data, offset: record.Offset}
	if record.Data == nil {
		r.kind, r.summary, r.text = "note", record.Note, record.Note
		return r
	}
	r.kind = tree.TypeOf(record.Data)
	message, err := from.codec.Decode(record.Data)
	r.summary, r.routine = summarize(message, from, to)
	if err != nil {
		r.summary, r.routine = "⚠ "+r.summary, false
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
		m := r.from.tree.Build(r.data)
		left -= len(r.data)
		r.text, r.data = fmt.Sprintf("%s, %d bytes\n%s", m.Type, len(r.data), m.Text()), nil
	}
	for i := range slices.Backward(l.rungs) {
		take(&l.rungs[i], decodedBytes*2/3)
	}
	for i := range l.rungs {
		if !l.rungs[i].routine {
			take(&l.rungs[i], 0)
		}
	}
	for i := range l.rungs {
		take(&l.rungs[i], 0)
	}
}

// write adds the member "messages", which page/run/ladder.js reads.
func (l *ladder) write(out *rows) {
	out.raw(`"messages":{`)
	out.member("speakers", l.speakers)
	out.member("note", l.note)
	out.raw(`"rungs":[`)
	for i, r := range l.rungs {
		out.begin(i, r.t.Microseconds())
		out.number(int64(r.from.index))
		out.number(int64(r.to.index))
		out.name(r.kind)
		out.name(r.summary)
		if text := r.text + r.deviations; text != "" {
			out.value(text)
		}
		out.raw("]")
	}
	out.raw("]}")
}
