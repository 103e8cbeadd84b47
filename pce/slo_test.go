package pce

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// precision allows one interval in ten to have over 1 % of its samples above threshold, and none to have twice that.
func precision(threshold time.Duration) *te.Precision {
	return &te.Precision{
		Metric: te.Delay, Period: 10, Interval: time.Second, VIR: 10 * units.Percent,
		Tiers: []te.Tier{{Boundary: 99 * units.Percent, Threshold: te.Level{Time: threshold}}}, Critical: te.Level{Time: 2 * threshold},
	}
}

// learn has a second pass in which a link's probes took usual, but one in twenty took spike.
func (b *bench) learn(from, to string, usual, spike time.Duration) {
	m := pm.LinkInterval{Start: time.Now(), Length: time.Second, Status: pm.Active, Avg: (19*usual + spike) / 20}
	m.Delays.Add(usual, 95)
	m.Delays.Add(spike, 5)
	time.Sleep(time.Second)
	b.Learn(b.port(from, to), m)
}

func TestPrecisionPicksTheSteadyPath(t *testing.T) {
	const ms = time.Millisecond
	run(t, diamond+"pce: {probing: {interval: 1s}}", func(t *testing.T, b *bench) {
		a, r := b.plain(), b.request(te.Constraints{Precision: precision(22 * ms)})
		r.Precision[0].Computed = true
		check := func(when, path string, vir units.Ratio) {
			t.Helper()
			got := a.ask(r).Paths[0]
			want := r.Precision[0]
			want.VIR = vir
			equal(t, when, []any{b.names(got.ERO), got.Precision}, []any{path, []pcep.PrecisionMetric{want}})
		}
		check("with no history", "a b d", 0)
		for _, spike := range []int{5, 18, 5, 5, 5, 5, 5, 5, 5, 5} {
			b.learn("b", "d", 5*ms, time.Duration(spike)*ms)
		}
		check("with one bad interval in ten", "a b d", 10*units.Percent)
		b.learn("b", "d", 5*ms, 18*ms)
		check("with two", "a c d", 0)
		equal(t, "a METRIC bound", b.names(a.ask(b.request(te.Constraints{Bounds: te.Bounds{Delay: new(22 * ms)}})).Paths[0].ERO), "a b d")

		strict := b.request(te.Constraints{Precision: precision(15 * ms)})
		reply := a.ask(strict)
		equal(t, "NO-PATH", []any{reply.NoPath, reply.Precision}, []any{&pcep.NoPath{}, strict.Precision})
		b.learn("b", "d", 5*ms, 5*ms)
		check("once the first has left the period", "a b d", 10*units.Percent)
	})
}

func TestMetricAndPrecisionOfOneType(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.plain()
		a.post(b.request(te.Constraints{Optimize: te.Delay, Precision: precision(time.Second)}))
		a.refusedWith(pcep.NewErrorCode(19, 230))
		a.quiet()
		other := b.request(te.Constraints{Bounds: te.Bounds{Loss: new(units.Percent)}, Precision: precision(time.Second)})
		equal(t, "with a METRIC of another type", b.names(a.ask(other).Paths[0].ERO), "a c d")
	})
}

const steady = `
lsps:
  - name: steady
    from: a
    to: d
    precision: {metric: delay, period: 4, interval: 1s, vir: 25%, tiers: [{boundary: 99%, threshold: 22ms}], critical: 50ms}
    measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}
`

func (s *script) reportDelays(lsp pcep.Report, milliseconds ...int) {
	for _, d := range milliseconds {
		time.Sleep(time.Second)
		s.measure(lsp, delay(time.Duration(d)*time.Millisecond, false))
	}
}

func TestBrokenSLOIsAnEvent(t *testing.T) {
	run(t, diamond+steady, func(_ *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		a.reportDelays(lsp, 10, 10, 10, 30)
		b.saw("slo", "steady {met 0 0 1}")
		a.reportDelays(lsp, 30, 10, 10, 10, 10, 60)
		b.saw("slo", "steady {broken 50 0 4}", "steady {met 25 0 4}", "steady {broken 25 25 4}")
		a.quiet()
	})
}

func TestBrokenSLOMovesTheLSP(t *testing.T) {
	run(t, diamond+steady+"pce: {reroute: {hold-down: 1s}}", func(_ *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		a.reportDelays(lsp, 10, 30)
		a.reportDelays(a.follow(lsp), 21, 21)
		b.saw("slo reroute", "steady {met 0 0 1}", "steady {broken 50 0 2}", "steady {slo [a c d] [a b d]}", "steady {met 0 0 1}")
		a.quiet()
	})
}

func TestExistingLSPIsJudgedByItsOwnHistory(t *testing.T) {
	run(t, diamond+steady, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		r := b.request(b.topology.LSPs[0].Constraints)
		r.LSP, r.Precision[0].Computed = &lsp.LSP, true
		a.reportDelays(lsp, 10, 10, 10, 30)
		path := a.ask(r).Paths[0]
		equal(t, "while it keeps the SLO", []any{b.names(path.ERO), path.Precision[0].VIR}, []any{"a b d", 25 * units.Percent})
		a.reportDelays(lsp, 30)
		equal(t, "once it does not, though its links look fine", b.names(a.ask(r).Paths[0].ERO), "a c d")
	})
}
