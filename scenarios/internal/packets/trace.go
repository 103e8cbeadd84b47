package packets

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/te"
)

const (
	sendEvery    = 100 * time.Millisecond
	looksPerSend = 5
)

// Trace is what a trace step expects.
type Trace struct {
	Path      []string // nil for the reported path, or for any if there is none
	Delivered bool
	InLSP     bool // packets that travel as plain IP do not count as delivered
	// Within is how long packets are sent at most, and Flight how long the last may then take.
	Within, Flight time.Duration
}

// Route is how packets enter at this moment, and the path that is reported for them, if any.
type Route struct {
	Binding  te.Segment
	Reported []string
}

// Run sends packets until one is delivered as expected, or one is delivered
// that should not be, or the time is over. It closes the tracer. problem is empty if the expectation was met.
func (t Trace) Run(ctx context.Context, tracer *Tracer, route func() Route) (seen events.Trace, problem string, err error) {
	err = t.send(ctx, tracer, route)
	if err = errors.Join(err, tracer.Close()); err != nil {
		return events.Trace{}, "", err
	}
	want := t.wanted(route())
	fate, decided := t.decisive(tracer.Fates(), want)
	seen = events.Trace{Path: fate.Path, Delivered: t.delivers(fate)}
	if t.Delivered && decided || !t.Delivered && !decided && (t.Path == nil || slices.Equal(fate.Path, t.Path)) {
		return seen, "", nil
	}
	problem = t.describe(fate)
	if t.Path == nil && want != nil && t.Delivered {
		problem = fmt.Sprintf("the reported path is %s, but %s", list(want), problem)
	}
	return seen, problem, nil
}

func (t Trace) send(ctx context.Context, tracer *Tracer, route func() Route) error {
	ticker := time.NewTicker(sendEvery / looksPerSend)
	defer ticker.Stop()
	for start, look := time.Now(), 0; time.Since(start) < t.Within+t.Flight+sendEvery; look++ {
		now := route()
		if look == 0 || look%looksPerSend == 0 && time.Since(start) < t.Within {
			if err := tracer.Send(now.Binding); err != nil {
				return err
			}
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		if _, decided := t.decisive(tracer.Fates(), t.wanted(route())); decided {
			return nil
		}
	}
	return nil
}

func (t Trace) wanted(r Route) []string {
	if t.Path == nil {
		return r.Reported
	}
	return t.Path
}

func (t Trace) delivers(f Fate) bool { return f.Arrived && (!t.InLSP || !f.Plain) }

// decisive returns a packet that ends the step. Otherwise it returns the one
// that tells the most: the last that arrived, or else the last that came furthest.
func (t Trace) decisive(fates []Fate, want []string) (best Fate, decided bool) {
	for _, f := range fates {
		if t.delivers(f) && (!t.Delivered || want == nil || slices.Equal(f.Path, want)) {
			return f, true
		}
		if f.Arrived || !best.Arrived && len(f.Path) >= len(best.Path) {
			best = f
		}
	}
	return best, false
}

func (t Trace) describe(f Fate) string {
	switch {
	case t.delivers(f):
		return "the packets were delivered along " + list(f.Path)
	case f.Arrived:
		return "the packets went along " + list(f.Path) + " as plain IP, outside any LSP"
	case len(f.Path) == 1:
		return "no packet reached another node from " + f.Path[0]
	}
	return "the packets were lost after " + list(f.Path)
}

func list(nodes []string) string { return "[" + strings.Join(nodes, ", ") + "]" }

func (t Trace) String() string {
	text := "delivered"
	if !t.Delivered {
		text = "not delivered"
	}
	if t.Path != nil {
		text += ", along " + list(t.Path)
	}
	return text
}
