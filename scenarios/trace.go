package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/scenarios/internal/packets"
	"github.com/pceplab/pceplab/topologies"
)

// How long a trace sends packets by default: until one is delivered, or to see that none is.
const (
	defaultTraceTime = 10 * time.Second
	defaultLossTime  = 2 * time.Second
	maxTraceTime     = 10 * time.Minute
)

// traceStep is a checked trace step. It has either lsp, or from and to.
type traceStep struct {
	packets.Trace
	lsp      string
	from, to *topologies.Node
}

func newTraceStep(s *scope, given *scenariofile.Trace) (step traceStep, err error) {
	step.lsp, step.InLSP, step.Path = given.LSP, given.LSP != "", given.Path
	step.Delivered, step.Within = *cmp.Or(given.Delivered, new(true)), defaultTraceTime
	if !step.Delivered {
		step.Within = defaultLossTime
	}
	if step.Within = *cmp.Or(given.Within, &step.Within); step.Within > maxTraceTime {
		return step, given.At.Get("within").Errorf("%v is more than the limit of %v", step.Within, maxTraceTime)
	}
	if err := step.findEnds(s, given); err != nil {
		return step, err
	}
	return step, step.checkPath(s, given.At.Get("path"))
}

func (t *traceStep) findEnds(s *scope, given *scenariofile.Trace) (err error) {
	switch {
	case t.InLSP && given.From+given.To == "":
		if lsp, err := s.lsps.Get(t.lsp); err == nil {
			t.from, t.to = lsp.From, lsp.To
		}
		return s.checkCarrier(t.lsp)
	case t.InLSP || given.From == "" || given.To == "":
		return errors.New("give either lsp, or from and to")
	case given.From == given.To:
		return given.At.Get("to").Errorf("%q is also where the packets begin", given.To)
	}
	if t.from, err = s.topology.Node(given.From); err != nil {
		return given.At.Get("from").Errorf("%w", err)
	}
	if t.to, err = s.topology.Node(given.To); err != nil {
		return given.At.Get("to").Errorf("%w", err)
	}
	return nil
}

// checkPath refuses a path that no packet could have.
func (t *traceStep) checkPath(s *scope, at yamlfile.Node) error {
	for i, name := range t.Path {
		if _, err := s.topology.Node(name); err != nil {
			return at.Item(i).Errorf("%w", err)
		}
	}
	switch last := len(t.Path) - 1; {
	case t.Path == nil:
	case last < 0:
		return at.Errorf("it is empty; a path begins with the node that sends the packets")
	case t.from != nil && t.Path[0] != t.from.Name:
		return at.Errorf("it begins at %q, but the packets begin at %q", t.Path[0], t.from.Name)
	case t.to != nil && t.Delivered && t.Path[last] != t.to.Name:
		return at.Errorf("it ends at %q, but the packets are delivered at %q", t.Path[last], t.to.Name)
	}
	return nil
}

func (t traceStep) take(l *Lab) error {
	subject := t.lsp
	if !t.InLSP {
		subject = t.from.Name + " to " + t.to.Name
	}
	text := fmt.Sprintf("%s: %v", subject, t.Trace)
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
		return packets.Route{Binding: lsp.Binding, Reported: lsp.reported}
	})
	if err != nil {
		return l.record.end(labFault(err))
	}
	l.journal.Add(events.Event{LSP: t.lsp, Body: seen})
	if problem != "" {
		err = l.timedOut(fmt.Sprintf("expected %s; %s", text, problem))
	}
	return l.record.end(err)
}

func (t traceStep) locate(l *Lab) (locatedLSP, error) {
	if t.InLSP {
		return l.locate(t.lsp)
	}
	return locatedLSP{Entry: packets.Entry{Head: t.from, Tail: t.to, Destination: t.to.RouterID}}, nil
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
