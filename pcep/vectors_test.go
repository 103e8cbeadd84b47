package pcep

import (
	"bytes"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// A vector is a message and its bytes, which are worked out from the figures of the specifications.
type vector struct {
	name    string
	codec   *Codec
	message Message
	bytes   []byte
}

var (
	twoLabels = ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 16002}, {Label: 16004}})
	delegated = LSP{ID: 5, Delegate: true, Admin: true}
	plainRP   = RP{ID: 1, Dataplane: te.MPLSTE}
)

func hops(addrs ...string) Route {
	var segments []te.Segment
	for _, a := range addrs {
		segments = append(segments, te.Segment{Remote: ip(a)})
	}
	return ExplicitRoute(te.MPLSTE, segments)
}

func vectors() []vector {
	return slices.Concat(sessionVectors(), statefulVectors(), computationVectors(), measurementVectors(),
		policyVectors(), groupVectors(), multipathVectors())
}

func TestVectors(t *testing.T) {
	for _, v := range vectors() {
		t.Run(v.name, func(t *testing.T) {
			if got := mustEncode(t, v.codec, v.message); !bytes.Equal(got, v.bytes) {
				t.Errorf("encoded\n%x, want\n%x", got, v.bytes)
			}
			input := bytes.Clone(v.bytes)
			got := mustDecode[Message](t, v.codec, input)
			clear(input) // the message must not point into it
			if d := diff(v.message, got); d != "" {
				t.Errorf("decoded (-want +got):\n%s", d)
			}
		})
	}
}

func sessionVectors() []vector {
	return []vector{
		{"Keepalive", draft11, &Keepalive{}, unhex("20020004")},
		{"StartTLS", draft11, &StartTLS{}, unhex("200d0004")},
		{"Close", draft11, &Close{CloseDeadTimer}, unhex("2007000c 0f100008 00000002")},
		{"unknown type", draft11, &Frame{Type: 99, Flags: 3, Objects: []Object{{Class: 200, Type: 2, Reserved: 1, Ignored: true, Body: []byte{1, 2, 3, 4}}}},
			unhex("2363000c c8250008 01020304")},
		{"Open", draft11, &Open{
			Keepalive: 30 * time.Second, DeadTimer: 2 * time.Minute, SessionID: 9, Stateful: true, Update: true, Initiate: true,
			Dataplanes: []te.Dataplane{te.MPLSTE, te.SRMPLS, te.SRv6}, MSD: 10, SRv6MSD: 6, SpeakerID: "a",
			Objectives: []te.Objective{te.MCP, te.MPLP, te.MUP}, P2MP: true, Measure: pm.AllCapabilities(),
			Unknown: []TLV{{65505, []byte{1, 2, 3, 4, 5, 6}}},
		}, wire(TypeOpen, "01100078 201e7809 00100004 00000005",
			"0022001a 00000003 00010300 001a0004 0000000a 001b0006 00000000 2c060000",
			"00040006 00010009 000a0000 00180001 61000000 00060002 00000000",
			"fff00004 00000007 fff10004 0000001f fff20004 00000000 fff30004 00000000 ffe10006 01020304 05060000")},
		{"Open with no SID limit", draft11, &Open{Dataplanes: []te.Dataplane{te.SRMPLS}},
			wire(TypeOpen, "0110001c 20000000 00220010 00000001 01000000 001a0004 00000100")},
		{"Open with RSVP-TE only, whose length leaves out the padding", draft11, &Open{Dataplanes: []te.Dataplane{te.MPLSTE}},
			wire(TypeOpen, "01100014 20000000 00220005 00000001 00000000")},
		{"PCErr for an update", draft11, NewError(ErrNotDelegated).ForSRP(7).ForLSP(delegated),
			wire(TypePCErr, "2110000c 00000000 00000007 0d100008 00001301", hexLSP)},
		{"PCErr for missing requests", draft11, &PCErr{Errors: []Error{{Code: ErrMissingRequest, RequestIDs: []uint32{1}, Missing: []uint32{2}}}},
			wire(TypePCErr, "0210000c 00000000 00000001 0d100010 00000700 00030004 00000002")},
		{"PCErr with a proposal", draft11, &PCErr{Errors: []Error{{Code: ErrNegotiable}}, Open: &Open{Keepalive: 10 * time.Second, DeadTimer: 40 * time.Second}},
			wire(TypePCErr, "0d100008 00000104 01100008 200a2800")},
		{"overwhelm", draft11, &PCNtf{[]Notification{
			{Kind: OverwhelmEntered, Type: 248, Value: 1, Duration: 10 * time.Second}, {Kind: OverwhelmCleared, Type: 248, Value: 2},
		}}, wire(TypePCNtf, "0c100010 0000f801 00020004 0000000a 0c100008 0000f802")},
		{"cancellation", draft11, &PCNtf{[]Notification{{Kind: CancelledByPCC, Type: 1, Value: 1, RequestIDs: []uint32{3}}}},
			wire(TypePCNtf, "0210000c 00000000 00000003 0c100008 00000101")},
	}
}

