package stats

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

func steadyDelay(d time.Duration) Delays {
	return Delays{modes: [3]delay{{samples: 1, sum: float64(d), min: d, max: d}}, sent: 1, answered: 1}
}

// describe writes a report as its interval's number and its value, with a ! for the anomaly flag.
func describe[V pm.Value](interval int, r pm.Reading[V], unit V) string {
	return fmt.Sprintf("%d:%.4g%s", interval, float64(r.Value)/float64(unit), map[bool]string{true: "!"}[r.Anomaly])
}

type triggerCase struct {
	name                             string
	report                           time.Duration
	threshold, minimum, upper, lower int
	percent                          uint8
	values                           []int
	want                             string
}

var triggerCases = []triggerCase{
	{name: "nothing is set", values: []int{10, 40, 1}},
	{name: "periodic", report: time.Second, values: []int{10, 40}, want: "1:10 2:40"},
	{name: "a threshold reports the first value", threshold: 5, values: []int{10}, want: "1:10"},
	{name: "a change must be above the threshold", threshold: 5, values: []int{10, 15, 16, 11, 10}, want: "1:10 3:16 5:10"},
	{name: "a change is from the last report", threshold: 5, values: []int{10, 12, 14, 16}, want: "1:10 4:16"},
	{name: "a percentage", percent: 50, values: []int{10, 15, 16, 8, 7}, want: "1:10 3:16 5:7"},
	{name: "a percentage needs its minimum", percent: 10, minimum: 4, values: []int{10, 13, 14}, want: "1:10 3:14"},
	{name: "either threshold will do", threshold: 5, percent: 50, values: []int{2, 4, 30, 36}, want: "1:2 2:4 3:30 4:36"},
	{name: "the flag holds between the bounds", upper: 25, lower: 15, values: []int{25, 26, 30, 15, 14, 20}, want: "2:26! 5:14"},
	{name: "without a lower bound", upper: 25, values: []int{26, 25, 24}, want: "1:26! 3:24"},
	{name: "a report is not sent twice", report: time.Second, upper: 25, values: []int{10, 30}, want: "1:10 2:30!"},
}

func testTriggers[T Tally[T, V], V pm.Value](t *testing.T, unit V, tally func(int) T, reading func(pm.Report) pm.Reading[V], flagged bool) {
	for _, tt := range triggerCases {
		var s Series[T, V]
		s.Restart(pm.Attributes[V]{Schedule: pm.Schedule{Report: tt.report}, Triggers: pm.Triggers[V]{
			Threshold: V(tt.threshold) * unit, Percent: tt.percent, Minimum: V(tt.minimum) * unit, Upper: V(tt.upper) * unit, Lower: V(tt.lower) * unit,
		}})
		var got []string
		for i, v := range tt.values {
			out := s.Close(tally(v), time.Duration(i+1)*time.Second)
			for _, r := range []pm.Report{out.Periodic, out.Triggered} {
				if !r.Empty() {
					got = append(got, describe(i+1, reading(r), unit))
				}
			}
		}
		if !flagged {
			tt.want = strings.ReplaceAll(tt.want, "!", "")
		}
		if got := strings.Join(got, " "); got != tt.want {
			t.Errorf("%s: reported %q, want %q", tt.name, got, tt.want)
		}
	}
}

func TestDelayTriggers(t *testing.T) {
	testTriggers(t, time.Millisecond,
		func(v int) Delays { return steadyDelay(time.Duration(v) * time.Millisecond) },
		func(r pm.Report) pm.Reading[time.Duration] { return r.Delay.Modes[0].Avg }, true)
}

func TestLossTriggers(t *testing.T) {
	testTriggers(t, units.Percent,
		func(v int) Losses { return Losses{tx: leg{sent: 100, lost: int64(v)}, status: pm.Active} },
		func(r pm.Report) pm.Reading[units.Ratio] { return r.Loss.Tx }, true)
}

func TestBandwidthTriggers(t *testing.T) {
	testTriggers(t, units.Mbit,
		func(v int) Samples { return Sample(units.Rate(v) * units.Mbit) },
		func(r pm.Report) pm.Reading[units.Rate] { return present(r.Bandwidth.Samples[0]) }, false)
}

func TestTriggeredReportsLeaveTheScheduleAlone(t *testing.T) {
	var s Series[Delays, time.Duration]
	s.Restart(pm.Attributes[time.Duration]{Schedule: pm.Schedule{Report: 3 * time.Second}, Triggers: pm.Triggers[time.Duration]{Upper: 25}})
	var got []string
	for i, v := range []time.Duration{10, 40, 40, 40, 40, 10} {
		out := s.Close(steadyDelay(v), time.Duration(i+1)*time.Second)
		for _, r := range []pm.Report{out.Periodic, out.Triggered} {
			if !r.Empty() {
				got = append(got, describe(i+1, r.Delay.Modes[0].Avg, 1))
			}
		}
	}
	// The window that ends with the clearing interval is followed by that interval.
	if got, want := strings.Join(got, " "), "2:40! 3:30! 6:30! 6:10"; got != want {
		t.Errorf("reported %q, want %q", got, want)
	}
}

func TestEachValueHasItsOwnFlag(t *testing.T) {
	var s Series[Delays, time.Duration]
	s.Restart(pm.Attributes[time.Duration]{Triggers: pm.Triggers[time.Duration]{Upper: 25}})
	got := s.Close(steadyDelay(10).add(steadyDelay(30)), time.Second).Triggered.Delay.Modes[0]
	if got.Avg.Anomaly || got.Min.Anomaly || !got.Max.Anomaly || got.Variation.Present {
		t.Errorf("got %+v, want only the maximum flagged, and no variation", got)
	}
}

func TestPercentageOfAVariation(t *testing.T) {
	const us = time.Microsecond
	for _, tt := range []struct {
		minimum, from, to time.Duration
		reported          bool
	}{{0, us, 3 * us, false}, {0, us, 21 * ms, true}, {ms, us, 3 * us, false}, {ms, ms, 3 * ms, true}} {
		var s Series[Delays, time.Duration]
		s.Restart(pm.Attributes[time.Duration]{Triggers: pm.Triggers[time.Duration]{Percent: 20, Minimum: tt.minimum}})
		tally := steadyDelay(100 * ms)
		tally.modes[0].steps, tally.modes[0].stepSum = 1, float64(tt.from)
		s.Close(tally, time.Second)
		tally.modes[0].stepSum = float64(tt.to)
		if s.Close(tally, 2*time.Second).Triggered.Empty() == tt.reported {
			t.Errorf("%+v does not hold", tt)
		}
	}
}

func TestTotalsKeepTheirRatioBeyond32Bits(t *testing.T) {
	tally := Losses{tx: leg{sent: 6 << 30, lost: 3 << 30}, status: pm.Active}
	if got, want := *tally.report(tally.values()).Loss.Totals, (pm.Totals{Sent: 3 << 30, Received: 3 << 29}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
