package rules

import (
	"cmp"
	"errors"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

var (
	badAttributes       = must("draft-pm/4/attributes", "Measurement attributes are complete, in range, and agree with each other.")
	reportLate          = should("draft-pm/4.7/report-late", "An LSP that is up is reported on in each Report-Interval.")
	reportEarly         = should("draft-pm/4.7/report-early", "Without a threshold, a bound or a change of status, reports come no more often than the Report-Interval.")
	delayCapability     = must("draft-pm/5.1/capability", "Delay measurement is used only if both Opens announce it.")
	modeCapability      = should("draft-pm/5.1/modes", "Only the modes and methods that both Opens announce are used.")
	badValues           = should("draft-pm/5.3/values", "A status is one that the draft defines, and an average lies between its minimum and its maximum.")
	lossCapability      = must("draft-pm/6.1/capability", "Loss measurement is used only if both Opens announce it.")
	bandwidthCapability = must("draft-pm/7.1/capability", "Bandwidth utilization is used only if both Opens announce it.")
	livenessCapability  = must("draft-pm/8.1/capability", "Liveness detection is used only if both Opens announce it.")
	duringOverwhelm     = should("draft-pm/10.1/overwhelm", "A speaker that is overwhelmed is sent no measurements and no new attributes.")
)

// overwhelmState is what a speaker has said of itself. In the zero value it is not overwhelmed.
type overwhelmState struct {
	since time.Time
	until time.Time // zero if it gave no duration
}

func (o overwhelmState) covers(now time.Time) bool {
	return !o.since.IsZero() && (o.until.IsZero() || now.Before(o.until))
}

// meter is how one LSP is measured.
type meter struct {
	config                 pm.Config
	delay, loss, bandwidth series
	// mayBeRaised says that an anomaly flag may have been set with good reason.
	mayBeRaised bool
	// lists has a meter for each segment list that has been reported on, by its place in the reports.
	lists map[int]*meter
}

// ofList returns the meter of one segment list, which has its own series (section 9.2).
func (e *meter) ofList(place int) *meter {
	if e.lists == nil {
		e.lists = map[int]*meter{}
	}
	if e.lists[place] == nil {
		list := &meter{config: e.config, mayBeRaised: e.mayBeRaised}
		list.delay.stale, list.loss.stale = e.delay.stale, e.loss.stale
		e.lists[place] = list
	}
	return e.lists[place]
}

// probeTimeout is how long a report may wait for probes that are outstanding, which the draft leaves to the PCC.
const probeTimeout = 10 * time.Second

// series is the reports of one feature.
type series struct {
	last       time.Time
	due        time.Time // zero if none is owed
	owed       int       // how many reports are behind their schedule, and may catch up
	early      int       // how many in a row came too soon
	earlySince time.Time // when the first of those came; zero once they have been blamed
	stale      bool      // the next may have been measured under other attributes
	status     pm.Status // of the last report
}

// measurements holds the rules of draft-gandhi-pce-pm, apart from the anomaly flag's.
type measurements struct{ turn }

func (m measurements) noteOverwhelm(message *pcep.PCNtf) {
	for _, n := range message.Notifications {
		switch n.Kind {
		case pcep.OverwhelmEntered:
			m.own.overwhelm = overwhelmState{since: m.now}
			if n.Duration != 0 {
				m.own.overwhelm.until = m.now.Add(n.Duration)
			}
			for _, l := range m.lsps {
				if l.meter != nil { // the draft does not say how soon reports resume
					l.meter = &meter{config: l.meter.config, mayBeRaised: true}
				}
			}
		case pcep.OverwhelmCleared:
			m.own.overwhelm = overwhelmState{}
		default:
		}
	}
}

// mustHold reports whether the sender must know that the peer is overwhelmed.
func (m measurements) mustHold() bool {
	return m.peer.overwhelm.covers(m.now.Add(Crossing)) && m.hasHeard(m.peer.overwhelm.since)
}

// judgeAsked takes the attributes of an update or an initiation. inForce may be nil.
func (m measurements) judgeAsked(a *pcep.Attributes, inForce *meter) {
	m.judgeAttributes(a)
	isNew := a.Measure.Enabled() && (inForce == nil || !inForce.config.Equal(a.Measure))
	m.check(isNew && m.mustHold(), duringOverwhelm, "the PCC has been overwhelmed for %v", m.since(m.peer.overwhelm.since))
}

func (m measurements) judgeAttributes(a *pcep.Attributes) {
	// The draft forbids neither two methods at once nor a protocol that it does not list.
	if fault, ok := errors.AsType[*pm.RuleError](a.CheckMeasure()); ok && fault.Key != "method" && fault.Key != "protocol" {
		m.blame(badAttributes, "%v", fault)
	}
	if len(a.Precision) > 0 {
		m.check(m.codec().CheckPrecision(a) != 0, precisionOverlap, "a METRIC and a PRECISION METRIC are of one type")
	}
	if a.Measure.Enabled() {
		m.judgeCapabilities(func(has pm.Capabilities) pcep.ErrorCode { return m.codec().CheckConfig(has, a.Measure) })
	}
}

// judgeCapabilities takes a function that returns the error for what a message needs and an Open lacks.
func (m measurements) judgeCapabilities(lacking func(pm.Capabilities) pcep.ErrorCode) {
	var code pcep.ErrorCode
	whose, lacks := m.eitherLacks(func(open *pcep.Open) bool {
		code = lacking(open.Measure)
		return code == 0
	})
	if !lacks {
		return
	}
	points := m.codec().CodePoints()
	rule := map[uint8]*Rule{
		points.DelayError: delayCapability, points.LossError: lossCapability,
		points.BandwidthError: bandwidthCapability, points.LivenessError: livenessCapability,
	}[code.Value()]
	m.blame(cmp.Or(rule, modeCapability), "%s in %s Open", m.codec().ErrorName(code), whose)
}

// judgeReport takes any report of an LSP. restarted says that its path or its state has changed.
func (m measurements) judgeReport(report *pcep.Report, l *lsp, first, restarted bool) {
	changed := l.meter == nil || !l.meter.config.Equal(report.Measure)
	if changed || restarted {
		m.judgeAttributes(&report.Attributes)
	}
	// A report without an LSPA says nothing of the attributes if it only carries measurements.
	restates := report.LSPA != nil || !speaker.HasMeasurements(report)
	switch {
	case !restates && !restarted:
	case !report.Measure.Enabled():
		l.meter = nil
	case changed || restarted:
		unseen := first && (report.LSP.Sync || !m.own.complete) || m.peer.overwhelm.covers(m.now)
		m.restart(l, report, unseen)
	}
	if !speaker.HasMeasurements(report) {
		return
	}
	whole := l.meter
	if report.CheckMeasure() != nil {
		whole = nil
	}
	m.judgeMeasured(report.Measured, whole)
	for i := range report.Lists {
		switch measured := report.Lists[i].Measured; {
		case measured.Empty():
		case whole == nil:
			m.judgeMeasured(measured, nil)
		default:
			m.judgeMeasured(measured, whole.ofList(i))
			whole.noteOfList(measured, i, len(report.Lists))
		}
	}
}

// noteOfList takes the report of one of count segment lists. It shows that its
// features are reported by list, so each other list owes what the LSP did.
func (e *meter) noteOfList(measured pm.Report, place, count int) {
	e.mayBeRaised = e.mayBeRaised || e.ofList(place).mayBeRaised
	for i, f := range e.features() {
		if !carries(measured, f.name) || f.series.due.IsZero() {
			continue
		}
		for other := range count {
			s := e.ofList(other).features()[i].series
			s.due = cmp.Or(s.due, f.series.due)
		}
		f.series.due = time.Time{}
	}
}

func carries(measured pm.Report, f pm.Feature) bool {
	return [...]bool{pm.Delay: measured.Delay != nil, pm.Loss: measured.Loss != nil, pm.Bandwidth: measured.Bandwidth != nil}[f]
}

// judgeMeasured takes the measurements of an LSP or of one segment list. e is nil if its attributes are not known.
func (m measurements) judgeMeasured(measured pm.Report, e *meter) {
	if measured.Empty() {
		return
	}
	m.judgeCapabilities(func(has pm.Capabilities) pcep.ErrorCode { return m.codec().CheckReport(has, measured) })
	if m.mustHold() {
		m.blame(duringOverwhelm, "the PCE has been overwhelmed for %v", m.since(m.peer.overwhelm.since))
	}
	m.judgeAverages(measured)
	if e != nil {
		anomalies(m).judge(measured, e)
		m.judgeCadence(measured, e)
	}
}

// restart begins an LSP's series anew. unseen says that earlier measurements may have been made and not seen.
func (m measurements) restart(l *lsp, report *pcep.Report, unseen bool) {
	next := &meter{config: report.Measure, mayBeRaised: unseen}
	if before := l.meter; before != nil {
		next.mayBeRaised = unseen || before.mayBeRaised
		stale := !before.config.Equal(next.config)
		next.delay.stale, next.loss.stale = stale, stale
	}
	l.meter = next
	if !speaker.IsUp(report.LSP.State) || report.CheckMeasure() != nil {
		return
	}
	for _, f := range next.features() {
		m.expect(f.series, f.schedule, f.schedule.Interval)
	}
}

// feature is one series with its attributes.
type feature struct {
	name     pm.Feature
	series   *series
	schedule pm.Schedule
	// periodic says that nothing but the Report-Interval makes it report.
	periodic bool
}

// features lists those that are enabled, and that have a Report-Interval.
func (e *meter) features() (all []feature) {
	if a := e.config.Delay; a != nil {
		all = append(all, feature{pm.Delay, &e.delay, a.Schedule, a.Triggers == pm.Triggers[time.Duration]{}})
	}
	if a := e.config.Loss; a != nil {
		all = append(all, feature{pm.Loss, &e.loss, a.Schedule, a.Triggers == pm.Triggers[units.Ratio]{} && e.config.LossLimit == pm.Counts{}})
	}
	if a := e.config.Bandwidth; a != nil {
		all = append(all, feature{pm.Bandwidth, &e.bandwidth, a.Schedule, false}) // its samples may take several messages
	}
	return all
}

// expect sets the time of a series' next report. A PCC may pace its reports
// (section 12.5), so one is late only when half of the next interval has passed too.
func (m measurements) expect(s *series, schedule pm.Schedule, extra time.Duration) {
	if schedule.Transmit != 0 {
		extra += probeTimeout
	}
	if schedule.Report != 0 && !m.peer.overwhelm.covers(m.now) {
		s.due = m.now.Add(schedule.Report + schedule.Report/2 + extra + timerSlack)
		m.own.owes(s.due)
	}
}

func (m measurements) judgeCadence(measured pm.Report, e *meter) {
	for _, f := range e.features() {
		s := f.series
		if !carries(measured, f.name) {
			continue
		}
		if s.noteStatus(measured, f.name) { // which a PCC may report at once, and apart from its schedule
			s.stale = false
			m.expect(s, f.schedule, 0)
			continue
		}
		switch gap := m.now.Sub(s.last); {
		case !f.periodic || !m.isTimely() || f.schedule.Report == 0:
			s.early = 0
		case gap >= f.schedule.Report/2:
			s.early = 0
			if !s.last.IsZero() {
				s.owed += int(gap.Round(f.schedule.Report)/f.schedule.Report) - 1
			}
		case s.owed > 0:
			s.owed--
		default:
			if s.noteEarly(m.now, f.schedule.Report) {
				m.blame(reportEarly, "%v reports come %v apart, and the Report-Interval is %v", f.name, gap.Round(time.Millisecond), f.schedule.Report)
			}
		}
		s.last, s.stale = m.now, false
		m.expect(s, f.schedule, 0)
	}
}

// noteStatus reports whether a report changes the status of a feature that it carries. No status means Active.
func (s *series) noteStatus(measured pm.Report, f pm.Feature) (changed bool) {
	before := cmp.Or(s.status, pm.Active)
	switch f {
	case pm.Delay:
		s.status = measured.Delay.Status
	case pm.Loss:
		s.status = measured.Loss.Status
	default:
	}
	return cmp.Or(s.status, pm.Active) != before
}

// noteEarly reports, once in a run of early reports, that it is too long for a backlog which is being sent.
func (s *series) noteEarly(now time.Time, interval time.Duration) bool {
	const inARow = 5
	if s.early == 0 {
		s.earlySince = now
	}
	s.early++
	if s.early < inARow || s.earlySince.IsZero() || now.Sub(s.earlySince) < min(interval, probeTimeout) {
		return false
	}
	s.earlySince = time.Time{}
	return true
}

func (m measurements) judgeSilence(l *lsp) {
	if l.meter == nil || !speaker.IsUp(l.state) {
		return
	}
	m.judgeOverdue(l.meter)
	for i := range l.lists {
		if list := l.meter.lists[i]; list != nil && speaker.IsUp(l.lists[i].State) && !l.lists[i].Reverse && !l.lists[i].Backup {
			m.judgeOverdue(list)
		}
	}
}

func (m measurements) judgeOverdue(e *meter) {
	for _, f := range e.features() {
		if m.isLate(f.series.due) {
			// An overwhelm notification that was not seen would be a good reason.
			m.check(m.peer.complete && m.isTimely(), reportLate, "no %v report has come, and the Report-Interval is %v", f.name, f.schedule.Report)
			f.series.due = time.Time{}
		}
	}
}

// judgeAverages leaves a minimum above its maximum to the codec, which tells of it.
func (m measurements) judgeAverages(r pm.Report) {
	for _, s := range orZero(r.Delay).Modes {
		if s.Avg.Present && s.Min.Present && s.Min.Value <= s.Max.Value && (s.Avg.Value < s.Min.Value || s.Avg.Value > s.Max.Value) {
			m.blame(badValues, "the %v delay has a minimum of %v, an average of %v and a maximum of %v", s.Mode, s.Min.Value, s.Avg.Value, s.Max.Value)
		}
	}
}
