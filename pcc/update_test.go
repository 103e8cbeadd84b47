package pcc

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

func TestUpdateChangesAttributesAndAMissingTLVTurnsAFeatureOff(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", overlay(delay, liveness))
		m := r.meter()
		r.expect(r.update("abd", boundedDelay), "gold up abd C D srp[2] +delay")
		config, reroutes := m.settings()
		r.equal("config and reroutes", []any{config, reroutes}, []any{boundedDelay, 0})
		m.report(down)
		r.expect(r.received())
		r.expect(r.update("abd", pm.Config{}), "gold up abd C D srp[3]")
		r.equal("meters", len(r.running()), 0)
	})
}

func TestOnlyANewPathStartsNewStatistics(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", delay)
		m := r.meter()
		r.expect(r.update("abd", delay), "gold up abd C D srp[2] +delay")
		r.expect(r.update("", delay), "gold up abd C D srp[3] +delay")
		r.expect(r.update("acd", delay), "gold up acd C D srp[4] +delay")
		r.expectPath("gold", "acd")
		_, reroutes := m.settings()
		r.equal("reroutes", reroutes, 1)
	})
}

func TestRefusedUpdateLeavesTheLSPAsItWas(t *testing.T) {
	const unchanged = "gold up abd C D srp[2] "
	for _, tt := range []struct {
		name   string
		change func(*rig, *pcep.Update)
		want   []string
	}{
		{"unknown LSP", func(_ *rig, u *pcep.Update) { u.LSP.ID = 7 }, []string{"error 19/3 srp[2]"}},
		{"transmit above interval", func(_ *rig, u *pcep.Update) {
			u.Measure = delayWith(func(a *pm.Attributes[time.Duration]) { a.Transmit, a.Interval = 2*time.Second, time.Second })
		}, []string{unchanged + "code4 +delay"}},
		{"another tail", func(r *rig, u *pcep.Update) { u.ERO = pinned(te.SRMPLS, r.ports("ac")) }, []string{unchanged + "code4 +delay"}},
		{"unknown label", func(_ *rig, u *pcep.Update) { u.ERO = pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 999}}) },
			[]string{"error 10/14 srp[2]", unchanged + "code4 +delay"}},
		{"another data plane", func(r *rig, u *pcep.Update) { u.Dataplane, u.ERO = te.MPLSTE, pinned(te.MPLSTE, r.ports("acd")) },
			[]string{"error 21/2 srp[2]", unchanged + "code4 +delay"}},
		{"data plane fails", func(r *rig, _ *pcep.Update) { r.set(&r.cannotProgram, true) }, []string{unchanged + "code5 +delay"}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			connected(t, setup{}, func(r *rig) {
				r.initiate("gold", delay)
				r.expect(r.update("acd", loss, func(u *pcep.Update) { tt.change(r, u) }), tt.want...)
				r.expectPath("gold", "abd")
				config, _ := r.meter().settings()
				r.equal("config", config, delay)
			})
		})
	}
}

func TestUpdateTakesAnLSPDownAndUp(t *testing.T) {
	connected(t, setup{node: "obey-admin-flag: true"}, func(r *rig) {
		r.initiate("gold", delay)
		r.expect(r.update("abd", delay, func(u *pcep.Update) { u.LSP.Admin = false }), "gold down abd C D srp[2] code6 +delay")
		r.expectPath("gold", "")
		r.equal("meters", len(r.running()), 0)
		r.expect(r.update("abd", delay), "gold up abd C D srp[3] +delay")
		r.expectPath("gold", "abd")
		r.meter()
	})
}

func TestReturnedDelegationMakesAnOrphan(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		giveBack := func(u *pcep.Update) { u.LSP.Delegate = false }
		r.initiate("gold", delay)
		r.expect(r.update("", pm.Config{}, giveBack), "gold up abd C srp[2] +delay")
		r.expect(r.update("acd", delay), "error 19/1 srp[3]")
		r.expect(r.initiateByID(1, true), "error 19/1 srp[4]")
		r.expect(r.initiateByID(1, false), "gold up abd C D srp[5] +delay")
		r.expect(r.after(2 * stateTimeout))
		r.update("", pm.Config{}, giveBack)
		r.expect(r.after(stateTimeout), "gold down abd C R")
	})
}

func TestDelegatedLSPsCarryTheirAttributes(t *testing.T) {
	run(t, setup{rest: `lsps:
- {name: fixed, from: a, to: d, initiator: pcc, path: [c, d], measure: {delay: {}, loss: {}, bandwidth: {}, liveness: {}}}
- {name: free, from: a, to: d, initiator: pcc, optimize: delay, bounds: {loss: 1%}, via: [b], measure: {delay: {}}}
- {name: other, from: b, to: d, initiator: pcc}
- {name: theirs, from: a, to: d}`}, func(r *rig) {
		r.expectPath("fixed", "acd")
		synchronized := r.accept()
		r.expect(synchronized, "fixed up acd D S +delay +loss +bandwidth +liveness", "free down D S +delay", "end")
		free := firstReport(synchronized[1:])
		r.equal("constraints", free.Constraints(), r.topology.LSPs[1].Constraints)
		r.equal("IRO", free.IRO.Present(), true)
		r.expect(r.update("abd", delay, func(u *pcep.Update) { u.LSP.ID = 2 }), "free up abd D srp[1] +delay")
		r.expectPath("free", "abd")
	})
}

