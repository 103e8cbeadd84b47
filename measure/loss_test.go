package measure

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

func TestInferredLoss(t *testing.T) {
	const ok, absent = 10 * ms, -1
	for _, tt := range []struct {
		name      string
		modes     pm.Mode
		out, back func() time.Duration
		status    pm.Status
		tx, rx    units.Ratio
		received  uint32
	}{
		{"none", pm.TwoWay, always(ok), always(ok), pm.Active, 0, 0, 10},
		{"on the way there", pm.TwoWay, cycle(ok, lost, ok, ok, ok), always(ok), pm.Active, 0.2, 0, 8},
		{"on the way back", pm.TwoWay, always(ok), cycle(ok, lost, ok, ok, ok), pm.Active, 0, 0.2, 10},
		{"of the first probes", pm.TwoWay, cycle(lost, ok, ok, ok, ok), cycle(lost, ok, ok, ok), pm.Active, 0.2, 0.25, 8},
		{"one-way ignores the way back", pm.OneWay, always(ok), cycle(ok, lost), pm.Active, 0, absent, 10},
		{"loopback puts the round trip in Tx", pm.Loopback, always(ok), cycle(ok, lost, ok, ok, ok), pm.Active, 0.2, absent, 8},
		{"delay is not loss", pm.TwoWay, always(2 * time.Second), always(2 * time.Second), pm.Active, 0, 0, 10},
		{"reordering is not loss", pm.TwoWay, cycle(ok, 240*ms), always(ok), pm.Active, 0, 0, 10},
		{"saturation", pm.OneWay, cycle(ok, lost, lost, lost, lost), always(ok), pm.Active, pm.MaxLoss, absent, 2},
		{"no reply", pm.OneWay, always(lost), always(ok), pm.Failed, pm.MaxLoss, absent, 0},
	} {
		t.Run(tt.name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, k *mock) {
				k.out, k.back = tt.out, tt.back
				k.measure(t, pm.Config{Loss: lossEvery(time.Second, tt.modes, pm.Inferred)})
				got := k.until(7 * time.Second)[0].Loss
				if !got.Rx.Present {
					got.Rx.Value = absent
				}
				equal(t, "status", got.Status, tt.status)
				equal(t, "Tx and Rx", [2]units.Ratio{got.Tx.Value, got.Rx.Value}, [2]units.Ratio{tt.tx, tt.rx})
				equal(t, "totals", *got.Totals, pm.Totals{Sent: 10, Received: tt.received})
			})
		})
	}
}

// Jitter of several transmit intervals reorders both legs, and each leg loses packets.
func TestLossIsChargedToItsDirection(t *testing.T) {
	for seed := range uint64(4) {
		inBubble(t, func(t *testing.T, k *mock) {
			random := rand.New(rand.NewPCG(seed, 0))
			var dropped [2]int
			leg := func(direction int, loss float64) func() time.Duration {
				return func() time.Duration {
					if k.node.now() < 50*time.Second && random.Float64() < loss {
						dropped[direction]++
						return lost
					}
					return 10*ms + time.Duration(random.Int64N(int64(250*ms)))
				}
			}
			k.out, k.back = leg(0, 0.05), leg(1, 0.2)
			k.measure(t, pm.Config{Loss: lossEvery(time.Minute, pm.TwoWay, pm.Inferred)})
			got := only(t, k.until(62*time.Second)).Loss
			tx, rx := int(got.TxLost.Packets), int(got.RxLost.Packets)
			// A probe that is delayed by more than any so far can be charged to the wrong leg.
			if tx+rx != dropped[0]+dropped[1] || max(tx-dropped[0], dropped[0]-tx) > 1 {
				t.Errorf("seed %d: %d lost there and %d back, want %v", seed, tx, rx, dropped)
			}
		})
	}
}

