package pcc

import (
	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/speaker/alarm"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// meter is a *measure.Meter, or a stand-in in tests.
type meter interface {
	Configure(pm.Config) error
	Reroute(measure.Path) error
	Current() pm.Report
	Stop()
}

// meterSet runs a meter for each segment list of an LSP that is measured, within
// max-measured-lsps (draft-gandhi-pce-pm, section 12.5).
type meterSet struct {
	*core
	counted int // the LSPs that count toward the limit

	measured func(*segmentList, pm.Report) // gets the values of every measurement interval
	due      func(*segmentList, pm.Report) // gets what is to be reported
	halted   func(*segmentList)            // is told that a list's measurements so far no longer hold
}

// hasRoom reports whether more LSPs may be measured.
func (s *meterSet) hasRoom(more int) bool {
	limit := s.config.Node.MaxMeasuredLSPs
	return limit == 0 || s.counted+more <= limit
}

// count takes or frees an LSP's place among the measured ones. It keeps its place while it is down.
func (s *meterSet) count(l *lsp, wanted bool) {
	switch {
	case wanted && !l.counted && s.hasRoom(1):
		l.counted = true
		s.counted++
	case !wanted && l.counted:
		l.counted = false
		s.counted--
	}
}

// adjust follows a change of an LSP's parameters. A list that cannot be measured
// is marked as errored, and goes on forwarding.
func (s *meterSet) adjust(l *lsp, before pm.Config, moved map[te.PathID]programmed, dropped []*segmentList) {
	for _, list := range dropped {
		s.halt(list)
	}
	s.count(l, l.Measure.Enabled())
	for _, list := range l.lists {
		_, hasMoved := moved[list.id]
		list.dead = list.dead && l.Measure.Liveness != nil
		switch {
		case !l.Measure.Enabled():
			s.halt(list)
		case !l.counted:
			list.errored = true
		case list.meter == nil:
			err := s.start(list)
			list.errored = err != nil
		default:
			if err := list.updateMeter(before, hasMoved); err != nil {
				s.halt(list)
				list.errored = true
			}
		}
	}
}

func (s *segmentList) updateMeter(before pm.Config, moved bool) (err error) {
	if config := s.lsp.Measure; !before.Equal(config) {
		err = s.meter.Configure(config)
	}
	if moved && err == nil {
		err = s.meter.Reroute(s.path)
	}
	return err
}

func (s *meterSet) start(list *segmentList) error {
	var started meter
	whileRunning := func(handle func(*segmentList, pm.Report)) func(pm.Report) {
		return func(report pm.Report) {
			s.mu.Lock()
			defer s.mu.Unlock()
			// One call may be under way when a meter is stopped or configured anew.
			if list.meter == started {
				handle(list, pmreport.Within(list.lsp.Measure, report))
			}
		}
	}
	observer := measure.Observer{Measured: whileRunning(s.measured), Report: whileRunning(s.due)}
	observer.Maxima = s.config.Node.Dialect == pcep.Draft03
	started, err := s.startMeter(list.path, list.lsp.Measure, observer)
	if err != nil {
		return err
	}
	list.meter = started
	return nil
}

// halt stops a list's meter, if it has one, and drops its alarms.
func (s *meterSet) halt(list *segmentList) {
	if list.meter != nil {
		list.meter.Stop()
	}
	list.meter, list.errored, list.dead, list.alarms = nil, false, false, alarm.Set{}
	s.halted(list)
}

func (s *meterSet) remove(l *lsp) {
	for _, list := range l.lists {
		s.halt(list)
	}
	s.count(l, false)
}

// latest returns the list's measurements from the last interval.
func (s *segmentList) latest() pm.Report {
	switch {
	case s.meter != nil:
		return s.meter.Current()
	case s.errored:
		return pmreport.Within(s.lsp.Measure, pm.Report{
			Delay:    &pm.DelayReport{Status: pm.Errored},
			Loss:     &pm.LossReport{Status: pm.Errored},
			Liveness: pm.LivenessErrored,
		})
	}
	return pm.Report{}
}
