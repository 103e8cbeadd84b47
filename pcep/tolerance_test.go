package pcep

import (
	"bytes"
	"net/netip"
	"slices"
	"testing"

	"github.com/pceplab/pceplab/te"
)

func firstReport(m Message) *Report   { return &m.(*PCRpt).Reports[0] }
func firstRequest(m Message) *Request { return &m.(*PCReq).Requests[0] }

func TestTolerances(t *testing.T) {
	const lspa, rro = "09100014 00000000 00000000 00000000 07070000", "08100004"
	request := func(objects ...string) []byte {
		return wire(TypePCReq, append([]string{hexRP, hexEndPoints}, objects...)...)
	}
	report := func(objects ...string) []byte {
		return wire(TypePCRpt, append([]string{hexLSP, "07100004"}, objects...)...)
	}
	for _, tt := range []struct {
		name   string
		data   []byte
		kind   ToleranceKind
		offset int
		sound  func(Message) bool
	}{
		{"an optional bandwidth of -1", request("05100008 bf800000"), PlaceholderValue, 28,
			func(m Message) bool { return firstRequest(m).Bandwidth == 0 }},
		{"an existing bandwidth of -1", request("05200008 bf800000"), PlaceholderValue, 28,
			func(m Message) bool { return firstRequest(m).ExistingBandwidth == 0 }},
		{"an optional bound of -1", request("0610000c 0000010c bf800000"), PlaceholderValue, 28,
			func(m Message) bool { return firstRequest(m).Metrics == nil }},
		{"NaN in the metric to optimize", request("0612000c 00000002 7fc00000"), PlaceholderValue, 28,
			func(m Message) bool { return firstRequest(m).Constraints().Optimize == te.TE }},
		{"an optional BU of -1", request("2310000c 00000001 bf800000"), PlaceholderValue, 28,
			func(m Message) bool { return firstRequest(m).Utilization == nil }},
		{"an optional precision of -1", request("fb100020 000c0002 18030e10 40a00000 3e4ccccd 42c7cccd 469c4000 bf800000"), PlaceholderValue, 28,
			func(m Message) bool { return firstRequest(m).Precision == nil }},
		{"a bandwidth of -1 with P in a report", report("05120008 bf800000"), PlaceholderValue, 16,
			func(m Message) bool { return firstReport(m).Bandwidth == 0 }},
		{"a NUL after a name", wire(TypePCRpt, "20100014 00005000 00110005 676f6c64 00000000 07100004"), TerminatedName, 12,
			func(m Message) bool { return firstReport(m).LSP.Name == "gold" }},
		{"a NUL after a policy's name", report("28100018 00000000 00060001 c0000201 00380004 72656400"), TerminatedName, 32,
			func(m Message) bool { return firstReport(m).Associations[0].Policy.PolicyName == "red" }},
		{"subobject 5 after a subobject 36", wire(TypePCRpt, hexSRP, hexLSP, "07100014 24080009 03e82000 05080009 03e84000"), EarlySubobject, 44,
			func(m Message) bool { return firstReport(m).ERO.Dataplane() == te.SRMPLS }},
		{"an SR path with no path setup type", wire(TypePCRpt, hexLSP, hexERO), MissingSetupType, 4,
			func(m Message) bool { return firstReport(m).Dataplane == te.SRMPLS }},
		{"only the early SR capability", wire(TypeOpen, "01100010 20000000 001a0004 00000208"), EarlyCapability, 12,
			func(m Message) bool { o := m.(*Open); return o.EarlySR && o.ResolvesNAI && o.MSD == 8 }},
		{"padding in the length of the setup types", wire(TypeOpen, "01100014 20000000 00220008 00000001 00000000"), PaddedSetupTypes, 12,
			func(m Message) bool { return m.(*Open).Supports(te.MPLSTE) }},
		{"no ERO", wire(TypePCRpt, hexLSP), MissingERO, 4, func(m Message) bool { return firstReport(m).ERO.Empty() }},
		{"attributes before the RRO", report(lspa, "05100008 447a0000", rro), EarlyOrder, 44,
			func(m Message) bool { return firstReport(m).Bandwidth == 1000 }},
		{"an SRP after its error", wire(TypePCErr, "0d100008 00001303", hexSRP), LateIdentifiers, 12,
			func(m Message) bool { return m.(*PCErr).Errors[0].SRPIDs[0] == 7 }},
		{"a second BANDWIDTH after one of 0", request("05120008 00000000 05120008 447a0000"), RepeatedObject, 36,
			func(m Message) bool { return firstRequest(m).Bandwidth == 0 }},
		{"a second IRO", request("0a12000c 01080a00 00022000 0a12000c 01080a00 00032000"), RepeatedObject, 40,
			func(m Message) bool { return firstRequest(m).IRO == hops("10.0.0.2") }},
		{"a second XRO", request("1112000c 00000000 20040001 1112000c 00000000 20040002"), RepeatedObject, 40,
			func(m Message) bool { return firstRequest(m).XRO.Exclusions[0].AS == 1 }},
		{"delay status 9", report("f8100008 00000009"), ImpossibleMeasurement, 16, func(m Message) bool { return firstReport(m).Measured.Delay.Status == 9 }},
		{"loss status 0", report("f9100008 00000000"), ImpossibleMeasurement, 16, func(m Message) bool { return firstReport(m).Measured.Loss != nil }},
		{"liveness state 7", report("fa100008 00000007"), ImpossibleMeasurement, 16, func(m Message) bool { return firstReport(m).Measured.Liveness == 7 }},
		{"a minimum above the maximum", report("f830000c 00000002 00000001"), ImpossibleMeasurement, 16,
			func(m Message) bool { return firstReport(m).Measured.Delay != nil }},
	} {
		t.Run(tt.name, func(t *testing.T) {
			m, got, err := draft11.Examine(tt.data)
			if err != nil || len(got) != 1 || got[0].Kind != tt.kind || got[0].Offset != tt.offset {
				t.Fatalf("got %+v and %v, want kind %d at offset %d", got, err, tt.kind, tt.offset)
			}
			if !tt.sound(m) {
				t.Errorf("it is read as %+v", m)
			}
		})
	}
}

