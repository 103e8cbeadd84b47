package pce

import (
	"slices"
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func TestUpdateMovesAPCCsOwnLSP(t *testing.T) {
	likeFRR := capable()
	likeFRR.Measure = pm.Capabilities{} // such a peer is sent no IRO, and so reports none
	for name, open := range map[string]pcep.Open{"a PCC that measures": capable(), "one that does not": likeFRR} {
		t.Run(name, func(t *testing.T) {
			run(t, diamond, func(t *testing.T, b *bench) {
				state := b.own(1, "own", "a b d", te.Constraints{})
				a := b.connect("a", open, state)
				viaC := []topologies.Waypoint{{Node: b.node("c")}}
				lowLoss := te.Constraints{Bounds: te.Bounds{Loss: new(units.Percent)}}
				for _, step := range []struct {
					name       string
					definition topologies.LSP
					want       string
				}{
					{"via", topologies.LSP{Via: viaC}, "a c d"},
					{"via: []", topologies.LSP{}, "a b d"},
					{"path", topologies.LSP{Path: b.path("a c d")}, "a c d"},
					{"path: []", topologies.LSP{}, "a b d"},
					{"bounds", topologies.LSP{Constraints: lowLoss}, "a c d"},
					{"bounds: {}", topologies.LSP{}, "a b d"},
				} {
					lsp := step.definition
					lsp.Name, lsp.From, lsp.To = "own", b.node("a"), b.node("d")
					done := start(func() error { return b.Update(t.Context(), lsp) })
					state = a.follow(state)
					equal(t, "Update", done(), nil)
					equal(t, "the path after "+step.name, b.names(state.ERO), step.want)
				}
			})
		})
	}
}

func TestUpdateOfMeasurementsLeavesAPCCsOwnLSPOnItsPath(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		bounded := te.Constraints{Bounds: te.Bounds{Loss: new(3.3 * units.Percent)}}
		state := b.own(1, "own", "a c d", bounded)
		a := b.connect("a", capable(), state)
		lsp := topologies.LSP{Name: "own", From: b.node("a"), To: b.node("d"), Constraints: bounded}
		lsp.Measure.Liveness = new(pm.DefaultSchedule(pm.Liveness))
		done := start(func() error { return b.Update(t.Context(), lsp) })
		equal(t, "path", b.names(a.follow(state).ERO), "a c d")
		equal(t, "Update", done(), nil)
	})
}

func TestAnUpdateRepeatsTheLatestPriorities(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		state := b.own(1, "own", "a b d", te.Constraints{})
		state.LSPA = &pcep.LSPA{SetupPriority: 7, HoldingPriority: 7}
		a := b.connect("a", capable(), state)
		state.LSPA = &pcep.LSPA{SetupPriority: 2, HoldingPriority: 2, LocalProtection: true}
		a.report(state)
		done := start(func() error { return b.Reoptimize(t.Context(), "own") })
		equal(t, "LSPA", a.follow(state).LSPA, state.LSPA)
		equal(t, "Reoptimize", done(), nil)
	})
}

func TestAttributesThatBecomeUnreadableAreRefused(t *testing.T) {
	run(t, diamond, func(_ *testing.T, b *bench) {
		state := b.own(1, "own", "a b d", te.Constraints{})
		delayAttributes := pcep.TLV{Type: pcep.DefaultCodePoints().DelayAttributes}
		delayAttributes.Value = []byte{0, 1, 0, 4, 0, 0, 0, 1} // Measurement-Enable, for one-way delay
		state.LSPA = &pcep.LSPA{Unknown: []pcep.TLV{delayAttributes}}
		a := b.connect("a", capable(), state)
		a.quiet()
		// A Transmit-Interval sub-TLV follows, which claims more bytes than the TLV has.
		state.LSPA.Unknown[0].Value = slices.Concat(delayAttributes.Value, []byte{0, 2, 0, 8})
		a.report(state)
		a.refusedWith(pcep.ErrCannotProcessReport)
		a.report(state)
		a.quiet()
	})
}
