package measure

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
)

func TestMaximaOfDelay(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.maxima = true
		k.measure(t, pm.Config{Delay: delayEvery(4*time.Second, pm.OneWay)})
		k.until(950 * ms)
		k.set(func() { k.out = always(50 * ms) })
		k.until(1950 * ms)
		k.set(func() { k.out = cycle(10*ms, 60*ms) })
		k.until(2950 * ms)
		k.set(func() { k.out = always(10 * ms) })
		got := only(t, k.until(4*time.Second)).Delay.Modes[0]
		equal(t, "average, minimum, maximum and variation",
			[4]time.Duration{got.Avg.Value, got.Min.Value, got.Max.Value, got.Variation.Value},
			[4]time.Duration{50 * ms, 50 * ms, 60 * ms, 49 * ms})
		equal(t, "the next window's average", only(t, k.until(8*time.Second)).Delay.Modes[0].Avg.Value, 10*ms)
	})
}

func TestMaximaOfLoss(t *testing.T) {
	for maxima, want := range map[bool]uint32{false: 25, true: 5} {
		inBubble(t, func(t *testing.T, k *mock) {
			k.maxima, k.out = maxima, cycle(lost, 10*ms)
			k.measure(t, pm.Config{Loss: lossEvery(5*time.Second, pm.OneWay, pm.Inferred)})
			equal(t, "lost packets", only(t, k.until(7*time.Second)).Loss.TxLost.Packets, want)
		})
	}
}