func statefulVectors() []vector {
	return []vector{
		{"end of synchronization", draft11, &PCRpt{[]Report{{Dataplane: te.MPLSTE, ERO: hops()}}}, wire(TypePCRpt, "20100008 00000000 07100004")},
		{"MPLS-TE report", draft11, &PCRpt{[]Report{{
			Dataplane: te.MPLSTE,
			LSP: LSP{ID: 1, Sync: true, Create: true, State: LSPActive, Name: "gold1", Error: LSPErrorParameters, Identifiers: Identifiers{
				Source: ip("192.0.2.1"), Destination: ip("192.0.2.4"), ExtendedID: ip("192.0.2.1"), LSPID: 2, TunnelID: 3,
			}},
			ERO: hops("10.0.0.2"), RRO: RecordedRoute(te.MPLSTE, []te.Segment{{Remote: ip("10.0.0.2"), Label: 300}}),
			ActualBandwidth: 1000, ActualMetrics: []Metric{{Type: te.IGP, Value: 20}}, Attributes: Attributes{Bandwidth: 2000},
		}}}, wire(TypePCRpt, "20100030 000010a2 00120010 c0000201 00020003 c0000201 c0000204 00110005 676f6c64 31000000 00140004 00000004",
			"0710000c 01080a00 00022000 05220008 447a0000 0610000c 00000001 41a00000",
			"08100014 01080a00 00022000 03080101 0000012c 05120008 44fa0000")},
		{"SR update with node and adjacency", draft11, &PCUpd{[]Update{{SRPID: 7, LSP: delegated, ERO: ExplicitRoute(te.SRMPLS, []te.Segment{
			{Label: 16002, Node: ip("192.0.2.2")}, {Label: 24001, Local: ip("10.0.0.1"), Remote: ip("10.0.0.2")},
		})}}}, wire(TypePCUpd, hexSRP, hexLSP, "07100020 240c1001 03e82000 c0000202 24103001 05dc1000 0a000001 0a000002")},
		{"SRv6 initiation with IPv6 end points", draft11, &PCInitiate{[]Initiation{{
			SRPID: 1, Dataplane: te.SRv6, LSP: LSP{Name: "blue"}, Source: ip("2001:db8::1"), Destination: ip("2001:db8::4"),
			ERO: ExplicitRoute(te.SRv6, []te.Segment{{SID: ip("fc00:0:4::1")}}),
		}}}, wire(TypePCInitiate, "21100014 00000000 00000001 001c0004 00000003 20100010 00000000 00110004 626c7565",
			"04220024 20010db8 00000000 00000000 00000001 20010db8 00000000 00000000 00000004",
			"0710001c 28180002 0000ffff fc000000 00040000 00000000 00000001")},
		{"removal", draft11, &PCInitiate{[]Initiation{{SRPID: 8, Remove: true, Dataplane: te.MPLSTE, LSP: delegated}}},
			wire(TypePCInitiate, "2110000c 00000001 00000008", hexLSP)},
	}
}

