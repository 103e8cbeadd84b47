package pce

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// The reports here are written as routers send them, and do not pass through the codec on the PCC's side.

// In kite, the IGP avoids the direct link from a to d.
const kite = `
nodes: {a: {router-id: 127.0.9.1}, b: {router-id: 127.0.9.2}, c: {router-id: 127.0.9.3}, d: {router-id: 127.0.9.4}}
links:
  - {ends: [a, b], ipv4: [10.1.0.1/30, 10.1.0.2/30], rate: 1Gbit}
  - {ends: [b, d], ipv4: [10.2.0.1/30, 10.2.0.2/30], rate: 1Gbit}
  - {ends: [a, d], ipv4: [10.3.0.1/30, 10.3.0.2/30], rate: 100Mbit, metric: 100}
  - {ends: [d, c], ipv4: [10.4.0.1/30, 10.4.0.2/30]}
`

const (
	srpForSR  = "21100014 00000000 00000000 001c0004 00000001"
	emptyERO  = "07100004"
	hopsOverB = "07100014 01080a01 00022000 01080a02 00022000"
	directHop = "0710000c 01080a03 00022000"
)

// lspR returns the LSP object of "r" from a to d, with the last three digits of its flags, and an LSP ID.
func lspR(flags, id string) string {
	return "20100024 00001" + flags + " 00110001 72000000 00120010 7f000901 000" + id + "0001 7f000901 7f000904"
}

// reportHex sends a PCRpt that has these objects.
func (s *script) reportHex(objects ...string) {
	s.sendHex(pcep.TypePCRpt, objects...)
}

func TestMakeBeforeBreakKeepsTheLSP(t *testing.T) {
	const up, goingDown, goingUp, removed = "019", "039", "049", "00d"
	const nodeB, nodeD = "07100014 24080009 03e82000 24080009 03e84000", "0710000c 24080009 03e84000"
	for _, tt := range []struct {
		name    string
		reports []string
		left    string // the LSP ID that is left
		path    string
	}{
		{"completed", []string{lspR(up, "1") + hopsOverB, lspR(up, "2") + directHop, lspR(removed, "1") + hopsOverB}, "2", "a d"},
		{"aborted", []string{lspR(up, "1") + hopsOverB, lspR(goingUp, "2") + directHop, lspR(removed, "2") + directHop}, "1", "a b d"},
		{"the old path goes down first", []string{
			lspR(up, "1") + hopsOverB, lspR(up, "2") + directHop, lspR(goingDown, "1") + hopsOverB, lspR(removed, "1") + hopsOverB,
		}, "2", "a d"},
		{"SR", []string{srpForSR + lspR(up, "1") + nodeB, srpForSR + lspR(up, "2") + nodeD, srpForSR + lspR(removed, "1") + nodeB}, "2", "a b d"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, kite, func(t *testing.T, b *bench) {
				a := b.connect("a", capable())
				for _, report := range tt.reports {
					a.reportHex(report)
					equal(t, "state", string(b.Status().LSPs[0].State), "up")
				}
				equal(t, "path", strings.Join(b.Status().LSPs[0].Path, " "), tt.path)
				a.reportHex(lspR(removed, tt.left), emptyERO)
				equal(t, "LSPs after the last path has gone", len(b.Status().LSPs), 0)
				a.quiet()
			})
		})
	}
}

func TestReportsThatAreKept(t *testing.T) {
	for _, tt := range []struct{ name, report, want string }{
		{"a node-id in the RRO", lspR("018", "1") + directHop +
			"08100024 01087f00 09042020 03080101 00000003 01080a03 00022000 03080101 00000003", "r {up [a d] 0}"},
		{"attributes in the RRO", lspR("018", "1") + directHop + "08100014 01080a03 00022000 05080000 00000000", "r {up [a d] 0}"},
		{"a SID index", srpForSR + lspR("018", "1") + "0710000c 24080008 00000004", "r {up [a b d] 0}"},
		{"no ERO", "20100010 00005001 00110004 62617265", "bare {down [] 0}"},
		{"no LSP-IDENTIFIERS and no name", "20100008 00001018" + directHop, "#1 {up [a d] 0}"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, kite, func(_ *testing.T, b *bench) {
				a := b.connect("a", capable())
				a.reportHex(tt.report)
				a.quiet()
				b.saw("lsp refusal", tt.want)
			})
		})
	}
}

