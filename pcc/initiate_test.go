package pcc

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

func TestInitiateProgramsTheRouteAndReportsIt(t *testing.T) {
	for _, dataplane := range []te.Dataplane{te.SRMPLS, te.SRv6, te.MPLSTE} {
		connected(t, setup{}, func(r *rig) {
			answer := r.initiate("gold", delay, func(n *pcep.Initiation) { n.Dataplane, n.ERO = dataplane, pinned(dataplane, r.ports("acd")) })
			r.expect(answer, "gold up acd C D srp[1] +delay")
			r.expectPath("gold", "acd")
			report := firstReport(answer)
			recorded, err := report.RRO.Segments()
			r.check(err)
			r.equal("data plane", report.Dataplane, dataplane)
			r.equal("tail", r.topology.NodeAt(report.LSP.Identifiers.Destination).Name, "d")
			r.equal("head", report.LSP.Identifiers.Source, r.nodeNamed("a").RouterID)
			r.equal("the last hop has a label", recorded[1].Label != 0, dataplane != te.SRv6)

			r.meter().interval(fast)
			r.expect(r.received())
			r.meter().report(slow)
			r.expect(r.received(), "gold up acd C D +delay one-way=30ms A")
		})
	}
}

func TestInitiateIsRefusedAndTheSessionStays(t *testing.T) {
	route := func(dataplane te.Dataplane, segments ...te.Segment) func(*rig, *pcep.Initiation) {
		return func(_ *rig, n *pcep.Initiation) {
			n.Dataplane, n.ERO = dataplane, pcep.ExplicitRoute(dataplane, segments)
		}
	}
	path := func(setup, kind te.Dataplane, path string) func(*rig, *pcep.Initiation) {
		return func(r *rig, n *pcep.Initiation) { n.Dataplane, n.ERO = setup, pinned(kind, r.ports(path)) }
	}
	nowhere := netip.MustParseAddr("192.0.2.99")
	for _, tt := range []struct {
		name, want string
		change     func(*rig, *pcep.Initiation)
	}{
		{"no name", "10/8", func(_ *rig, n *pcep.Initiation) { n.LSP.Name = "" }},
		{"name in use", "23/1", func(_ *rig, n *pcep.Initiation) { n.LSP.Name = "first" }},
		{"endless name", "24/1", func(_ *rig, n *pcep.Initiation) { n.LSP.Name = strings.Repeat("x", 60000) }},
		{"a PLSP-ID", "19/8", func(_ *rig, n *pcep.Initiation) { n.LSP.ID = 1 }},
		{"another head", "24/1", func(r *rig, n *pcep.Initiation) { n.Source = r.nodeNamed("b").RouterID }},
		{"unknown tail", "24/1", func(_ *rig, n *pcep.Initiation) { n.Destination = nowhere }},
		{"route to another tail", "24/1", path(te.SRMPLS, te.SRMPLS, "ab")},
		{"too many labels", "10/3", path(te.SRMPLS, te.SRMPLS, "abacd")},
		{"too many SIDs", "10/40", path(te.SRv6, te.SRv6, "abacd")},
		{"SRv6 route of another type", "19/19", path(te.SRMPLS, te.SRv6, "abd")},
		{"SR route of another type", "21/2", path(te.MPLSTE, te.SRMPLS, "abd")},
		{"implicit null", "10/2", route(te.SRMPLS, te.Segment{Label: 3})},
		{"reserved label", "10/2", route(te.SRMPLS, te.Segment{Label: 7})},
		{"unknown label", "10/14", route(te.SRMPLS, te.Segment{Label: 999})},
		{"service label before the tail", "10/14", route(te.SRMPLS, te.Segment{Label: 16002}, te.Segment{Label: 24001})},
		{"explicit null alone", "10/2", route(te.SRMPLS, te.Segment{ExplicitNull: true})},
		{"unknown index", "10/14", route(te.SRMPLS, te.Segment{HasIndex: true, Index: 99})},
		{"index beyond the SRGB", "10/17", route(te.SRMPLS, te.Segment{HasIndex: true, Index: 8000})},
		{"index beyond the SRLB", "10/19", route(te.SRMPLS, te.Segment{HasIndex: true, Index: 1000, Local: nowhere, Remote: nowhere})},
		{"strict hop that is no neighbour", "24/3", route(te.MPLSTE, te.Segment{Remote: netip.MustParseAddr("10.255.0.4")})},
		{"unknown NAI", "10/15", route(te.SRMPLS, te.Segment{Node: nowhere})},
		{"unknown hop", "24/3", route(te.MPLSTE, te.Segment{Remote: nowhere})},
		{"data plane fails", "24/3", func(r *rig, _ *pcep.Initiation) { r.set(&r.cannotProgram, true) }},
		{"interval above report", "24/1", func(_ *rig, n *pcep.Initiation) {
			n.Measure = delayWith(func(a *pm.Attributes[time.Duration]) { a.Report = time.Second })
		}},
		{"lower above upper", "24/1", func(_ *rig, n *pcep.Initiation) {
			n.Measure = delayWith(func(a *pm.Attributes[time.Duration]) { a.Upper, a.Lower = time.Millisecond, time.Second })
		}},
		{"mpls-pm on SRv6", "24/1", func(r *rig, n *pcep.Initiation) {
			path(te.SRv6, te.SRv6, "abd")(r, n)
			n.Measure = delayWith(func(a *pm.Attributes[time.Duration]) { a.Protocol = pm.MPLSPM })
		}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			connected(t, setup{node: "msd: 3"}, func(r *rig) {
				r.initiate("first", pm.Config{})
				r.expect(r.initiate("gold", delay, func(n *pcep.Initiation) { tt.change(r, n) }), "error "+tt.want+" srp[2]")
				status := r.client.Status()
				r.equal("connected, LSPs and meters", []any{status.Connected, len(status.LSPs), len(r.running())}, []any{true, 1, 0})
			})
		})
	}
}

