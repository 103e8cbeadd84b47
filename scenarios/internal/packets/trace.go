package packets

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/te"
)

const (
	sendEvery    = 100 * time.Millisecond
	looksPerSend = 5
)

// Trace is what a trace step expects.
type Trace struct {
	Path      []string // nil for a reported path, or for any if there is none
	Shares    Shares   // in place of Path
	Flows     int      // that Shares divide
	Delivered bool
	InLSP     bool // packets that travel as plain IP do not count as delivered
	// Within is how long packets are sent at most, and Flight how long the last may then take.
	Within, Flight time.Duration
}

// Route is how packets enter at this moment, and the paths that are reported for them, if any.
type Route struct {
	Binding  te.Segment
	Reported [][]string
}

// Run sends packets until they are delivered as expected, or one is delivered that should not
// be, or the time is over. It closes the tracer. problem is empty if the expectation was met.
func (t Trace) Run(ctx context.Context, tracer *Tracer, route func() Route) (seen []events.Trace, problem string, err error) {
	if t.Shares != nil {
		fates, err := t.share(func(flows []traffic.Flow) ([]Fate, error) { return t.sendRound(ctx, tracer, route(), flows) })
		if err = errors.Join(err, tracer.Close()); err != nil {
			return nil, "", err
		}
		return t.tally(fates), t.misshared(fates), nil
	}
	err = t.send(ctx, tracer, route)
	if err = errors.Join(err, tracer.Close()); err != nil {
		return nil, "", err
	}
	want := t.wanted(route())
	fate, decided := t.decisive(tracer.Fates(), want)
	seen = []events.Trace{{Path: fate.Path, Delivered: t.delivers(fate)}}
	if t.Delivered && decided || !t.Delivered && !decided && (t.Path == nil || slices.Equal(fate.Path, t.Path)) {
		return seen, "", nil
	}
	problem = t.describe(fate)
	if t.Path == nil && want != nil && t.Delivered {
		var lists []string
		for _, path := range want {
			lists = append(lists, list(path))
		}
		problem = fmt.Sprintf("the reported path is %s, but %s", strings.Join(lists, " or "), problem)
	}
	return seen, problem, nil
}

// send gives each packet a flow of its own, so that every one of several paths gets some.
func (t Trace) send(ctx context.Context, tracer *Tracer, route func() Route) error {
	ticker := time.NewTicker(sendEvery / looksPerSend)
	defer ticker.Stop()
	for start, look := time.Now(), 0; time.Since(start) < t.Within+t.Flight+sendEvery; look++ {
		now := route()
		if look == 0 || look%looksPerSend == 0 && time.Since(start) < t.Within {
			if _, err := tracer.Send(now.Binding, traffic.Flow(look/looksPerSend)); err != nil {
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

func (t Trace) wanted(r Route) [][]string {
	if t.Path == nil {
		return r.Reported
	}
	return [][]string{t.Path}
}

func (t Trace) delivers(f Fate) bool { return f.Arrived && (!t.InLSP || !f.Plain) }

// decisive returns a packet that ends the step. Otherwise it returns the one
// that tells the most: the last that arrived, or else the last that came furthest.
func (t Trace) decisive(fates []Fate, want [][]string) (best Fate, decided bool) {
	for _, f := range fates {
		isTaken := func(path []string) bool { return slices.Equal(f.Path, path) }
		if t.delivers(f) && (!t.Delivered || want == nil || slices.ContainsFunc(want, isTaken)) {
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
	if t.Shares != nil {
		text += ", " + t.Shares.String()
	}
	if t.Path != nil {
		text += ", along " + list(t.Path)
	}
	return text
}