func TestCreateUpdateDelete(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		ctx, c := r.Context(), r.client
		r.check(c.Create(ctx, r.own("own", "abd", delay)))
		r.expect(r.received(), "own up abd D +delay")
		r.update("acd", delay)
		r.check(c.Update(ctx, r.own("own", "abd", loss)))
		r.expect(r.received(), "own up acd D +loss")
		r.check(c.Update(ctx, r.own("own", "abacd", loss)))
		r.expect(r.received(), "own up abacd D +loss")

		r.initiate("theirs", pm.Config{})
		broken := r.own("broken", "abd", delayWith(func(a *pm.Attributes[time.Duration]) { a.Report = time.Second }))
		for want, err := range map[string]error{
			`LSP "own" at a: the name is in use`:                                             c.Create(ctx, r.own("own", "abd", delay)),
			`LSP "none" at a: there is none of that name`:                                    c.Update(ctx, r.own("none", "abd", delay)),
			`LSP "theirs" at a: the PCE initiated it`:                                        c.Delete(ctx, "theirs"),
			`LSP "broken" at a: delay interval: 5m0s is longer than the report interval, 1s`: c.Create(ctx, broken),
		} {
			if err == nil || err.Error() != want {
				r.Errorf("got %v, want %s", err, want)
			}
		}
		r.check(c.Delete(ctx, "own"))
		r.expect(r.received(), "own down abacd D R")

		broken.Unchecked = true
		r.check(c.Create(ctx, broken))
		r.equal("attributes sent as they are", firstReport(r.received()).Measure, broken.Measure)
	})
}

func TestAClearAdminFlagIsIgnoredAndABareUpdateChangesNothing(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		clearFlag := func(u *pcep.Update) { u.LSP.Admin = false }
		r.initiate("gold", delay, func(n *pcep.Initiation) { n.Bandwidth = units.Mbit })
		for _, changes := range [][]func(*pcep.Update){nil, {clearFlag}} {
			report := firstReport(r.update("", pm.Config{}, changes...))
			r.equal("up, bandwidth, measured", []bool{report.LSP.State == pcep.LSPUp, report.Bandwidth == units.Mbit, report.Measure.Enabled()},
				[]bool{true, true, true})
		}
		r.expect(r.update("acd", delay, clearFlag), "gold up acd C D srp[4] +delay")
	})
}

func TestAnMPLSTELSPMovesByMakeBeforeBreak(t *testing.T) {
	run(t, setup{rest: "lsps: [{name: own, from: a, to: d, initiator: pcc, dataplane: mpls-te}]"}, func(r *rig) {
		move := func(path string) []pcep.Message {
			return r.update("", pm.Config{}, func(u *pcep.Update) { u.Dataplane, u.ERO = te.MPLSTE, pinned(te.MPLSTE, r.ports(path)) })
		}
		sent := slices.Concat(r.accept()[:1], move("abd"), move("abd"), move("acd"))
		r.expect(sent, "own down D S", "own up abd D srp[1]", "own up abd D srp[2]", "own up acd D srp[3]", "own down D R")
		var instances []uint16
		for i := range sent {
			instances = append(instances, firstReport(sent[i:]).LSP.Identifiers.LSPID)
		}
		r.equal("LSP IDs", instances, []uint16{0, 1, 1, 2, 1})
	})
}

func TestIdentifiersHaveTheFamilyOfTheEndPoints(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		a, d := r.nodeNamed("a"), r.nodeNamed("d")
		four := firstReport(r.initiate("four", pm.Config{})).LSP.Identifiers
		six := firstReport(r.initiate("six", pm.Config{}, func(n *pcep.Initiation) { n.Source, n.Destination = a.IPv6, d.IPv6 })).LSP.Identifiers
		r.equal("ends", []netip.Addr{four.Source, four.Destination, six.Source, six.Destination}, []netip.Addr{a.RouterID, d.RouterID, a.IPv6, d.IPv6})
	})
}

func TestASIDThatFailsVerificationIsReportedByItsErrorCode(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		unknown := pcep.ExplicitRoute(te.SRv6, []te.Segment{{SID: netip.MustParseAddr("2001:db8::1"), Verify: true}})
		update := func(ero pcep.Route) []pcep.Message {
			return r.update("", pm.Config{}, func(u *pcep.Update) { u.Dataplane, u.ERO = te.SRv6, ero })
		}
		r.expect(r.initiate("six", pm.Config{}, func(n *pcep.Initiation) { n.Dataplane, n.ERO = te.SRv6, unknown }), "six down C D srp[1] code10")
		r.expect(update(pinned(te.SRv6, r.ports("abd"))), "six up abd C D srp[2]")
		r.expect(update(unknown), "six up abd C D srp[3] code10")
	})
}
