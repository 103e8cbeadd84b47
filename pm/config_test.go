package pm

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/pceplab/pceplab/units"
)

func everything() Config {
	return Config{
		Delay:     &Attributes[time.Duration]{Schedule: DefaultSchedule(Delay)},
		Loss:      &Attributes[units.Ratio]{Schedule: DefaultSchedule(Loss)},
		Bandwidth: &Attributes[units.Rate]{Schedule: DefaultSchedule(Bandwidth)},
		Liveness:  new(DefaultSchedule(Liveness)),
		LossLimit: Counts{Packets: 1},
	}
}

func TestValidate(t *testing.T) {
	for i, tt := range []struct {
		change func(Config)
		want   string // the feature and the key
	}{
		{func(Config) {}, ""},
		{func(c Config) { c.Delay.Report = 0 }, ""},
		{func(c Config) { c.Delay.Interval, c.Delay.Report = 168*time.Hour, 168*time.Hour }, ""},
		{func(c Config) { c.Delay.Interval = 1500 * time.Millisecond }, "delay interval"},
		{func(c Config) { c.Delay.Report = time.Minute }, "delay interval"},
		{func(c Config) { c.Delay.Report = 169 * time.Hour }, "delay report"},
		{func(c Config) { c.Delay.Modes = 0 }, "delay modes"},
		{func(c Config) { c.Delay.Protocol = 4 }, "delay protocol"},
		{func(c Config) { c.Delay.Transmit = 500 * time.Microsecond }, "delay transmit"},
		{func(c Config) { c.Delay.Transmit = 301 * time.Second }, "delay transmit"},
		{func(c Config) { c.Delay.Upper = MaxDelay + time.Microsecond }, "delay upper"},
		{func(c Config) { c.Delay.Upper, c.Delay.Lower = time.Second, time.Second }, "delay lower"},
		{func(c Config) { c.Loss.Methods = AllMethods }, ""},
		{func(c Config) { c.Loss.Methods = 0 }, "loss method"},
		{func(c Config) { c.Loss.Percent = 101 }, "loss threshold-percent"},
		{func(c Config) { c.Loss.Minimum = units.Percent }, "loss minimum"},
		{func(c Config) { c.Bandwidth.Threshold = units.Rate(math.NaN()) }, "bandwidth threshold"},
		{func(c Config) { c.Liveness.Modes = TwoWay }, "liveness modes"},
		{func(c Config) { c.Liveness.Transmit = 7 * time.Second }, "liveness interval"},
	} {
		config, got := everything(), ""
		tt.change(config)
		if broken, ok := errors.AsType[*RuleError](config.Validate()); ok {
			got = broken.Feature.String() + " " + broken.Key
		}
		if got != tt.want {
			t.Errorf("case %d blames %q, want %q", i, got, tt.want)
		}
	}
}

func TestRestrict(t *testing.T) {
	config := everything()
	config.Delay.Modes = OneWay | TwoWay
	if got := AllCapabilities().Restrict(config); !got.Equal(config) {
		t.Errorf("every capability left %+v", got)
	}
	if got := (Capabilities{}).Restrict(config); got != (Config{}) {
		t.Errorf("no capability left %+v", got)
	}
	want := Config{Delay: &Attributes[time.Duration]{Schedule: DefaultSchedule(Delay)}}
	want.Delay.Modes = TwoWay
	some := AllCapabilities().Common(Capabilities{Delay: TwoWay | Loopback, Loss: OneWay, LossMethods: Direct})
	if got := some.Restrict(config); !got.Equal(want) || config.Delay.Modes != OneWay|TwoWay {
		t.Errorf("got %+v, want two-way delay alone, and the original unchanged", got)
	}
}

func TestRestrictKeepsTheCommonLossMethod(t *testing.T) {
	config := everything()
	config.Loss.Methods = AllMethods
	got := Capabilities{Loss: AllModes, LossMethods: Inferred}.Restrict(config)
	if got.Loss == nil || got.Loss.Methods != Inferred || config.Loss.Methods != AllMethods {
		t.Errorf("got %+v, want inferred loss, and the original unchanged", got.Loss)
	}
}
