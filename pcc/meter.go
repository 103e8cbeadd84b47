package pcc

import (
	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/speaker/alarm"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
)

// meter is a *measure.Meter, or a stand-in in tests.
type meter interface {
	Configure(pm.Config) error
	Reroute(measure.Path) error
	Current() pm.Report
	Stop()
}

// meterSet runs a meter for each LSP that is measured and forwards, within
// max-measured-lsps (draft-gandhi-pce-pm, section 12.5).
type meterSet struct {
	*core
	counted int // the LSPs that count toward the limit

	measured func(*lsp, pm.Report) // gets the values of every measurement interval
	due      func(*lsp, pm.Report) // gets what is to be reported
	halted   func(*lsp)            // is told that an LSP's measurements so far no longer hold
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

// adjust follows a change of an LSP's parameters. An LSP that cannot be measured
// is marked as errored, and goes on forwarding.
func (s *meterSet) adjust(l *lsp, before pm.Config, moved bool) {
	s.count(l, l.Measure.Enabled())
	switch {
	case !l.Measure.Enabled() || !l.forwards():
		s.halt(l)
	case !l.counted:
		l.errored = true
	case l.meter == nil:
		err := s.start(l)
		l.errored = err != nil
	default:
		if err := l.updateMeter(before, moved); err != nil {
			s.halt(l)
			l.errored = true
		}
	}
}

func (l *lsp) updateMeter(before pm.Config, moved bool) (err error) {
	if !before.Equal(l.Measure) {
		err = l.meter.Configure(l.Measure)
	}
	if moved && err == nil {
		err = l.meter.Reroute(l.path)
	}
	return err
}

func (s *meterSet) start(l *lsp) error {
	var started meter
	whileRunning := func(handle func(*lsp, pm.Report)) func(pm.Report) {
		return func(report pm.Report) {
			s.mu.Lock()
			defer s.mu.Unlock()
			// One call may be under way when a meter is stopped or configured anew.
			if l.meter == started {
				handle(l, pmreport.Within(l.Measure, report))
			}
		}
	}
	observer := measure.Observer{Measured: whileRunning(s.measured), Report: whileRunning(s.due)}
	started, err := s.startMeter(l.path, l.Measure, observer)
	if err != nil {
		return err
	}
	l.meter = started
	return nil
}

// halt stops an LSP's meter, if it has one, and drops its alarms.
func (s *meterSet) halt(l *lsp) {
	if l.meter != nil {
		l.meter.Stop()
	}
	l.meter, l.errored, l.alarms = nil, false, alarm.Set{}
	s.halted(l)
}

func (s *meterSet) remove(l *lsp) {
	s.halt(l)
	s.count(l, false)
}

// latest returns the LSP's measurements from the last interval.
func (l *lsp) latest() pm.Report {
	switch {
	case l.meter != nil:
		return l.meter.Current()
	case l.errored:
		return pmreport.Within(l.Measure, pm.Report{
			Delay:    &pm.DelayReport{Status: pm.Errored},
			Loss:     &pm.LossReport{Status: pm.Errored},
			Liveness: pm.LivenessErrored,
		})
	}
	return pm.Report{}
}
