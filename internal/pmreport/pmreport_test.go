package pmreport

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

func TestWithin(t *testing.T) {
	oneWay, twoWay := pm.DelayStats{Mode: pm.OneWay}, pm.DelayStats{Mode: pm.TwoWay}
	lost := pm.Reading[units.Ratio]{Value: units.Percent, Present: true}
	whole := func() pm.Report {
		return pm.Report{
			Delay:     &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{oneWay, twoWay}},
			Loss:      &pm.LossReport{Tx: lost, Rx: lost, RxLost: &pm.Counts{Packets: 1}},
			Bandwidth: &pm.BandwidthReport{Samples: []units.Rate{units.Mbit}},
			Liveness:  pm.LivenessUp,
		}
	}
	delay := func(modes pm.Mode) pm.Config {
		return pm.Config{Delay: &pm.Attributes[time.Duration]{Schedule: pm.Schedule{Modes: modes}}}
	}
	loss := func(modes pm.Mode) pm.Config {
		return pm.Config{Loss: &pm.Attributes[units.Ratio]{Schedule: pm.Schedule{Modes: modes}}}
	}
	for _, tt := range []struct {
		name   string
		config pm.Config
		want   pm.Report
	}{
		{"nothing", pm.Config{}, pm.Report{}},
		{"both delays", delay(pm.OneWay | pm.TwoWay), pm.Report{Delay: whole().Delay}},
		{"one delay", delay(pm.TwoWay), pm.Report{Delay: &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{twoWay}}}},
		{"two-way loss", loss(pm.TwoWay), pm.Report{Loss: whole().Loss}},
		{"one-way loss", loss(pm.OneWay), pm.Report{Loss: &pm.LossReport{Tx: lost}}},
		{"bandwidth", pm.Config{Bandwidth: &pm.Attributes[units.Rate]{}}, pm.Report{Bandwidth: whole().Bandwidth}},
		{"liveness", pm.Config{Liveness: &pm.Schedule{}}, pm.Report{Liveness: pm.LivenessUp}},
	} {
		given := whole()
		if diff := cmp.Diff(tt.want, Within(tt.config, given)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", tt.name, diff)
		}
		if diff := cmp.Diff(whole(), given); diff != "" {
			t.Errorf("%s changed the report that it was given:\n%s", tt.name, diff)
		}
	}
}