func computationVectors() []vector {
	const ms = time.Millisecond
	request := func(a Attributes) *PCReq {
		return &PCReq{Requests: []Request{{RP: plainRP, Source: ip("192.0.2.1"), Destination: ip("192.0.2.4"), Attributes: a}}}
	}
	objective := te.Precision{Metric: te.Delay, Period: 24, Interval: time.Hour, VIR: 0.05, SVIR: 0.002}
	twoTiers, threeTiers := objective, objective
	twoTiers.Tiers, twoTiers.Critical = []te.Tier{{Boundary: 0.999, Threshold: te.Level{Time: 20 * ms}}}, te.Level{Time: 25 * ms}
	threeTiers.Tiers = []te.Tier{twoTiers.Tiers[0], {Boundary: 0.99999, Threshold: te.Level{Time: 25 * ms}}}
	threeTiers.Critical, threeTiers.Function = te.Level{Time: 30 * ms}, te.Histogram
	tree := RP{ID: 1, Dataplane: te.MPLSTE, P2MP: true, Compress: true}
	delay := func(us float32) Attributes { return Attributes{Metrics: []Metric{{Type: te.Delay, Value: us}}} }
	return []vector{
		{"service-aware request", draft11, request(NewAttributes(te.Constraints{
			Optimize: te.TE, Objective: te.MUP, Bandwidth: units.Mbit, Affinities: te.Affinities{ExcludeAny: 1, IncludeAny: 2, IncludeAll: 4},
			Bounds: te.Bounds{Delay: new(20 * ms), Loss: new(units.Ratio(0.01)), Utilization: new(units.Ratio(0.5))},
		})), wire(TypePCReq, hexRP, hexEndPoints, "09120014 00000001 00000002 00000004 07070000 05120008 47f42400 2312000c 00000001 42480000",
			"0612000c 00000002 00000000 0612000c 0000010c 469c4000 0612000c 0000010e 3f800000 15120008 000a0000")},
		{"the precision draft's first example", draft11, request(Attributes{Precision: []PrecisionMetric{{Precision: twoTiers, Computed: true}}}),
			wire(TypePCReq, hexRP, hexEndPoints, "fb100020 020c0002 18030e10 40a00000 3e4ccccd 42c7cccd 469c4000 46c35000")},
		{"the precision draft's second example", draft11, request(NewAttributes(te.Constraints{Precision: &threeTiers})),
			wire(TypePCReq, hexRP, hexEndPoints, "fb120028 010c0103 18030e10 40a00000 3e4ccccd 42c7cccd 469c4000 42c7ff7d 46c35000 46ea6000")},
		{"diverse reoptimization with an IRO", draft11, &PCReq{
			Sets: []SVEC{{Link: true, Node: true, RequestIDs: []uint32{1, 2}, Attributes: Attributes{OF: OF{Code: te.MCP}}}},
			Requests: []Request{{
				RP: RP{ID: 1, Priority: 3, Reoptimize: true, SupplyOF: true}, Source: ip("192.0.2.1"), Destination: ip("192.0.2.4"), LSP: &delegated,
				RRO: RecordedRoute(te.SRMPLS, []te.Segment{{Label: 16004}}), ExistingBandwidth: 1000,
				Attributes: Attributes{IRO: ExplicitRoute(te.MPLSTE, []te.Segment{{Node: ip("192.0.2.3")}})},
			}},
		}, wire(TypePCReq, "0b120010 00000003 00000001 00000002 15100008 00010000 02120014 0000008b 00000001 001c0004 00000001", hexEndPoints, hexLSP,
			"0810000c 24080009 03e84000 05220008 447a0000 0a12000c 8108c000 02032000")},
		{"no path", draft11, &PCRep{Replies: []Reply{{
			RP: plainRP, NoPath: &NoPath{Nature: ChainBroken, Vector: BRPCChainUnavailable},
			Attributes: Attributes{Metrics: []Metric{{Type: te.Delay, Bound: true, Value: 20000}}},
		}}}, wire(TypePCRep, hexRP, "03100010 01800000 00010004 00000008 0610000c 0000010c 469c4000")},
		{"virtual shortest path tree", draft11, &PCRep{Replies: []Reply{{
			RP:    RP{ID: 1, Dataplane: te.MPLSTE, VSPT: true},
			Paths: []Path{{ERO: hops("10.0.0.2"), Attributes: delay(20000)}, {ERO: hops("10.0.0.3"), Attributes: delay(25000)}},
		}}}, wire(TypePCRep, "0212000c 00000040 00000001", "0710000c 01080a00 00022000 0610000c 0000000c 469c4000", "0710000c 01080a00 00032000 0610000c 0000000c 46c35000")},
		{"tree request", draft11, &PCReq{Requests: []Request{{
			RP: tree, Leaves: []Leaves{{Type: NewLeaves, Source: ip("192.0.2.1"), Destinations: []netip.Addr{ip("192.0.2.3"), ip("192.0.2.4")}}},
			Attributes: Attributes{Metrics: []Metric{{Type: TreeDelay, Bound: true, Computed: true, Value: 20000}}},
		}}}, wire(TypePCReq, "0212000c 00001800 00000001 04320014 00000001 c0000201 c0000203 c0000204 0610000c 0000030f 469c4000")},
		{"partial tree", draft11, &PCRep{Replies: []Reply{{
			RP: tree, Paths: []Path{{ERO: hops("10.0.0.2")}, {ERO: hops("10.0.0.3"), Secondary: true}},
			NoPath: &NoPath{Vector: LeavesUnreachable}, Unreachable: []netip.Addr{ip("192.0.2.9")},
		}}}, wire(TypePCRep, "0212000c 00001800 00000001 0710000c 01080a00 00022000 1d10000c 01080a00 00032000",
			"03100010 00000000 00010004 00000080 1c100008 c0000209")},
	}
}