func TestVectorsNeedNoTolerance(t *testing.T) {
	for _, v := range vectors() {
		var got, want []ToleranceKind
		if v.name == "Juniper's association and the early binding" {
			want = []ToleranceKind{EarlyBinding, JuniperAssociation}
		}
		_, tolerances, _ := v.codec.Examine(v.bytes)
		for _, tolerance := range tolerances {
			got = append(got, tolerance.Kind)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %+v, want the kinds %v", v.name, tolerances, want)
		}
	}
}

func TestPFlagMeansNothingInStatefulMessages(t *testing.T) {
	for _, header := range []string{"c810", "c812"} {
		objects := []string{hexSRP, hexLSP, hexERO, header + "0004"}
		update := mustDecode[*PCUpd](t, draft11, wire(TypePCUpd, objects...)).Updates[0]
		initiation := mustDecode[*PCInitiate](t, draft11, wire(TypePCInitiate, objects...)).Initiations[0]
		if len(update.Unknown) != 1 || len(initiation.Unknown) != 1 {
			t.Errorf("%s: the unknown objects are %v and %v, want one of each", header, update.Unknown, initiation.Unknown)
		}
	}
}

func TestEachMissingObjectHasAnError(t *testing.T) {
	for _, tt := range []struct{ message, answer []byte }{
		{wire(TypePCUpd, hexSRP), wire(TypePCErr, "2110000c 00000000 00000007 0d100008 00000608 0d100008 00000609")},
		{wire(TypePCUpd), wire(TypePCErr, "0d100008 0000060a 0d100008 00000608 0d100008 00000609")},
		{wire(TypePCInitiate, hexERO), wire(TypePCErr, "0d100008 0000060a 0d100008 00000608")},
		{wire(TypePCReq, "05100008 447a0000"), wire(TypePCErr, "0d100008 00000601 0d100008 00000603")},
		{wire(TypePCReq, hexEndPoints), wire(TypePCErr, "0d100008 00000601")},
		{wire(TypePCReq, "0212000c 00000008 00000001 05100008 447a0000"), wire(TypePCErr, "0210000c 00000000 00000001 0d100008 00000603 0d100008 00000602")},
	} {
		_, err := draft11.Decode(tt.message)
		if got := mustEncode(t, draft11, decodeError(t, err).Answer()); !bytes.Equal(got, tt.answer) {
			t.Errorf("%x is answered with\n%x, want\n%x", tt.message, got, tt.answer)
		}
	}
}

