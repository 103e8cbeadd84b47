package measure

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

func TestFeaturesShareProbes(t *testing.T) {
	slow := lossEvery(0, pm.OneWay, pm.Inferred)
	slow.Transmit = 500 * ms
	for _, tt := range []struct {
		name   string
		config pm.Config
		probes uint64
	}{
		{"nothing", pm.Config{}, 0},
		{"delay and loss", pm.Config{Delay: delayEvery(0, pm.OneWay|pm.TwoWay), Loss: lossEvery(0, pm.TwoWay, pm.Direct)}, 10},
		{"everything", pm.Config{Delay: delayEvery(0, pm.AllModes), Loss: lossEvery(0, pm.Loopback, pm.Inferred), Liveness: liveness().Liveness}, 20},
		{"different rates", pm.Config{Delay: delayEvery(0, pm.OneWay), Loss: slow}, 12},
	} {
		t.Run(tt.name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, k *mock) {
				k.measure(t, tt.config)
				k.until(999 * ms)
				equal(t, "lateness", k.node.Lateness(), Lateness{Probes: tt.probes})
			})
		})
	}
}

func TestProbesAreSpread(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		config := pm.Config{Delay: delayEvery(0, pm.OneWay)}
		config.Delay.Transmit = time.Second
		var tenths [10]int
		k.out = func() time.Duration {
			tenths[k.node.now()/(100*ms)]++
			return lost
		}
		for lsp := range byte(200) {
			if _, err := k.node.Measure(k.path(lsp), config, Observer{}); err != nil {
				t.Fatal(err)
			}
		}
		k.until(999 * ms)
		if slices.Min(tenths[:]) < 18 || slices.Max(tenths[:]) > 22 {
			t.Errorf("200 probes fell into the tenths of their period as %v", tenths)
		}
	})
}

func TestConfigureLeavesUnchangedFeaturesAlone(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		m := k.measure(t, pm.Config{Delay: delayEvery(3*time.Second, pm.OneWay), Loss: lossEvery(3*time.Second, pm.OneWay, pm.Inferred)})
		k.until(1550 * ms)
		if err := m.Configure(pm.Config{Delay: delayEvery(3*time.Second, pm.OneWay)}); err != nil {
			t.Fatal(err)
		}
		equal(t, "time of the delay report", only(t, k.until(3500*ms)).at, 2930*ms)
		equal(t, "current loss", m.Current().Loss, nil)

		if err := m.Configure(pm.Config{}); err != nil {
			t.Fatal(err)
		}
		probes := k.node.Lateness().Probes
		none(t, k.until(time.Minute))
		equal(t, "probes", k.node.Lateness().Probes, probes)
		equal(t, "current values", m.Current(), pm.Report{})
	})
}

func TestRerouteStartsNewStatistics(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		config := pm.Config{Delay: delayEvery(0, pm.OneWay)}
		config.Delay.Upper = 100 * ms
		k.out = always(300 * ms)
		m := k.measure(t, config)
		equal(t, "anomaly", only(t, k.until(1550*ms)).Delay.Modes[0].Avg.Anomaly, true)
		k.set(func() { k.out = always(10 * ms) })
		if err := m.Reroute(k.path(1)); err != nil {
			t.Fatal(err)
		}
		equal(t, "maximum", only(t, k.until(5*time.Second)).Delay.Modes[0].Max, pm.Reading[time.Duration]{Value: 10 * ms, Present: true})
	})
}

func TestObserversMayUseTheirMeterAndDelayNoProbe(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		meter, calls := make(chan *Meter, 1), 0
		m, err := k.node.Measure(k.path(1), pm.Config{Delay: delayEvery(time.Second, pm.OneWay)}, Observer{Report: func(pm.Report) {
			calls++
			time.Sleep(3 * time.Second)
			(<-meter).Stop()
		}})
		if err != nil {
			t.Fatal(err)
		}
		meter <- m
		k.until(time.Minute)
		equal(t, "calls", calls, 1)
		equal(t, "lateness", k.node.Lateness(), Lateness{Probes: 40})
		equal(t, "a change after Stop", m.Configure(pm.Config{}), errStopped)
	})
}

func TestAStallShowsAsLatenessAndNotAsLoss(t *testing.T) {
	inBubble(t, func(t *testing.T, k *mock) {
		path, readings := k.path(1), 0
		k.out, k.back = always(0), always(0)
		path.Counters = func() (packets, bytes uint64, err error) {
			readings++
			if readings == 5 {
				time.Sleep(7250 * ms)
			}
			return 0, 0, nil
		}
		m, err := k.node.Measure(path, pm.Config{Loss: lossEvery(0, pm.TwoWay, pm.Direct)}, Observer{Report: func(r pm.Report) {
			t.Errorf("the stall was reported as %+v", r.Loss)
		}})
		if err != nil {
			t.Fatal(err)
		}
		k.until(9950 * ms)
		equal(t, "status", m.Current().Loss.Status, pm.Active)
		equal(t, "lateness", k.node.Lateness(), Lateness{Probes: 28, Late: 1, Worst: 7250 * ms, Skipped: 72, Lost: 7250 * ms})
	})
}

// sink is a Network that drops every packet.
type sink struct{ Network }

func (sink) Inject(uint16, []byte) error { return nil }

func TestSendingAllocatesNothing(t *testing.T) {
	for _, protocol := range []pm.Protocol{pm.STAMP, pm.MPLSPM} {
		route, err := encodePath(new(mock).path(1))
		if err != nil {
			t.Fatal(err)
		}
		m := &Meter{node: &Node{network: sink{}, origin: time.Now(), payload: newBuffer(), packet: newBuffer()}, route: route}
		s := &stream{streamKind: streamKind{protocol: protocol, transmit: ms}, address: returnAddress{udp: netip.AddrPortFrom(route.Source, 1)}}
		s.ledger.Transmit = ms
		// The ledger grows now and then, after the packet has left; the average is rounded down.
		equal(t, "allocations", testing.AllocsPerRun(100, func() { m.send(s) }), 0)
	}
}

func TestMeasureRefuses(t *testing.T) {
	v6 := netip.MustParseAddr("2001:db8::1")
	for want, spoil := range map[string]func(*Path, *pm.Config){
		"not addresses of one family": func(p *Path, _ *pm.Config) { p.Tail = v6 },
		"labels that lead back":       func(p *Path, _ *pm.Config) { p.Return = nil },
		"has 63 segments":             func(p *Path, _ *pm.Config) { p.Return = make([]te.Segment, 63) },
		"needs IPv6 ends":             func(p *Path, _ *pm.Config) { p.Dataplane = te.SRv6 },
		"already being measured":      func(p *Path, _ *pm.Config) { p.Source = p.Source.Prev() },
		"delay transmit":              func(_ *Path, c *pm.Config) { c.Delay.Transmit = 0 },
		"mpls-pm needs a label stack": func(p *Path, _ *pm.Config) {
			*p = Path{Dataplane: te.SRv6, Source: v6, Tail: v6.Next(), Binding: te.Segment{SID: v6.Prev()}}
		},
	} {
		inBubble(t, func(t *testing.T, k *mock) {
			k.measure(t, pm.Config{})
			path, config := k.path(2), pm.Config{Delay: delayEvery(0, pm.OneWay)}
			spoil(&path, &config)
			if _, err := k.node.Measure(path, config, Observer{}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got error %v, want one with %q", err, want)
			}
		})
	}
}
