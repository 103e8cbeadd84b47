package evidence

import "testing"

func TestAReportFromBeforeTheActionShowsOnlyAChange(t *testing.T) {
	const (
		every5s   = "measure: {delay: {transmit: 100ms, interval: 5s, report: 5s}}"
		slowly    = "measure: {delay: {transmit: 100ms, interval: 1s, report: 5s}}"
		threshold = "measure: {delay: {transmit: 100ms, interval: 5s, report: 0s, threshold: 2ms}}"
		slower    = `"delay_us":30000`
		same      = `"delay_us":10000`
	)
	for name, c := range map[string]struct {
		lsp, impairment string
		actedAt         float64 // the report comes at 5.06 s
		milliseconds    int
		condition       string
		stale           bool
	}{
		"the old value":                    {every5s, slower, 4.9, 10, "avg: {near: 10ms}", true},
		"a flag that was clear before too": {every5s, slower, 4.9, 10, "anomaly: false", true},
		"a change":                         {every5s, slower, 2, 22, "avg: {min: 20ms}", false},
		"any report":                       {every5s, slower, 4.9, 10, "mode: one-way", false},
		"an action at its very beginning":  {every5s, slower, 0.3, 29, "avg: {min: 1ms}", false},
		"an action elsewhere, just before": {every5s, same, 4.9, 10, "avg: {near: 10ms}", true},
		"a whole interval after that":      {slowly, same, 3, 10, "avg: {near: 10ms}", false},
		"the first values of a threshold":  {threshold, slower, 4.9, 10, "avg: {near: 10ms}", true},
		"a trigger that is mostly new":     {threshold, slower, 2, 22, "avg: {min: 1ms}", false},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, c.lsp)
			w.start()
			w.at(c.actedAt).impair(c.impairment)
			report, filter := w.at(5.06).delay(c.milliseconds), w.filter("{event: delay, "+c.condition+"}")
			if !filter.Matches(report) || w.IsStale(report, filter) != c.stale {
				t.Errorf("%v: matches %v, stale %v", report, filter.Matches(report), !c.stale)
			}
			if next := w.at(10.06).delay(c.milliseconds); w.IsStale(next, filter) {
				t.Errorf("the next report is stale too: %v", next)
			}
		})
	}
}
