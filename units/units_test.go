package units_test

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pceplab/pceplab/units"
)

func parseRate(text string) (r units.Rate, err error) {
	err = r.UnmarshalText([]byte(text))
	return r, err
}

func parseRatio(text string) (r units.Ratio, err error) {
	err = r.UnmarshalText([]byte(text))
	return r, err
}

// check reads texts that have a value, and texts whose error names them and says why.
func check[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad map[string]string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q reads as %v, %v; want %v", text, got, err, want)
		}
	}
	for text, why := range bad {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), why) || !strings.Contains(err.Error(), `"`+text+`"`) {
			t.Errorf("%q gives the error %v; want one that quotes it and says %q", text, err, why)
		}
	}
}

func TestParseDuration(t *testing.T) {
	const us, ms = time.Microsecond, time.Millisecond
	check(t, units.ParseDuration, map[string]time.Duration{
		"0": 0, "0.0": 0, "5ms": 5 * ms, "5 ms": 5 * ms, "5\u00a0ms": 5 * ms, " 5MS ": 5 * ms, "1.5ms": 1500 * us, ".5s": 500 * ms,
		"500us": 500 * us, "500 \u00b5s": 500 * us, "500\u03bcs": 500 * us, "500\u039cS": 500 * us,
		"1h 30min": 90 * time.Minute, "2 seconds": 2 * time.Second,
	}, map[string]string{
		"5": "no unit", "1,5ms": "comma", "-1s": "negative", "": "not a duration", "ms": "not a duration",
		"5 parsecs": "the units are", "1h30": "not a duration", "1 000 ms": "not a duration", "9999999h": "too long",
	})
}

func TestParseRate(t *testing.T) {
	check(t, parseRate, map[string]units.Rate{
		"0": 0, "8bit": 1, "1Gbit": 125e6, "1Gbps": 125e6, "1 GBIT": 125e6, "1 Gb/s": 125e6, "2.5 Mbit/s": 312_500, "64kbit": 8000, "1Tbit": 125e9,
	}, map[string]string{
		"100": "no unit", "1GB/s": "write 8Gbit", "1MBps": "in bytes", "1mbps": "bytes to tc", "fast": "not a rate", "1Gibit": "not a rate",
		"1,5Gbit": "comma", "-1Mbit": "negative", strings.Repeat("9", 40) + "Tbit": "too large",
	})
}

func TestParseRatio(t *testing.T) {
	check(t, parseRatio, map[string]units.Ratio{
		"0": 0, "1%": 0.01, "1 %": 0.01, "0.1%": 0.001, "99.999%": 0.99999, "100%": 1,
	}, map[string]string{
		"0.1": "fraction or a percentage", "101%": "from 0% to 100%", "0,1%": "comma", "-1%": "negative", "%": "not a percentage", "NaN%": "not a percentage",
	})
}

func TestStrings(t *testing.T) {
	for want, got := range map[string]string{
		"0bit": units.Rate(0).String(), "2.5Gbit": (2500 * units.Mbit).String(), "999kbit": (999 * units.Kbit).String(),
		"7%": (7 * units.Percent).String(), "0.000003%": units.Ratio(3e-8).String(),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate, _ := units.Rate(rapid.Float64Range(1, 1e15).Draw(t, "rate")).MarshalText()
		if got, err := parseRate(string(rate)); err != nil || got.String() != string(rate) {
			t.Fatalf("%s reads as %v, %v", rate, got, err)
		}
		ratio, _ := units.Ratio(rapid.Float64Range(1e-12, 1).Draw(t, "ratio")).MarshalText()
		if got, err := parseRatio(string(ratio)); err != nil || got.String() != string(ratio) {
			t.Fatalf("%s reads as %v, %v", ratio, got, err)
		}
	})
}
