package pce

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

func TestOnlyCommonCapabilitiesAreUsed(t *testing.T) {
	for _, tt := range []struct {
		pce      string
		pcc      pm.Capabilities
		delay    bool
		liveness bool
	}{
		{"{}", pm.Capabilities{Delay: pm.TwoWay, Liveness: true}, false, true},
		{"{capabilities: {liveness: false}}", pm.AllCapabilities(), true, false},
		{"{ignore-capabilities: true}", pm.Capabilities{}, true, true},
	} {
		run(t, diamond+gold+"pce: "+tt.pce, func(t *testing.T, b *bench) {
			open := capable()
			open.Measure = tt.pcc
			m := b.connect("a", open).initiation().Measure
			equal(t, "delay and liveness with "+tt.pce, []bool{m.Delay != nil, m.Liveness != nil}, []bool{tt.delay, tt.liveness})
		})
	}
}

func TestMissingCapabilityEndsTheSession(t *testing.T) {
	loss := func(modes pm.Mode, method pm.Method) pm.Config {
		schedule := pm.DefaultSchedule(pm.Loss)
		schedule.Modes, schedule.Methods = modes, method
		return pm.Config{Loss: &pm.Attributes[units.Ratio]{Schedule: schedule}}
	}
	for _, tt := range []struct {
		capabilities string
		config       pm.Config
		measured     pm.Report
		value        uint8
	}{
		{"delay: []", pm.Config{}, delay(0, false), 221},
		{"loss: []", loss(pm.OneWay, pm.Inferred), pm.Report{}, 222},
		{"loss: [one-way]", loss(pm.TwoWay, pm.Inferred), pm.Report{}, 223},
		{"delay: [two-way]", pm.Config{}, delay(0, false), 224},
		{"loss: [one-way]", loss(pm.Loopback, pm.Inferred), pm.Report{}, 225},
		{"loss: [direct]", loss(pm.OneWay, pm.Inferred), pm.Report{}, 226},
		{"loss: [inferred]", loss(pm.OneWay, pm.Direct), pm.Report{}, 227},
		{"bandwidth: false", pm.Config{}, pm.Report{Bandwidth: &pm.BandwidthReport{Samples: []units.Rate{1}}}, 228},
		{"liveness: false", pm.Config{}, pm.Report{Liveness: pm.LivenessUp}, 229},
	} {
		run(t, diamond+"pce: {capabilities: {"+tt.capabilities+"}}", func(t *testing.T, b *bench) {
			a, lsp := b.connect("a", capable()), b.own(1, "lsp", "a b d", te.Constraints{})
			lsp.Measure = tt.config
			a.measure(lsp, tt.measured)
			a.refusedWith(pcep.NewErrorCode(19, tt.value))
			equal(t, "end", a.Wait().Cause, pcep.ClosedByPeer)
			b.saw("lsp delay bandwidth liveness")
		})
	}
}

func TestOverwhelmedPCEIgnoresMeasurementsButNotState(t *testing.T) {
	run(t, diamond+gold+"pce: {overwhelm: {reports-per-second: 3, duration: 10s}}", func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		lsp := a.create()
		told := func(s *script, kind pcep.NotificationKind, duration time.Duration) {
			t.Helper()
			n := next[*pcep.PCNtf](s).Notifications[0]
			equal(t, "notification", []any{n.Kind, n.Duration}, []any{kind, duration})
		}
		for range 4 {
			a.measure(lsp, delay(time.Millisecond, false))
		}
		told(a, pcep.OverwhelmEntered, 10*time.Second)
		time.Sleep(4 * time.Second)
		late := b.connect("b", capable())
		told(late, pcep.OverwhelmEntered, 6*time.Second)
		lsp.LSP.State = pcep.LSPDown
		a.measure(lsp, pm.Report{Liveness: pm.LivenessDown})
		b.saw("lsp liveness", "gold {up [a b d] 0}", "gold {down [a b d] 0}")
		time.Sleep(6 * time.Second)
		told(a, pcep.OverwhelmCleared, 0)
		told(late, pcep.OverwhelmCleared, 0)
		a.measure(lsp, delay(time.Millisecond, false))
		equal(t, "delay events", b.count("delay"), 4)
		equal(t, "ignored", b.Status().Sessions[0].Counters.Ignored, 2)
	})
}

func TestAttributesWaitForAnOverwhelmedPCC(t *testing.T) {
	for _, duration := range []time.Duration{0, 5 * time.Second} {
		run(t, diamond+gold, func(t *testing.T, b *bench) {
			a := must(b.dial(b.node("a").RouterID, pcep.Config{Open: capable()}))
			a.notify(pcep.Notification{Kind: pcep.OverwhelmEntered, Duration: duration})
			a.report(pcep.Report{})
			lsp := a.create()
			equal(t, "attributes meanwhile", lsp.Measure, pm.Config{})
			time.Sleep(4 * time.Second)
			a.quiet()
			time.Sleep(2 * time.Second)
			if duration == 0 {
				a.quiet()
				a.notify(pcep.Notification{Kind: pcep.OverwhelmCleared})
				b.saw("overwhelm", "{entered 0}", "{cleared 0}")
			}
			equal(t, "attributes afterwards", a.follow(lsp).Measure, b.topology.LSPs[0].Measure)
			a.quiet()
		})
	}
}

func TestMeasuredLSPsAreLimited(t *testing.T) {
	run(t, diamond+"pce: {max-measured-lsps: 1}\nlsps: [{name: m, count: 2, from: a, to: d, measure: {liveness: {}}}]", func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		first, second := a.create(), a.create()
		equal(t, "measured", []bool{first.Measure.Enabled(), second.Measure.Enabled()}, []bool{true, false})

		own := b.own(9, "own", "a c d", te.Constraints{})
		own.Measure = first.Measure
		a.measure(own, pm.Report{Liveness: pm.LivenessUp})
		turnedOff := a.follow(own)
		equal(t, "path", turnedOff.ERO, own.ERO)
		equal(t, "attributes", turnedOff.Measure, pm.Config{})
		equal(t, "refusals", b.count("refusal"), 2)

		first.LSP.Remove = true
		a.report(first)
		a.measure(own, pm.Report{Liveness: pm.LivenessDown})
		a.quiet()
		b.saw("liveness", "own {down}")
	})
}

func TestDraft03HasNoOverwhelmNotification(t *testing.T) {
	run(t, diamond+"pce: {dialect: draft-03, overwhelm: {reports-per-second: 1}}", func(t *testing.T, b *bench) {
		a := must(b.dial(b.node("a").RouterID, pcep.Config{Codec: b.codec, Open: capable()}))
		for range 3 {
			a.measure(b.own(1, "old", "a b d", te.Constraints{}), delay(time.Millisecond, false))
		}
		equal(t, "overwhelmed", b.Status().Overwhelmed, true)
		a.quiet()
	})
}
