package pcep

import (
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

const (
	hexHead6 = "20010db8 00000000 00000000 00000001"
	hexTail6 = "20010db8 00000000 00000000 00000004"
	hexSID   = "fc000000 00010000 00000000 000000b1"

	hexViaB = "0710000c 24080009 03e82000"
	hexViaC = "0710000c 24080009 03e83000"
)

var (
	viaB = []te.Segment{{Label: 16002}}
	viaC = []te.Segment{{Label: 16003}}
)

func group(t AssociationType, id uint16) AssociationGroup {
	return AssociationGroup{Type: t, ID: id, Source: ip("192.0.2.1")}
}

func joining(associations ...Association) Attributes { return Attributes{Associations: associations} }

func policyVectors() []vector {
	color, preference := new(te.Color(70)), new(te.Preference(150))
	return []vector{
		{"Open for SR Policy", draft11, &Open{
			Stateful: true, Update: true, Color: true, Dataplanes: []te.Dataplane{te.SRMPLS, te.SRv6}, MSD: 10, ResolvesNAI: true, EarlySR: true,
			AssociationTypes: []AssociationType{PathProtection, Disjoint, SRPolicyAssociation},
			SRPolicy:         &SRPolicyCapability{Priority: true, Stateless: true},
			Multipath:        &MultipathCapability{Paths: 8, Weight: true, Opposite: true},
		}, wire(TypeOpen, "01100050 20000000 00100004 00000801", "00220018 00000002 01030000 001a0004 0000020a 001b0004 00000002",
			"001a0004 0000020a", "00230006 00010002 00060000", "00470004 00000011", "003c0004 00080005")},
		{"candidate path", draft11, &PCInitiate{[]Initiation{{
			SRPID: 7, LSP: LSP{Color: color, Bindings: []Binding{{SID: te.SID{Label: 4321}}}}, ERO: twoLabels,
			Attributes: Attributes{
				Associations: []Association{{AssociationGroup: group(SRPolicyAssociation, 1), Policy: &SRPolicy{
					Color: 70, Endpoint: ip("192.0.2.4"), Preference: preference, PolicyName: "red", PathName: "first",
					CandidatePath: &CandidatePathID{Origin: OriginPCEP, ASN: 65000, Originator: ip("192.0.2.9"), Discriminator: 3},
				}}},
				Cisco: &CiscoPolicy{Color: color, Preference: preference},
			},
		}}}, wire(TypePCInitiate, hexSRP, "2010001c 00000000 00370007 00000000 010e1000 00430004 00000046", hexERO,
			"28100058 00000000 00060001 c0000201", "001f0008 00000046 c0000204", "00380003 72656400",
			"0039001c 0a000000 0000fde8 00000000 00000000 00000000 c0000209 00000003", "003a0005 66697273 74000000", "003b0004 00000096",
			"22100018 00000009 00010004 00000046 00030004 00000096")},
		{"IPv6 candidate path", draft11, &PCRpt{[]Report{{
			SRPID: 7, ERO: twoLabels,
			LSP: LSP{ID: 5, Identifiers: Identifiers{
				Source: ip("2001:db8::1"), LSPID: 2, TunnelID: 3, ExtendedID: ip("2001:db8::1"), Destination: ip("2001:db8::4"),
			}},
			Attributes: joining(Association{
				AssociationGroup: AssociationGroup{Type: SRPolicyAssociation, ID: 1, Source: ip("2001:db8::1")},
				Policy: &SRPolicy{
					Color: 70, Endpoint: ip("2001:db8::4"), CandidatePath: &CandidatePathID{Origin: OriginConfiguration, Originator: ip("2001:db8::1")},
				},
			}),
		}}}, wire(TypePCRpt, hexSRP, "20100040 00005000 00130034", hexHead6, "00020003", hexHead6, hexTail6,
			"28200054 00000000 00060001", hexHead6, "001f0014 00000046", hexTail6, "0039001c 1e000000 00000000", hexHead6, "00000000", hexERO)},
		{"Juniper's association and the early binding", draft11, &PCUpd{[]Update{{
			SRPID: 7, LSP: LSP{ID: 5, Bindings: []Binding{{Early: true, SID: te.SID{Label: 4321}}}}, ERO: twoLabels,
			Attributes: joining(Association{AssociationGroup: group(JuniperPolicyAssociation, 0), Policy: &SRPolicy{
				Color: 70, Endpoint: ip("192.0.2.4"), CandidatePath: &CandidatePathID{}, Preference: preference,
			}}),
		}}}, wire(TypePCUpd, hexSRP, "20100014 00005000 ffe10006 0000010e 10000000", "28100044 00000000 ffe10000 c0000201",
			"ffe30008 00000046 c0000204", "ffe4001c 00000000 00000000 00000000 00000000 00000000 00000000 00000000", "ffe50004 00000096", hexERO)},
		{"every binding type", draft11, &PCUpd{[]Update{{SRPID: 7, ERO: twoLabels, LSP: LSP{ID: 5, Bindings: []Binding{
			{Type: BindingSRv6},
			{Type: BindingLabelStackEntry, Remove: true, SID: te.SID{Label: 4321}},
			{Type: BindingSRv6, SID: te.SID{Address: ip("fc00:0:1::b1")}},
			{Type: BindingSRv6Structure, SID: te.SID{Address: ip("fc00:0:1::b1")}, Behavior: 14, Structure: te.SIDStructure{Block: 32, Node: 16, Function: 80}},
		}}}}}, wire(TypePCUpd, hexSRP, "20100054 00005000", "00370004 02000000", "00370008 01800000 010e11ff", "00370014 02000000", hexSID,
			"0037001c 03000000", hexSID, "0000000e 20105000", hexERO)},
		{"index", draft11, &PCUpd{[]Update{{SRPID: 7, LSP: delegated, ERO: ExplicitRoute(te.SRMPLS, []te.Segment{{HasIndex: true}, {HasIndex: true, Index: 4}})}}},
			wire(TypePCUpd, hexSRP, hexLSP, "07100014 24080008 00000000 24080008 00000004")},
		{"explicit null", draft11, &PCUpd{[]Update{{SRPID: 7, LSP: delegated, ERO: ExplicitRoute(te.SRMPLS, []te.Segment{{ExplicitNull: true}})}}},
			wire(TypePCUpd, hexSRP, hexLSP, "0710000c 24080009 00000000")},
		{"SRv6 behavior and structure", draft11, &PCUpd{[]Update{{SRPID: 7, Dataplane: te.SRv6, LSP: delegated, ERO: ExplicitRoute(te.SRv6, []te.Segment{{
			SID: ip("fc00:0:1::b1"), Behavior: 43, Structure: te.SIDStructure{Block: 32, Node: 16, Argument: 80}, Verify: true,
		}})}}}, wire(TypePCUpd, "21100014 00000000 00000007 001c0004 00000003", hexLSP, "07100024 2820000e 0000002b", hexSID, "20100050 00000000")},
	}
}

func groupVectors() []vector {
	prefix := func(text string) Resource { return Resource{Kind: PrefixResource, Prefix: netip.MustParsePrefix(text)} }
	disjoint := Association{AssociationGroup: group(Disjoint, 9), Disjointness: &DisjointnessTLVs{Kind: te.NodeDisjoint | te.SRLGDisjoint, Strict: true}}
	achieved := Association{AssociationGroup: group(Disjoint, 9), Disjointness: &DisjointnessTLVs{
		Kind: te.NodeDisjoint, Shortest: true, HasStatus: true, Achieved: te.LinkDisjoint, AchievedShortest: true,
	}}
	return []vector{
		{"protection and a bidirectional pair", draft11, &PCRpt{[]Report{{SRPID: 7, LSP: delegated, ERO: twoLabels, Attributes: joining(
			Association{AssociationGroup: group(PathProtection, 2), Protection: &ProtectionTLV{Type: OneToN, Protecting: true}},
			Association{
				AssociationGroup: AssociationGroup{Type: DoubleSidedBidirectional, ID: 3, Source: ip("192.0.2.1"), GlobalSource: 65000, ExtendedID: "abcd"},
				Remove:           true, Bidirectional: &BidirectionalTLV{CoRouted: true},
			},
		)}}}, wire(TypePCRpt, hexSRP, hexLSP, "28100018 00000000 00010002 c0000201 00260004 10000001",
			"28100028 00000001 00050003 c0000201 001e0004 0000fde8 001f0004 61626364 00360004 00000002", hexERO)},
		{"disjoint request with exclusions", draft11, &PCReq{Requests: []Request{{
			RP: plainRP, Source: ip("192.0.2.1"), Destination: ip("192.0.2.4"),
			Attributes: Attributes{Associations: []Association{disjoint}, XRO: &XRO{Mandatory: true, Fail: true, Exclusions: []Exclusion{
				{Resource: prefix("192.0.2.2/32"), Attribute: ExcludeNode},
				{Resource: prefix("2001:db8::4/64"), Desired: true},
				{Resource: Resource{Kind: UnnumberedResource, Prefix: netip.MustParsePrefix("192.0.2.3/32"), Interface: 7}, Attribute: ExcludeSRLG},
				{Resource: Resource{Kind: SRLGResource, SRLG: 77}, Attribute: ExcludeSRLG},
			}}},
		}}}, wire(TypePCReq, hexRP, hexEndPoints, "28120018 00000000 00020009 c0000201 002e0004 00000016",
			"11120038 00000001 0108c000 02022001", "8214", hexTail6, "4000", "040c0002 c0000203 00000007", "22080000 004d0002")},
		{"excluded autonomous systems", draft11, &PCRep{Replies: []Reply{{
			RP: plainRP, NoPath: &NoPath{Vector: NoDisjointPath},
			Attributes: Attributes{XRO: &XRO{Exclusions: []Exclusion{
				{Resource: Resource{Kind: ASResource, AS: 65000}}, {Resource: Resource{Kind: ASResource, AS: 65536}},
			}}},
		}}}, wire(TypePCRep, hexRP, "03100010 00800000 00010004 00100000", "11100014 00000000 2004fde8 05080000 00010000")},
		{"reply with the disjointness achieved", draft11, &PCRep{Replies: []Reply{{RP: plainRP, Attributes: joining(achieved), Paths: []Path{{ERO: hops("10.0.0.2")}}}}},
			wire(TypePCRep, hexRP, "28100020 00000000 00020009 c0000201 002e0004 0000000a 002f0004 00000009", "0710000c 01080a00 00022000")},
		{"tree request with an objective", draft11, &PCReq{Requests: []Request{{
			RP: plainRP, Leaves: []Leaves{{Type: NewLeaves, Source: ip("192.0.2.1"), Destinations: []netip.Addr{ip("192.0.2.3")}}},
			Attributes: Attributes{OF: OF{Code: MinimumCostTree}, LSPA: &LSPA{LocalProtection: true, EnforceProtection: true, Optional: true}},
		}}}, wire(TypePCReq, hexRP, "04320010 00000001 c0000201 c0000203", "15100008 00080000", "09100014 00000000 00000000 00000000 00000300")},
	}
}

func multipathVectors() []vector {
	const first, second = "2d100014 00000002 00000001 003d0004 00000003", "2d10000c 00000000 00000002"
	b, c := ExplicitRoute(te.SRMPLS, viaB), ExplicitRoute(te.SRMPLS, viaC)
	actualB, actualC := RecordedRoute(te.SRMPLS, viaB), RecordedRoute(te.SRMPLS, viaC)
	lists := []SegmentList{{ID: 1, Weight: 3, State: LSPActive, ERO: b}, {ID: 2, Weight: 1, ERO: c}}
	delay := &pm.DelayReport{Modes: []pm.DelayStats{{Mode: pm.OneWay, Avg: pm.Reading[time.Duration]{Value: 10 * time.Millisecond, Present: true}}}}
	return []vector{
		{"reverse and backup lists", draft11, &PCUpd{[]Update{{SRPID: 7, LSP: delegated, ERO: c, Lists: []SegmentList{
			{ID: 1, Weight: 1, Reverse: true, ERO: b}, {ID: 2, Weight: 1, Backup: true, ERO: c},
		}}}}, wire(TypePCUpd, hexSRP, hexLSP, "2d10000c 00000008 00000001", hexViaB, "2d100014 00000000 00000002 003e0004 00000001", hexViaC)},
		{"reply with lists", draft11, &PCRep{Replies: []Reply{{RP: plainRP, Paths: []Path{{
			ERO: b, Lists: lists, Attributes: Attributes{Metrics: []Metric{{Type: te.IGP, Value: 20}}},
		}}}}}, wire(TypePCRep, hexRP, first, hexViaB, second, hexViaC, "0610000c 00000001 41a00000")},
		{"lists that are measured each by itself", draft11, &PCRpt{[]Report{{
			SRPID: 7, LSP: delegated, ERO: b, RRO: actualB, ActualMetrics: []Metric{{Type: te.IGP, Value: 20}},
			Lists: []SegmentList{
				{ID: 1, Weight: 3, State: LSPActive, ERO: b, RRO: actualB, Measured: pm.Report{Delay: delay, Liveness: pm.LivenessUp}},
				{ID: 2, Weight: 1, ERO: c, RRO: actualC, Measured: pm.Report{Liveness: pm.LivenessDown}},
			},
			Measured: pm.Report{Liveness: pm.LivenessErrored}, Attributes: Attributes{Bandwidth: 2000},
		}}}, wire(TypePCRpt, hexSRP, hexLSP, first, hexViaB, second, hexViaC,
			"f8200008 00002710 fa100008 00000001 0610000c 00000001 41a00000", first, "0810000c 24080009 03e82000",
			"fa100008 00000002", second, "0810000c 24080009 03e83000", "fa100008 00000003 05120008 44fa0000")},
	}
}