// A path whose delay was once much longer loses packets on one leg, and then on the other.
func TestLossFollowsItsDirectionIntervalByInterval(t *testing.T) {
	for seed := range uint64(4) {
		inBubble(t, func(t *testing.T, k *mock) {
			random := rand.New(rand.NewPCG(seed, 0))
			var dropped [12][2]uint32 // by the second in which the probe was sent
			leg := func(direction int, after time.Duration, losses [12]float64) func() time.Duration {
				return func() time.Duration {
					second := (k.node.now() - after) / time.Second
					switch {
					case random.Float64() < losses[second]:
						dropped[second][direction]++
						return lost
					case second == 0 && direction == 0:
						return 400 * ms
					}
					return 5 * ms
				}
			}
			k.out = leg(0, 0, [12]float64{3: 0.2, 4: 0.2})
			k.back = leg(1, 5*ms, [12]float64{5: 0.3, 6: 0.3, 7: 0.3, 8: 0.3})
			config := pm.Config{Loss: lossEvery(time.Second, pm.TwoWay, pm.Inferred)}
			config.Loss.Transmit = 10 * ms
			k.measure(t, config)
			for second, r := range k.until(11 * time.Second)[:10] {
				if got := [2]uint32{r.Loss.TxLost.Packets, r.Loss.RxLost.Packets}; got != dropped[second] {
					t.Errorf("seed %d, second %d: %v lost there and back, want %v", seed, second, got, dropped[second])
				}
			}
		})
	}
}

func TestLossJoinsARunningStream(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		config := pm.Config{Delay: delayEvery(0, pm.OneWay)}
		m := k.measure(t, config)
		k.until(5050 * ms)
		k.set(func() { k.out = cycle(lost, ms, ms, lost, ms) })
		config.Loss = lossEvery(time.Second, pm.TwoWay, pm.Inferred)
		if err := m.Configure(config); err != nil {
			t.Fatal(err)
		}
		got := only(t, k.until(6500*ms)).Loss
		equal(t, "Tx and Rx", [2]units.Ratio{got.Tx.Value, got.Rx.Value}, [2]units.Ratio{0.4, 0})
	})
}

func TestDirectLoss(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.packets, k.bytes, k.delivered = 1<<32-100, 5000, 40 // the counters differ, and one is about to wrap
		k.measure(t, pm.Config{Loss: lossEvery(time.Second, pm.OneWay, pm.Direct)})
		k.until(450 * ms)
		k.set(func() { k.packets, k.bytes, k.delivered = k.packets+200, k.bytes+200*1000, k.delivered+170 })
		got := only(t, k.until(time.Second)).Loss
		equal(t, "Tx", got.Tx.Value, 0.15)
		equal(t, "totals", *got.Totals, pm.Totals{Sent: 200, Received: 170})
		equal(t, "lost", *got.TxLost, pm.Counts{Packets: 30, Bytes: 30000})

		idle := only(t, k.until(2*time.Second)).Loss
		equal(t, "status when idle", idle.Status, pm.Active)
		equal(t, "totals when idle", *idle.Totals, pm.Totals{})
	})
}

// The tail may count a packet that left just behind a probe. If it does so for
// all the first probes and then stops, that packet was not lost.
func TestDirectLossThatStartsUnderTraffic(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.packets, k.delivered = 500, 41
		k.out = always(lost) // so that no reply finds the LSP idle
		k.measure(t, pm.Config{Loss: lossEvery(time.Second, pm.OneWay, pm.Direct)})
		now := 50 * ms
		k.until(now)
		k.set(func() { k.out = always(10 * ms) })
		second := func(missing uint64) uint32 {
			var got []heard
			for range 10 {
				k.set(func() { k.packets, k.delivered = k.packets+10, k.delivered+10-missing })
				now, missing = now+100*ms, 0
				got = append(got, k.until(now)...)
			}
			return only(t, got).Loss.TxLost.Packets
		}
		equal(t, "lost while nothing changes", second(0), 0)
		equal(t, "lost when the packet no longer follows the probe", second(1), 0)
		equal(t, "lost beyond doubt", second(3), 4)
		equal(t, "lost after that", second(1), 1)
	})
}

// A period is a second in which 100 data packets enter the LSP.
type period struct {
	delivered uint64 // of every ten packets
	outage    bool   // no probe comes back
}

