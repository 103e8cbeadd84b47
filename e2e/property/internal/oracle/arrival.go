package oracle

import (
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

// checkArrival requires reports for all the time in which the measurement runs and the PCE listens.
func (h *history) checkArrival(log []events.Event, absent period) (problems []error) {
	heard := []period{h.certain}
	if absent != (period{}) && h.certain.overlaps(absent) {
		heard = []period{{h.certain.from, absent.from}, {absent.to, h.certain.to}}
	}
	told := slices.DeleteFunc(slices.Clone(log), func(e events.Event) bool { return !h.isReportedBy(e) })
	for _, p := range heard {
		if h.feature == pm.Liveness {
			problems = append(problems, h.checkStates(p, told))
			continue
		}
		problems = append(problems, h.checkGaps(p, told, 0))
		if h.feature == pm.Delay {
			for _, mode := range h.Modes.Each() {
				problems = append(problems, h.checkGaps(p, told, mode))
			}
		}
	}
	return slices.DeleteFunc(problems, func(err error) bool { return err == nil })
}

func (m *measurement) isReportedBy(e events.Event) bool {
	return e.LSP == m.lsp.Name && string(e.Body.Kind()) == m.feature.String()
}

// checkGaps finds the first time in a period at which a report was overdue. If mode is not 0, only delay reports
// of that mode count. A mode is left out of a report if its own probes are all lost and those of another are not.
func (m *measurement) checkGaps(p period, told []events.Event, mode pm.Mode) error {
	var arrivals []time.Duration
	for _, e := range told {
		if p.overlaps(period{e.T, e.T}) && (mode == 0 || e.Body.(events.Delay).Mode == mode) {
			arrivals = append(arrivals, e.T)
		}
	}
	last := p.from
	for _, next := range append(arrivals, p.to) {
		// The next report's last probe leaves within a report interval, so no report can be that of an older one.
		for t := last + m.Report; t < next; t += delivery {
			if t-m.lag(t) > last+m.Report+m.Transmit && (mode == 0 || !m.mayFail(m.during(m.window(period{last, t})))) {
				what := "report"
				if mode != 0 {
					what = mode.String() + " report"
				}
				return fmt.Errorf("no %s came from %v to %v", what, last.Round(time.Millisecond), next.Round(time.Millisecond))
			}
		}
		last = next
	}
	return nil
}