func TestAReportWithoutEROLeavesTheRoute(t *testing.T) {
	run(t, kite, func(_ *testing.T, b *bench) {
		a := b.connect("a", capable())
		a.reportHex(lspR("019", "1"), directHop)
		a.reportHex(lspR("029", "1"))
		a.quiet()
		b.saw("lsp", "r {up [a d] 0}", "r {active [a d] 0}")
	})
}

func TestANameWithAClosingNULIsNotInitiatedAgain(t *testing.T) {
	run(t, kite+"lsps: [{name: gold, from: a, to: d}]", func(_ *testing.T, b *bench) {
		a := must(b.dial(b.node("a").RouterID, pcep.Config{Open: capable()}))
		a.reportHex(srpForSR, "20100014 0000509b 00110005 676f6c64 00000000", "0710000c 24080009 03e84000")
		a.report(pcep.Report{})
		a.quiet()
		b.saw("lsp no-path", "gold {up [a b d] 0}")
	})
}

func TestTheXROOfADelegatedLSPCountsWhateverItsPFlag(t *testing.T) {
	for _, header := range []string{"11120010", "11100010"} {
		run(t, kite, func(t *testing.T, b *bench) {
			a := b.connect("a", capable())
			a.reportHex(srpForSR, lspR("009", "1"), emptyERO, header, "00000000 01087f00 09022001")
			u := a.update()
			equal(t, "path and exclusions", []any{b.names(u.ERO), len(u.XRO.Exclusions)}, []any{"a d", 1})
		})
	}
}

func TestAnUnknownMetricHasOneOutcomeWhateverItsPFlag(t *testing.T) {
	for _, header := range []string{"0612000c", "0610000c"} {
		run(t, kite, func(t *testing.T, b *bench) {
			a := b.connect("a", capable())
			a.reportHex(srpForSR, lspR("009", "1"), emptyERO, header, "00000163 00000000")
			equal(t, "path", b.names(a.update().ERO), "a b d")
			b.saw("refusal warning", "r {a constraint is ignored: metric type 99 is unknown}")
		})
	}
}

func TestAnUnknownObjectOfADelegatedLSPIsTold(t *testing.T) {
	run(t, kite, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		a.reportHex(srpForSR, lspR("009", "1"), emptyERO, "63120008 00000000")
		equal(t, "path and warnings", []any{b.names(a.update().ERO), b.count("warning")}, []any{"a b d", 1})
	})
}

func TestAnUpdateDoesNotTurnOnAnLSPThatWasShutDown(t *testing.T) {
	for flags, want := range map[string]bool{"001": false, "009": true} {
		run(t, kite, func(t *testing.T, b *bench) {
			a := b.connect("a", capable())
			a.reportHex(srpForSR, lspR(flags, "1"), emptyERO)
			equal(t, "the A flag", a.update().LSP.Admin, want)
		})
	}
}

func TestSignalledBandwidthIsBooked(t *testing.T) {
	const rro = "08100014 01080a01 00022000 01080a02 00022000"
	for _, objects := range []string{"05100008 4ce4e1c0" + rro, "05200008 4ce4e1c0" + rro, rro + "05100008 4ce4e1c0"} { // 960 Mbit
		run(t, kite, func(t *testing.T, b *bench) {
			a := b.connect("a", capable())
			a.reportHex(lspR("018", "1"), hopsOverB, objects)
			reply := a.ask(b.request(te.Constraints{Bandwidth: 960 * units.Mbit}))
			equal(t, "NO-PATH", reply.NoPath != nil, true)
		})
	}
}