func TestDirectLossAfterTrouble(t *testing.T) {
	var (
		clean, lossy, doubled = period{delivered: 10}, period{delivered: 8}, period{delivered: 13}
		noWayBack, noWayThere = period{delivered: 10, outage: true}, period{outage: true}
		unknown               pm.Totals
	)
	of := func(received, sent uint32) pm.Totals { return pm.Totals{Sent: sent, Received: received} }
	for _, tt := range []struct {
		name    string
		periods []period
		want    []pm.Totals
	}{
		{"duplicates", []period{doubled, doubled, lossy, lossy}, []pm.Totals{of(100, 100), of(100, 100), of(80, 100), of(80, 100)}},
		{"duplicates after loss", []period{lossy, doubled, clean, lossy}, []pm.Totals{of(80, 100), of(100, 100), of(100, 100), of(80, 100)}},
		{"no way back", []period{clean, noWayBack, noWayBack, clean, lossy}, []pm.Totals{of(100, 100), unknown, unknown, of(300, 300), of(80, 100)}},
		{"no way there", []period{clean, noWayThere, noWayThere, clean, clean}, []pm.Totals{of(100, 100), unknown, unknown, of(100, 300), of(100, 100)}},
		{"no way there from the start", []period{noWayThere, clean, clean}, []pm.Totals{unknown, of(100, 200), of(100, 100)}},
		{"loss while there is no way back", []period{clean, {8, true}, clean}, []pm.Totals{of(100, 100), unknown, of(180, 200)}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, k *mock) {
				k.out = func() time.Duration {
					tenth := int(k.node.now() / (100 * ms))
					now := tt.periods[min(tenth/10, len(tt.periods)-1)]
					if tenth%10 == 4 {
						time.AfterFunc(50*ms, func() {
							k.set(func() { k.packets, k.delivered = k.packets+100, k.delivered+10*now.delivered })
						})
					}
					if now.outage {
						return lost
					}
					return 10 * ms
				}
				k.measure(t, pm.Config{Loss: lossEvery(time.Second, pm.OneWay, pm.Direct)})
				for i, r := range k.until(time.Duration(len(tt.periods)) * time.Second)[:len(tt.want)] {
					if tt.want[i] == unknown {
						equal(t, fmt.Sprint("report ", i), *r.Loss, pm.LossReport{Status: pm.Failed})
					} else {
						equal(t, fmt.Sprint("totals ", i), *r.Loss.Totals, tt.want[i])
					}
				}
			})
		})
	}
}

func TestLossLimit(t *testing.T) {
	// The GAL, the ACH, an inferred loss message, and its return path, source and seal.
	const size = 4 + 4 + 52 + 12 + 8 + 10
	for limit, reports := range map[pm.Counts]int{{}: 0, {Packets: 2}: 0, {Packets: 1}: 1, {Bytes: 2 * size}: 0, {Bytes: 2*size - 1}: 1} {
		inBubble(t, func(t *testing.T, k *mock) {
			k.out = cycle(ms, lost, ms, ms, ms)
			k.measure(t, pm.Config{Loss: lossEvery(0, pm.OneWay, pm.Inferred), LossLimit: limit})
			if got := k.until(1500 * ms); len(got) != reports {
				t.Errorf("a limit of %+v gave %d reports, want %d", limit, len(got), reports)
			}
		})
	}
}

func TestBandwidth(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		k.bytes = 777
		k.measure(t, pm.Config{Bandwidth: &pm.Attributes[units.Rate]{
			Schedule: pm.Schedule{Interval: 2 * time.Second, Report: 6 * time.Second},
			Triggers: pm.Triggers[units.Rate]{Upper: 1000},
		}})
		send := func(bytes uint64) { k.set(func() { k.bytes += bytes }) }
		send(200)
		none(t, k.until(3*time.Second))
		send(4000)
		equal(t, "the triggered sample", [1]units.Rate(only(t, k.until(5*time.Second)).Bandwidth.Samples), [1]units.Rate{2000})
		send(3000)
		equal(t, "the periodic samples", [3]units.Rate(only(t, k.until(7*time.Second)).Bandwidth.Samples), [3]units.Rate{100, 2000, 1500})
	})
}

func TestBothMethodsCountDataWhereTheyCan(t *testing.T) {
	for modes, want := range map[pm.Mode]uint32{pm.OneWay: 0, pm.Loopback: 10} { // the LSP is idle, and has ten probes
		inBubble(t, func(t *testing.T, k *mock) {
			k.measure(t, pm.Config{Loss: lossEvery(time.Second, modes, pm.AllMethods)})
			equal(t, "packets sent", only(t, k.until(1500*ms)).Loss.Totals.Sent, want)
		})
	}
}
