package measure

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
)

func TestDelayValues(t *testing.T) {
	type values struct{ avg, min, max, variation time.Duration }
	for _, tt := range []struct {
		name string
		mode pm.Mode
		out  func() time.Duration
		want values
	}{
		{"variation is at least a microsecond", pm.OneWay, always(10 * ms), values{10 * ms, 10 * ms, 10 * ms, time.Microsecond}},
		{"variation is between consecutive probes", pm.OneWay, cycle(10*ms, 14*ms), values{12 * ms, 10 * ms, 14 * ms, 4 * ms}},
		{"lost probes are left out", pm.OneWay, cycle(10*ms, lost), values{10 * ms, 10 * ms, 10 * ms, time.Microsecond}},
		{"a probe belongs to the interval that sent it", pm.OneWay, always(1500 * ms), values{1500 * ms, 1500 * ms, 1500 * ms, time.Microsecond}},
		{"two-way", pm.TwoWay, always(10 * ms), values{30 * ms, 30 * ms, 30 * ms, time.Microsecond}},
		{"loopback", pm.Loopback, always(15 * ms), values{35 * ms, 35 * ms, 35 * ms, time.Microsecond}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, k *mock) {
				k.out = tt.out
				k.measure(t, pm.Config{Delay: delayEvery(time.Second, tt.mode)})
				got := k.until(3 * time.Second)[0].Delay.Modes[0]
				equal(t, "mode", got.Mode, tt.mode)
				equal(t, "values", values{got.Avg.Value, got.Min.Value, got.Max.Value, got.Variation.Value}, tt.want)
			})
		})
	}
}

func TestDelaySaturates(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.out = always(18 * time.Second)
		m := k.measure(t, pm.Config{Delay: delayEvery(time.Second, pm.OneWay)})
		k.until(time.Minute)
		equal(t, "average", m.Current().Delay.Modes[0].Avg.Value, 16777215*time.Microsecond)
	})
}

func TestPeriodicReportCoversItsWindow(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.measure(t, pm.Config{Delay: delayEvery(4*time.Second, pm.OneWay)})
		none(t, k.until(2950*ms))
		k.set(func() { k.out = always(50 * ms) })
		got := only(t, k.until(4*time.Second)).Delay.Modes[0]
		equal(t, "average, minimum and maximum", [3]time.Duration{got.Avg.Value, got.Min.Value, got.Max.Value}, [3]time.Duration{20 * ms, 10 * ms, 50 * ms})
		k.set(func() { equal(t, "intervals", len(k.measured), 4) })
		equal(t, "the next window's average", only(t, k.until(8*time.Second)).Delay.Modes[0].Avg.Value, 50*ms)
	})
}

func TestEachChangeOfStatusIsReported(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.measure(t, pm.Config{Delay: delayEvery(0, pm.OneWay)})
		none(t, k.until(950*ms))
		k.set(func() { k.out = always(lost) })
		failed := only(t, k.until(5950*ms))
		equal(t, "status", failed.Delay.Status, pm.Failed)
		equal(t, "modes with values", len(failed.Delay.Modes), 0)
		equal(t, "time, two seconds after the interval's last probe", failed.at, 3900*ms)

		k.set(func() { k.refuse = true })
		equal(t, "status", only(t, k.until(9950*ms)).Delay.Status, pm.Errored)
		k.set(func() { k.refuse, k.out = false, always(10*ms) })
		equal(t, "status", only(t, k.until(13*time.Second)).Delay.Status, pm.Active)
	})
}
