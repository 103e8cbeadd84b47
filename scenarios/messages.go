package scenarios

import (
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/message"
)

// messageCheck is an expect or a never step about PCEP messages.
type messageCheck struct {
	lab     *Lab
	lsps    match.LSPs
	filter  *message.Filter
	counter *message.Counter
}

func newMessageCheck(l *Lab, p *message.Pattern) (messageCheck, error) {
	lsps, err := l.scope.names.SelectLSPs(p.LSPs)
	filter := message.NewFilter(p, lsps, tolerance())
	return messageCheck{l, lsps, filter, message.NewCounter(filter)}, err
}

func (c messageCheck) expect(options scenariofile.Expect) error {
	l, f := c.lab, c.filter
	from, text := l.since(options.After), describeExpectation(f, options)
	l.begin("expect", text)
	missing := c.lsps.Keys()
	var miss string
	met, err := l.journal.WatchMessages(l.ctx, from, l.Now()+options.Within, func(m journal.Message) bool {
		steps, _ := c.counter.Add(m)
		for _, step := range steps {
			if miss = f.Miss(step); miss != "" {
				miss += ":\n" + f.Describe(m)
				return true
			}
			if step.Count >= options.Count {
				missing = slices.DeleteFunc(missing, func(lsp string) bool { return lsp == step.LSP })
			}
		}
		if len(missing) == 0 {
			l.matched = m.After
		}
		return len(missing) == 0
	})
	switch problem := "expected " + text; {
	case miss != "":
		err = l.failed(problem + ", but " + miss)
	case !met && err == nil:
		problem += stillMissing(c.lsps, missing) + "\n" + f.Nearest(l.journal.MessagesSince(from))
		err = l.unlessBlind(l.failed(problem), f.From, f.To)
	}
	return l.record.end(err)
}

func (c messageCheck) never(span time.Duration) error {
	l, f := c.lab, c.filter
	text := fmt.Sprintf("%v, for %v", f, span)
	from := journal.Mark{Events: l.beginNever(text)}
	var culprit journal.Message
	found, err := l.journal.WatchMessages(l.ctx, from, l.Now()+span, func(m journal.Message) bool {
		culprit = m
		steps, fits := c.counter.Add(m)
		return fits && (f.Gap == nil || slices.ContainsFunc(steps, f.Hit))
	})
	switch overdue := c.counter.Overdue(l.Now()); {
	case found:
		err = l.failed(fmt.Sprintf("expected no %s, but saw\n%s", text, f.Describe(culprit)))
	case err != nil:
	case overdue != "":
		err = l.failed(fmt.Sprintf("expected no %s, but %s", text, overdue))
	case f.Gap != nil && f.Gap.Max == 0 && c.counter.Empty():
		err = l.unlessBlind(l.failed(fmt.Sprintf("expected no %s, but none came at all", text)), f.From, f.To)
	default:
		err = l.unlessBlind(l.unlessUnnamed(c.lsps, false), f.From, f.To)
	}
	return l.record.end(err)
}
