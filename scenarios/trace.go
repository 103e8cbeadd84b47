package scenarios

import (
	"fmt"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/packets"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// traceStep is a checked trace step. It has either lsp, or from and to with at most one of color and binding.
type traceStep struct {
	packets.Trace
	lsp      string
	from, to *topologies.Node
	color    te.Color
	binding  te.SID
}

func (t traceStep) subject() string {
	switch {
	case t.lsp != "":
		return t.lsp
	case t.color != 0:
		return fmt.Sprintf("%s to %s by color %d", t.from.Name, t.to.Name, t.color)
	case !t.binding.IsZero():
		return fmt.Sprintf("%s to %s by binding SID %v", t.from.Name, t.to.Name, t.binding)
	}
	return t.from.Name + " to " + t.to.Name
}

func (t traceStep) take(l *Lab) error {
	text := fmt.Sprintf("%s: %v", t.subject(), t.Trace)
	l.begin("trace", text)
	lsp, err := t.await(l)
	if err != nil {
		return l.record.end(err)
	}
	tracer, err := packets.NewTracer(l.network, l.topology, lsp.Entry)
	if err != nil {
		return l.record.end(labFault(err))
	}
	t.Flight = l.wire.Network.LongestDelay()
	seen, problem, err := t.Run(l.ctx, tracer, func() packets.Route {
		if now, err := t.locate(l); err == nil && now.Destination == lsp.Destination {
			lsp = now
		}
		return packets.Route{Binding: lsp.Binding, Reported: lsp.paths()}
	})
	if err != nil {
		return l.record.end(labFault(err))
	}
	if reason := t.missedBy(l, lsp); reason != "" {
		return l.record.end(fmt.Errorf("%w: %s", ErrNotApplicable, reason))
	}
	for _, body := range seen {
		l.journal.Add(events.Event{LSP: t.lsp, Body: body})
	}
	if problem != "" {
		err = l.timedOut(fmt.Sprintf("expected %s; %s", text, problem))
	}
	return l.record.end(err)
}

// missedBy says why the packets of an entry do not show what the step asks about, or returns "".
func (t traceStep) missedBy(l *Lab, lsp locatedLSP) string {
	switch {
	case t.lsp != "" && l.standsBy(t.lsp, lsp):
		return fmt.Sprintf("packets enter %s only by its SR Policy, which forwards over another candidate path", t.lsp)
	case t.color != 0 && lsp.IsPlain():
		return fmt.Sprintf("%s reports no binding SID, so no packet can ask for color %d", t.from.Name, t.color)
	}
	return ""
}

func (t traceStep) locate(l *Lab) (locatedLSP, error) {
	switch {
	case t.lsp != "":
		return l.locate(t.lsp)
	case t.color != 0:
		return l.locatePolicy(t.from, t.to, t.color)
	}
	entry := packets.Entry{Head: t.from, Tail: t.to, Binding: t.binding.Segment(), Destination: t.to.RouterID}
	if t.binding.Address.IsValid() {
		entry.Destination = t.to.IPv6
	}
	return locatedLSP{Entry: entry}, nil
}

// await gives a head-end the step's time to report the LSP.
func (t traceStep) await(l *Lab) (lsp locatedLSP, err error) {
	var missing error
	err = l.poll(t.Within, func() bool {
		lsp, missing = t.locate(l)
		return missing == nil
	})
	if err == nil && missing != nil {
		err = l.unlessBlind(l.timedOut(missing.Error()))
	}
	return lsp, err
}