func TestAnAbortedMakeBeforeBreakKeepsTheBandwidth(t *testing.T) {
	const signalled = "05100008 4ce4e1c0 08100014 01080a01 00022000 01080a02 00022000" // 960 Mbit, and the RRO
	run(t, kite, func(t *testing.T, b *bench) {
		a := b.connect("a", capable())
		for _, report := range []string{
			lspR("018", "1") + hopsOverB + signalled, lspR("040", "2") + directHop, lspR("004", "2") + directHop,
		} {
			a.reportHex(report)
			equal(t, "reserved", b.ted.View().Links[b.port("a", "b").Index].Reserved, 960*units.Mbit)
		}
	})
}

func TestEveryInstanceCountsTowardTheMemoryLimit(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a, long := b.connect("a", capable()), strings.Repeat("x", 60000)
		for id := pcep.PLSPID(1); id <= 200 && len(a.received) == 0; id++ {
			r := b.own(id, fmt.Sprint("m", id), "a b d", te.Constraints{})
			for instance := uint16(1); instance <= 8 && len(a.received) == 0; instance++ {
				r.LSP.Identifiers.LSPID = instance
				a.report(r)
				r.LSP.Name, r.LSP.State = long, pcep.LSPGoingUp
			}
		}
		equal(t, "notification", next[*pcep.PCNtf](a).Notifications[0].Kind, pcep.ResourceLimitEntered)
	})
}

func TestInferredAndDirectLossTogetherAreAccepted(t *testing.T) {
	run(t, kite, func(t *testing.T, b *bench) {
		r := b.own(1, "r", "a b d", te.Constraints{})
		r.LSPA = &pcep.LSPA{Unknown: []pcep.TLV{{Type: pcep.DefaultCodePoints().LossAttributes, Value: []byte{0, 1, 0, 4, 0, 0, 0, 0xc8}}}}
		b.connect("a", capable(), r).quiet()
		equal(t, "reports with loss attributes", b.Status().Sessions[0].Counters.AttributesReceived.Loss, 1)
	})
}

// An H.Encaps MSD of 0 allows one segment (RFC 9352, section 4.3).
func TestAnSRv6MSDOfZeroIsNotUnlimited(t *testing.T) {
	run(t, kite+"lsps: [{name: six, from: a, to: d, dataplane: srv6}]", func(t *testing.T, b *bench) {
		open := capable()
		open.Dataplanes = nil
		open.Unknown = []pcep.TLV{{Type: 34, Value: must(hex.DecodeString("0000000103000000001b0006000000002c00"))}}
		equal(t, "SIDs", len(must(b.connect("a", open).initiation().ERO.Segments())), 1)
	})
}

func TestAFaultyReportEndsSynchronization(t *testing.T) {
	run(t, kite, func(t *testing.T, b *bench) {
		a := must(b.dial(b.node("a").RouterID, pcep.Config{Open: capable()}))
		a.reportHex(srpForSR, lspR("01b", "1"), "07100014 24080009 03e82000 01080a02 00022000")
		a.refusedWith(pcep.ErrMixedERO)
		a.refusedWith(pcep.ErrCannotProcessReport)
		equal(t, "sessions", len(b.Status().Sessions), 0)
	})
}

func TestABindingInARequestClosesTheSession(t *testing.T) {
	run(t, kite, func(t *testing.T, b *bench) {
		a, request := b.connect("a", capable()), b.request(te.Constraints{})
		request.LSP = &pcep.LSP{ID: 1, Bindings: []pcep.Binding{{SID: te.SID{Label: 4321}}}}
		a.send(&pcep.PCReq{Requests: []pcep.Request{request}})
		equal(t, "the reason", a.Wait().Reason, pcep.CloseMalformed)
	})
}