func TestSignaledBandwidth(t *testing.T) {
	const requested, existing, rro = "05100008 44fa0000", "05200008 447a0000", "08100004"
	for name, objects := range map[string][]string{
		"type 2": {existing, rro, requested}, "type 1": {"05100008 447a0000", rro, requested}, "both before the RRO": {requested, existing, rro},
	} {
		r := firstReport(mustDecode[*PCRpt](t, draft11, wire(TypePCRpt, append([]string{hexLSP, hexERO}, objects...)...)))
		if r.ActualBandwidth != 1000 || r.Bandwidth != 2000 {
			t.Errorf("%s: the actual bandwidth is %v, and the intended %v", name, r.ActualBandwidth, r.Bandwidth)
		}
	}
}

func TestSRv6DepthOfZeroIsOneSegment(t *testing.T) {
	open := mustDecode[*Open](t, draft11, wire(TypeOpen, "01100020 20000000 00220012 00000001 03000000 001b0006 00000000 2c000000"))
	if open.SRv6MSD != 1 {
		t.Errorf("the MSD is %d, want 1", open.SRv6MSD)
	}
}

func TestWhatIsIgnoredOfAssociationsAndBindings(t *testing.T) {
	got := mustDecode[*PCInitiate](t, draft11, wire(TypePCInitiate, hexSRP,
		"2010002c 00000000 00430004 00000001 00430004 00000002 00370007 00800000 010e1000 00370004 09000000", hexERO,
		"28100034 00000001 00060001 c0000201 001f0004 61626364 003b0004 00000001 003b0004 00000002 00380001 61000000 00380000",
		"28100020 00000000 00010002 c0000201 00260004 10000002 00260004 10000001",
		"28100018 00000000 00020009 c0000201 002f0004 00000001", "11100008 00000000",
	)).Initiations[0]
	policy := group(SRPolicyAssociation, 1)
	policy.ExtendedID = "abcd"
	want := Initiation{
		SRPID: 7, ERO: twoLabels,
		LSP: LSP{Color: new(te.Color(1)), Bindings: []Binding{{SID: te.SID{Label: 4321}}}, Unknown: []TLV{{55, []byte{9, 0, 0, 0}}}},
		Attributes: joining(
			Association{AssociationGroup: policy, Policy: &SRPolicy{Preference: new(te.Preference(1)), PolicyName: "a"}},
			Association{AssociationGroup: group(PathProtection, 2), Protection: &ProtectionTLV{Type: OneToN}},
			Association{AssociationGroup: group(Disjoint, 9), Unknown: []TLV{{47, []byte{0, 0, 0, 1}}}},
		),
	}
	if d := diff(want, got); d != "" {
		t.Errorf("(-want +got):\n%s", d)
	}
}

func TestResources(t *testing.T) {
	iro := mustDecode[*PCReq](t, draft11, wire(TypePCReq, hexRP, hexEndPoints,
		"0a100028 81080a03 00001e00 20040001 040c0000 c0000203 00000007 01080a03 00002100 21040000")).Requests[0].IRO
	want := []Resource{
		{Kind: PrefixResource, Prefix: netip.MustParsePrefix("10.3.0.0/30")},
		{Kind: ASResource, AS: 1},
		{Kind: UnnumberedResource, Prefix: netip.MustParsePrefix("192.0.2.3/32"), Interface: 7},
		{Wire: string(unhex("01080a03 00002100"))}, // a prefix of 33 bits
		{Wire: string(unhex("21040000"))},
	}
	if d := diff(want, iro.Resources()); d != "" || iro.Mandatory() {
		t.Errorf("it is mandatory: %t, and (-want +got):\n%s", iro.Mandatory(), d)
	}
}
