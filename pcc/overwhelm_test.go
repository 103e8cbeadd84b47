package pcc

import (
	"fmt"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

func TestHeldPCCSendsStateButNoMeasurements(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", delay)
		r.notify(pcep.OverwhelmEntered, 0)
		r.meter().report(fast)
		r.expect(r.update("acd", delay), "gold up acd C D srp[2] +delay")
		r.meter().report(fast)
		r.meter().interval(slow)
		r.expect(r.after(time.Hour))
		r.expect(r.notify(pcep.OverwhelmCleared, 0), "gold up acd C D +delay one-way=30ms A")
		r.expectEvents("overwhelm,state:entered", "overwhelm,state:cleared")
	})
}

func TestAlarmThatCameAndWentInAHoldIsReported(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", delay)
		r.notify(pcep.OverwhelmEntered, 0)
		r.meter().report(slow)
		r.meter().report(fast)
		r.expect(r.notify(pcep.OverwhelmCleared, 0), "gold up abd C D +delay one-way=30ms A & gold up abd C D +delay one-way=10ms")
	})
}

func TestOutageThatANewPathEndedInAHoldIsReported(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", liveness)
		r.notify(pcep.OverwhelmEntered, 0)
		r.meter().report(down)
		r.update("acd", liveness)
		r.meter().report(up)
		const state = "gold up acd C D +liveness "
		r.expect(r.notify(pcep.OverwhelmCleared, 0), state+"liveness=down & "+state+"liveness=up")
	})
}

func TestHoldEndsWithItsDuration(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", liveness)
		r.notify(pcep.OverwhelmEntered, 5*time.Second)
		r.notify(pcep.OverwhelmEntered, 10*time.Second)
		r.expectEvents("overwhelm,state:entered,duration_s:5", "overwhelm,state:entered,duration_s:10")
		r.meter().report(down)
		r.expect(r.after(10*time.Second - 1))
		r.expect(r.after(1), "gold up abd C D +liveness liveness=down")
		r.expect(r.notify(pcep.OverwhelmCleared, 0))
	})
}

func TestHoldEndsWithItsSession(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", liveness)
		r.notify(pcep.OverwhelmEntered, 0)
		r.pce.Drop()
		r.accept()
		r.meter().report(down)
		r.expect(r.received(), "gold up abd C D +liveness liveness=down")
	})
}

func TestCatchUpBeginsWithTheFailure(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		for i := range 200 {
			r.initiate(fmt.Sprint("bulk-", i), liveness)
			r.running()[i].report(up)
			r.received()
		}
		r.notify(pcep.OverwhelmEntered, 0)
		r.running()[150].report(down)
		r.expect(r.notify(pcep.OverwhelmCleared, 0), "bulk-150 up abd C D +liveness liveness=down")
		for _, want := range []int{50, 50, 50, 49, 0} {
			r.equal("reports in a second", len(r.after(time.Second)), want)
		}
	})
}

func TestOverwhelmedPCCSaysSoAndIgnoresAttributes(t *testing.T) {
	for _, tt := range []struct {
		key      string
		duration time.Duration
	}{{"", 0}, {", duration: 10s", 10 * time.Second}} {
		connected(t, setup{node: "overwhelm: {reports-per-second: 1" + tt.key + "}"}, func(r *rig) {
			r.initiate("gold", delay)
			r.expect(r.update("acd", loss), "overwhelmed "+tt.duration.String(), "gold up acd C D srp[2] +delay")
			r.expect(r.initiate("late", delay), "late up abd C D srp[3]")
			r.expect(r.after(10*time.Second), "cleared")
			r.expect(r.update("acd", loss), "gold up acd C D srp[4] +loss")
		})
	}
}

func TestLimitOnTheReportRate(t *testing.T) {
	connected(t, setup{node: "max-reports-per-second: 2"}, func(r *rig) {
		r.initiate("gold", delay)
		r.meter().report(fast)
		r.meter().report(delayOf(11*time.Millisecond, false))
		r.meter().report(delayOf(12*time.Millisecond, false))
		r.expect(r.after(499*time.Millisecond), "gold up abd C D +delay one-way=10ms")
		r.expect(r.update("abd", delay), "gold up abd C D srp[2] +delay")
		r.expect(r.after(time.Millisecond), "gold up abd C D +delay one-way=12ms")
	})
}

func TestSamplesThatFillSeveralMessages(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", bandwidth)
		r.meter().report(pm.Report{Bandwidth: &pm.BandwidthReport{Samples: make([]units.Rate, 20000)}})
		const state = "gold up abd C D +bandwidth "
		r.expect(r.received(), state+"samples=8192", state+"samples=8192", state+"samples=3616")
	})
}
