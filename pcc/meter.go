package pcc

import (
	"time"

	"github.com/pceplab/pceplab/internal/speaker/alarm"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
)

// meter is a *measure.Meter.
type meter interface {
	Configure(pm.Config) error
	Reroute(measure.Path) error
	Current() pm.Report
	Stop()
}

// hasRoom reports whether more LSPs may be measured (draft section 12.5).
func (c *Client) hasRoom(more int) bool {
	limit := c.config.Node.MaxMeasuredLSPs
	return limit == 0 || c.measured+more <= limit
}

// count takes or frees the LSP's place among those measured. It keeps its place while it is down.
func (c *Client) count(l *lsp, wanted bool) {
	switch {
	case wanted && !l.counted && c.hasRoom(1):
		l.counted = true
		c.measured++
	case !wanted && l.counted:
		l.counted = false
		c.measured--
	}
}

// adjustMeter follows a change of plan. Being unable to measure is no reason to stop forwarding.
func (c *Client) adjustMeter(l *lsp, before pm.Config, moved bool) {
	c.count(l, l.Measure.Enabled())
	if !l.Measure.Enabled() || !l.forwards() {
		c.stopMeter(l)
		return
	}
	if l.meter == nil {
		l.errored = !l.counted || c.measure(l) != nil
		return
	}
	var err error
	if !before.Equal(l.Measure) {
		err = l.meter.Configure(l.Measure)
	}
	if moved && err == nil {
		err = l.meter.Reroute(l.path)
	}
	if err != nil {
		c.stopMeter(l)
		l.errored = true
	}
}

func (c *Client) measure(l *lsp) error {
	var started meter
	// One call may be under way when a meter is stopped.
	hear := func(act func(*lsp, pm.Report)) func(pm.Report) {
		return func(report pm.Report) {
			c.mu.Lock()
			defer c.mu.Unlock()
			if l.meter == started {
				act(l, within(l.Measure, report))
			}
		}
	}
	started, err := c.startMeter(l.path, l.Measure, measure.Observer{Measured: hear(c.measuredInterval), Report: hear(c.due)})
	if err == nil {
		l.meter = started
	}
	return err
}

func (c *Client) stopMeter(l *lsp) {
	if l.meter != nil {
		l.meter.Stop()
	}
	l.meter, l.errored, l.alarms = nil, false, alarm.Set{}
	c.outbox.Forget(l)
}

// current returns the LSP's latest measurements.
func (l *lsp) current() pm.Report {
	switch {
	case l.meter != nil:
		return l.meter.Current()
	case l.errored:
		return within(l.Measure, pm.Report{
			Delay: &pm.DelayReport{Status: pm.Errored}, Loss: &pm.LossReport{Status: pm.Errored}, Liveness: pm.LivenessErrored,
		})
	}
	return pm.Report{}
}

// measuredInterval takes the values of every measurement interval.
func (c *Client) measuredInterval(l *lsp, report pm.Report) {
	c.publishResults(l, report)
	if l.admission != nil {
		c.judge(l)
	}
}

// due takes a report that is to be sent. Every change of a flag or of liveness
// comes this way, so the PCE hears of the cause before it hears of a local action.
func (c *Client) due(l *lsp, report pm.Report) {
	if report.Empty() {
		return
	}
	if !l.policy.Quiet {
		c.outbox.Offer(time.Now(), l, report)
		c.flush()
	}
	if l.admission == nil {
		c.react(l, report)
	}
}
