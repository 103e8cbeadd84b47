package model

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

func TestMatching(t *testing.T) {
	node := LSP("gold").Child(Results, "delay")
	named := func(names string) Path { return Path{}.Child(strings.Fields(names)...) }
	for _, tt := range []struct {
		pattern          Path
		covers, overlaps bool
	}{
		{nil, true, true},
		{named("lsps lsp"), true, true},
		{LSP("*").Child("*", "delay"), true, true},
		{LSP("silver"), false, false},
		{node.Child("one-way"), false, true},
		{named("... delay"), true, true},
		{named("... lsp ... ... delay ..."), true, true},
		{named("... avg_us"), false, true},
		{named("pcep ..."), false, false},
	} {
		if covers, overlaps := tt.pattern.Covers(node), tt.pattern.Overlaps(node); covers != tt.covers || overlaps != tt.overlaps {
			t.Errorf("%v covers %t and overlaps %t, want %t and %t", tt.pattern, covers, overlaps, tt.covers, tt.overlaps)
		}
	}
}

func TestConfigSurvivesASet(t *testing.T) {
	want := pm.Config{
		Delay: &pm.Attributes[time.Duration]{
			Schedule: pm.Schedule{Modes: pm.AllModes, Protocol: pm.TWAMP, Transmit: 10 * time.Millisecond, Interval: time.Second},
			Triggers: pm.Triggers[time.Duration]{Threshold: 1500 * time.Microsecond, Percent: 10, Minimum: time.Microsecond, Upper: time.Second, Lower: time.Millisecond},
		},
		Loss:      &pm.Attributes[units.Ratio]{Schedule: pm.DefaultSchedule(pm.Loss), Triggers: pm.Triggers[units.Ratio]{Upper: 2 * units.Percent}},
		Bandwidth: &pm.Attributes[units.Rate]{Schedule: pm.DefaultSchedule(pm.Bandwidth), Triggers: pm.Triggers[units.Rate]{Threshold: units.Mbit}},
		Liveness:  new(pm.DefaultSchedule(pm.Liveness)),
	}
	want.Loss.Methods = pm.AllMethods
	got, err := Apply(pm.Config{}, []Edit{{Op: gnmi.UpdateResult_REPLACE, Value: Replace("gold", want).GetVal()}})
	if err != nil || !got.Equal(want) {
		t.Errorf("got %s, %v; want %s", marshalConfig(got), err, marshalConfig(want))
	}

	got, err = Apply(want, []Edit{
		{Op: gnmi.UpdateResult_DELETE, Below: []string{"loss"}},
		{Op: gnmi.UpdateResult_DELETE, Below: []string{"delay", "protocol"}},
		{Op: gnmi.UpdateResult_UPDATE, Below: []string{"delay", "report_s"}, Value: scalar(reflect.ValueOf(uint32(5)))},
		{Op: gnmi.UpdateResult_REPLACE, Below: []string{"delay", "modes"}, Value: scalar(reflect.ValueOf([]string{"two-way"}))},
	})
	want.Loss, want.Delay = nil, new(*want.Delay)
	want.Delay.Protocol, want.Delay.Report, want.Delay.Modes = pm.STAMP, 5*time.Second, pm.TwoWay
	if err != nil || !got.Equal(want) {
		t.Errorf("after single edits got %s, %v; want %s", marshalConfig(got), err, marshalConfig(want))
	}
}

func TestResultsSurviveBothEncodings(t *testing.T) {
	report := pm.Report{
		Delay: &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{
			{Mode: pm.TwoWay, Avg: pm.Reading[time.Duration]{Value: time.Second, Anomaly: true, Present: true}},
		}},
		Loss:      &pm.LossReport{Status: pm.Failed, Tx: pm.Reading[units.Ratio]{Present: true}, Totals: &pm.Totals{Sent: 7}},
		Bandwidth: &pm.BandwidthReport{Samples: []units.Rate{0, 12.5}},
		Liveness:  pm.LivenessDown,
	}
	for _, format := range []gnmi.Encoding{gnmi.Encoding_JSON, gnmi.Encoding_PROTO} {
		for _, container := range ResultsOf("gold", 2, time.Time{}, report, pm.Config{}) {
			_, _, below := container.Path.InList()
			got, err := DecodeResult(below[1], container.Notification([]Path{nil}, format))
			if err != nil || !reflect.DeepEqual(got, container.Leaves) {
				t.Errorf("%v in %v: got %+v, %v; want %+v", container.Path, format, got, err, container.Leaves)
			}
		}
	}
}
