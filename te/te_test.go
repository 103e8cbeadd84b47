package te_test

import (
	"encoding"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

const ms = time.Millisecond

// example is the second one in section 4.4.1 of the precision metric draft.
func example() *te.Precision {
	return &te.Precision{
		Metric: te.Delay, Period: 24, Interval: time.Hour, VIR: 0.05, SVIR: 0.002, Function: te.Histogram,
		Tiers:    []te.Tier{{Boundary: 0.999, Threshold: te.Level{Time: 20 * ms}}, {Boundary: 0.99999, Threshold: te.Level{Time: 25 * ms}}},
		Critical: te.Level{Time: 30 * ms},
	}
}

func TestPrecisionValidate(t *testing.T) {
	for _, test := range []struct {
		change func(*te.Precision)
		want   string
	}{
		{func(*te.Precision) {}, "<nil>"},
		{func(p *te.Precision) { p.Tiers, p.Function = p.Tiers[:1], 0 }, "<nil>"},
		{func(p *te.Precision) { p.Interval = 70_020 * time.Second }, "<nil>"}, // whole minutes
		{func(p *te.Precision) { p.Interval = 70_021 * time.Second }, "interval: 19h27m1s"},
		{func(p *te.Precision) { p.Interval = 0 }, "interval: 0s"},
		{func(p *te.Precision) { p.Metric = te.Hops }, "metric: hops"},
		{func(p *te.Precision) { p.Metric = te.Loss }, "critical: 30ms is not a loss"},
		{func(p *te.Precision) { p.Period = 0 }, "period: 0"},
		{func(p *te.Precision) { p.VIR = units.Ratio(math.NaN()) }, "vir: NaN%"},
		{func(p *te.Precision) { p.SVIR = 2 }, "svir: 200%"},
		{func(p *te.Precision) { p.Function = 0 }, "function:"},
		{func(p *te.Precision) { p.Tiers = nil }, "tiers: there are 0"},
		{func(p *te.Precision) { p.Tiers = make([]te.Tier, 255) }, "tiers: there are 255"},
		{func(p *te.Precision) { p.Tiers[1].Boundary = 1.5 }, "tiers: the boundary 150%"},
		{func(p *te.Precision) { p.Tiers[0].Threshold = te.Level{Loss: 0.01} }, "tiers: 1% is not a delay"},
		{func(p *te.Precision) { slices.Reverse(p.Tiers) }, "tiers: 99.9% within 20ms comes after"},
		{func(p *te.Precision) { p.Critical.Time = 22 * ms }, "critical: 22ms is below"},
		{func(p *te.Precision) { p.Critical = te.Delay.Level(math.NaN()) }, "critical:"},
	} {
		p := example()
		test.change(p)
		if got := fmt.Sprint(p.Validate()); !strings.HasPrefix(got, test.want) {
			t.Errorf("got %s, want %s", got, test.want)
		}
	}
}

func TestLevelsAreInTheUnitsOfPCEP(t *testing.T) {
	for _, test := range []struct {
		text   string
		metric te.Metric
		value  float64
	}{{"20ms", te.Delay, 20_000}, {"1.5µs", te.Jitter, 1.5}, {"25%", te.Loss, 25}, {"0", te.Loss, 0}} {
		var l te.Level
		err := l.UnmarshalText([]byte(test.text))
		if err != nil || l.Value() != test.value || test.metric.Level(test.value) != l || l.String() != test.text {
			t.Errorf("%s reads as %v, %v, with the value %v; want %v", test.text, l, err, l.Value(), test.value)
		}
	}
	if got := te.Delay.Level(math.Inf(1)); got.Time != math.MaxInt64 {
		t.Errorf("an infinite delay is %v", got)
	}
}

func TestCheckOverlap(t *testing.T) {
	for name, test := range map[string]struct {
		te.Constraints
		refused bool
	}{
		"no precision":   {te.Constraints{Optimize: te.Delay}, false},
		"another metric": {te.Constraints{Precision: example(), Bounds: te.Bounds{Loss: new(units.Percent)}}, false},
		"a bound":        {te.Constraints{Precision: example(), Bounds: te.Bounds{Delay: new(ms)}}, true},
		"optimized":      {te.Constraints{Precision: example(), Optimize: te.Delay}, true},
	} {
		if err := test.CheckOverlap(); (err != nil) != test.refused {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func checkNumbers[T interface {
	~uint8 | ~uint16
	encoding.TextMarshaler
	Choices() []string
}, P interface {
	*T
	encoding.TextUnmarshaler
}](t *testing.T, want map[string]T) {
	t.Helper()
	var v T
	for _, name := range v.Choices() {
		err := P(&v).UnmarshalText([]byte(name))
		if text, _ := v.MarshalText(); err != nil || v != want[name] || string(text) != name {
			t.Errorf("%s is %d, written %s, %v; want %d", name, v, text, err, want[name])
		}
	}
}

func TestNamesHaveTheNumbersOfTheSpecifications(t *testing.T) {
	checkNumbers(t, map[string]te.Metric{"igp": 1, "te": 2, "hops": 3, "delay": 12, "jitter": 13, "loss": 14})
	checkNumbers(t, map[string]te.Objective{"mcp": 1, "mplp": 9, "mup": 10, "mrup": 11})
	checkNumbers(t, map[string]te.Statistic{"histogram": 1, "cdf": 2})
	checkNumbers(t, map[string]te.Dataplane{"sr-mpls": te.SRMPLS, "srv6": te.SRv6, "mpls-te": te.MPLSTE})
}