func TestInitiateWithoutARouteWaitsForOne(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.expect(r.initiate("gold", delay, func(n *pcep.Initiation) { n.ERO = pcep.Route{} }), "gold down C D srp[1] +delay")
		r.equal("meters", len(r.running()), 0)
		r.expect(r.update("acd", delay), "gold up acd C D srp[2] +delay")
		r.meter()
	})
}

func TestRemoval(t *testing.T) {
	connected(t, setup{rest: "lsps: [{name: own, from: a, to: d, initiator: pcc, path: [b, d]}]"}, func(r *rig) {
		r.initiate("x", delay)
		r.initiate("y", delay)
		r.initiate("z", delay)
		late := r.running()[0]
		r.expect(r.initiateByID(9, true), "error 19/3 srp[4]")
		r.expect(r.initiateByID(1, true), "error 19/9 srp[5]")
		answer := r.initiateByID(2, true)
		r.expect(answer, "x down abd C D R srp[6]")
		r.equal("the SRP's R flag", firstReport(answer).Removal, true)
		late.report(fast)
		r.expect(r.initiateByID(0, true), "y down abd C D R srp[7]", "z down abd C D R srp[7]")
		r.expectPath("x", "")
		r.expectPath("own", "abd")
		r.equal("meters", len(r.running()), 0)
	})
}

func TestLimitOnMeasuredLSPs(t *testing.T) {
	connected(t, setup{node: "max-measured-lsps: 1"}, func(r *rig) {
		r.initiate("plain", pm.Config{})
		r.expect(r.initiate("first", delay), "first up abd C D srp[2] +delay")
		r.expect(r.initiate("second", delay), "error 19/6 srp[3]")
		r.expect(r.update("acd", delay), "plain up abd C D srp[4] code2")
		r.check(r.client.Create(r.Context(), r.own("own", "abd", delay)))
		r.expect(r.received(), "own up abd D +delay", "own up abd D +delay delay=errored")
		r.initiateByID(2, true)
		r.expect(r.update("abd", delay), "plain up abd C D srp[6] +delay")
		r.meter()
	})
}

func TestErroredWhenItCannotMeasure(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.set(&r.cannotMeasure, true)
		all := overlay(overlay(delay, loss), overlay(bandwidth, liveness))
		const attributes = "+delay +loss +bandwidth +liveness"
		r.expect(r.initiate("gold", all),
			"gold up abd C D srp[1] "+attributes, "gold up abd C D "+attributes+" delay=errored loss=errored liveness=errored")
		r.expectPath("gold", "abd")
		r.set(&r.cannotMeasure, false)
		r.expect(r.update("abd", all), "gold up abd C D srp[2] "+attributes)
		r.meter()
	})
}
