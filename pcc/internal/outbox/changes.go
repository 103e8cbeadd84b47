package outbox

import (
	"time"

	"github.com/pceplab/pceplab/pm"
)

// keptChanges bounds what an LSP that flaps through a long hold has to say afterwards.
const keptChanges = 8

// changes keeps the reports that changed an alarm until the PCE has them, so
// that it also hears of an alarm that came and went while reports had to wait.
type changes struct {
	current pm.Report   // each feature's latest change, which its present values still show
	over    []pm.Report // the changes that a later one replaced, oldest first

	told   pm.Report // what was current when reports last left
	toldAt time.Time
}

// add takes the features of a report that change an alarm.
func (c *changes) add(change pm.Report) {
	replaced := only(c.current, change.Delay != nil, change.Loss != nil, change.Liveness != 0)
	if !replaced.Empty() && len(c.over) < keptChanges {
		c.over = append(c.over, replaced)
	}
	c.current = merge(c.current, change)
}

// take returns the changes that are over, for sending ahead of the present values.
func (c *changes) take(now time.Time) []pm.Report {
	over := c.over
	if !c.current.Empty() {
		*c = changes{told: c.current, toldAt: now}
	}
	return over
}

// doubt takes back a change that left after a time, since the PCE may have ignored it.
func (c *changes) doubt(since time.Time) {
	if c.toldAt.After(since) {
		c.current, c.told = merge(c.told, c.current), pm.Report{}
	}
}

// changed returns the features of a report in which it takes the alarms from a to next.
func (a alarms) changed(next alarms, r pm.Report) pm.Report {
	return only(r, a.delay != next.delay, a.loss != next.loss, a.liveness != next.liveness)
}

func only(r pm.Report, delay, loss, liveness bool) (kept pm.Report) {
	if delay {
		kept.Delay = r.Delay
	}
	if loss {
		kept.Loss = r.Loss
	}
	if liveness {
		kept.Liveness = r.Liveness
	}
	return kept
}
