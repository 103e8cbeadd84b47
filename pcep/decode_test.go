package pcep

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

func TestDecodeErrors(t *testing.T) {
	const precision = "fb100020 000c0002 18030e10 40a00000 3e4ccccd 42c7cccd 469c4000 46c35000"
	for _, tt := range []struct {
		name   string
		data   []byte
		offset int
		code   ErrorCode
		fatal  bool
	}{
		{"short header", unhex("2002"), 0, ErrMalformedObject, true},
		{"version", unhex("40020004"), 0, ErrMalformedObject, true},
		{"length below the header", unhex("20020000"), 2, ErrMalformedObject, true},
		{"truncated", unhex("200a0010 20100008"), 2, ErrMalformedObject, true},
		{"object of length 0", wire(TypePCRpt, "20100000"), 6, ErrMalformedObject, true},
		{"object overruns", wire(TypePCRpt, hexLSP, "07100010 00000000"), 14, ErrMalformedObject, true},
		{"short LSP", wire(TypePCRpt, "20100004"), 4, ErrMalformedObject, true},
		{"TLV overruns", wire(TypePCRpt, "20100010 00001000 00110009 41414141"), 12, ErrMalformedObject, true},
		{"subobject of length 0", wire(TypePCRpt, hexLSP, "07100008 24000000"), 16, ErrMalformedObject, true},
		{"Open without OPEN", wire(TypeOpen, hexLSP), 0, ErrInvalidOpen, true},
		{"Open with a broken TLV", wire(TypeOpen, "0110000c 20000000 00100004"), 12, ErrInvalidOpen, true},
		{"no path setup type", wire(TypeOpen, "01100010 20000000 00220004 00000000"), 12, ErrMalformedObject, true},
		{"SR without its sub-TLV", wire(TypeOpen, "01100014 20000000 00220005 00000001 01000000"), 12, ErrMissingSRCapability, true},
		{"SRv6 without its sub-TLV", wire(TypeOpen, "01100014 20000000 00220005 00000001 03000000"), 12, ErrMissingSRv6Capability, true},
		{"two OF-Lists", wire(TypeOpen, "01100018 20000000 00040002 00010000 00040002 00020000"), 20, ErrInvalidOpen, true},
		{"two ASSOC-Type-Lists", wire(TypeOpen, "01100018 20000000 00230002 00010000 00230002 00020000"), 20, ErrInvalidOpen, true},
		{"two association ranges", wire(TypeOpen, "01100010 20000000 001d0000 001d0000"), 16, ErrInvalidOpen, true},
		{"short ASSOCIATION", wire(TypePCRpt, hexLSP, "28200010 00000000 00060001 c0000201"), 12, ErrMalformedObject, true},
		{"short PATH-ATTRIB", wire(TypePCRpt, hexLSP, "2d100008 00000000", hexERO), 12, ErrMalformedObject, true},
		{"exclusion overruns", wire(TypePCRpt, hexLSP, "1110000c 00000000 01080000"), 20, ErrMalformedObject, true},
		{"short binding SID", wire(TypePCRpt, "20100014 00005000 00370008 02000000 fc000000"), 12, ErrMalformedObject, false},
		{"reported binding of 0", wire(TypePCRpt, "20100014 00005000 00370007 00000000 00000000"), 12, ErrBadLabel, false},
		{"wanted binding of 0", wire(TypePCUpd, hexSRP, "20100014 00005000 00370007 00000000 00000000", hexERO), 32, ErrInvalidBinding, false},
		{"binding SID of 129 bits", wire(TypePCRpt, "20100028 00005000 0037001c 03000000", hexSID, "0000000e 40202001"), 12, ErrBadSIDStructure, false},
		{"unsupported path setup type", wire(TypePCUpd, "21100014 00000000 00000007 001c0004 00000002", hexLSP, hexERO), 16, ErrUnsupportedSetupType, true},
		{"empty PCErr", wire(TypePCErr), 0, ErrMalformedObject, true},
		{"report without LSP", wire(TypePCRpt, hexSRP, hexERO), 4, ErrMissingLSP, false},
		{"update without SRP", wire(TypePCUpd, hexLSP, hexERO), 4, ErrMissingSRP, false},
		{"update without ERO", wire(TypePCUpd, hexSRP, hexLSP), 4, ErrMissingERO, false},
		{"initiation without ERO", wire(TypePCInitiate, hexSRP, "20100008 00000000"), 4, ErrMissingERO, false},
		{"request without RP", wire(TypePCReq, hexEndPoints), 4, ErrMissingRP, false},
		{"request without END-POINTS", wire(TypePCReq, hexRP), 4, ErrMissingEndPoints, false},
		{"request 0", wire(TypePCReq, "0212000c 00000000 00000000", hexEndPoints), 4, ErrUnknownRequest, false},
		{"RP without P", wire(TypePCReq, "0210000c 00000000 00000001", hexEndPoints), 4, ErrPFlagClear, false},
		{"reoptimization without RRO", wire(TypePCReq, "0212000c 00000008 00000001", hexEndPoints, "05100008 447a0000"), 4, ErrMissingRRO, false},
		{"unknown class", wire(TypePCReq, hexRP, hexEndPoints, "c8120004"), 28, ErrUnknownClass, false},
		{"unknown type", wire(TypePCReq, hexRP, hexEndPoints, "06920004"), 28, ErrUnknownObjectType, false},
		{"unsupported class", wire(TypePCReq, hexRP, hexEndPoints, "0e12000c 00000002 00000000"), 28, ErrUnsupportedClass, false},
		{"a bound that is no number", wire(TypePCReq, hexRP, hexEndPoints, "0612000c 0000010c 7fc00000"), 36, ErrMalformedObject, false},
		{"a sample that is no number", wire(TypePCRpt, hexLSP, hexERO, "05f00008 7fc00000"), 36, ErrMalformedObject, false},
		{"METRIC and PRECISION METRIC", wire(TypePCReq, hexRP, hexEndPoints, "0612000c 0000010c 469c4000", precision), 4, 19<<8 | 230, false},
		{"tiers are missing", wire(TypePCReq, hexRP, hexEndPoints, strings.Replace(precision, "000c0002", "010c0103", 1)), 28, ErrMalformedObject, false},
	} {
		t.Run(tt.name, func(t *testing.T) {
			_, err := draft11.Decode(tt.data)
			if got := decodeError(t, err); got.Offset != tt.offset || got.Code != tt.code || got.Fatal != tt.fatal {
				t.Errorf("got %+v, want offset %d, code %v, fatal %v", *got, tt.offset, tt.code, tt.fatal)
			}
		})
	}
}

func TestSoundRequestsSurviveABrokenOne(t *testing.T) {
	m, err := draft11.Decode(wire(TypePCReq, "0212000c 00000000 00000009", hexRP, hexEndPoints, "c8100004"))
	if d := diff(NewError(ErrMissingEndPoints).ForRequest(9), decodeError(t, err).Answer()); d != "" {
		t.Errorf("the answer (-want +got):\n%s", d)
	}
	if r := m.(*PCReq).Requests; len(r) != 1 || r[0].ID != 1 || len(r[0].Unknown) != 1 {
		t.Errorf("got %+v, want request 1 with its optional unknown object", r)
	}
}

func TestASetSurvivesItsBrokenRequests(t *testing.T) {
	m, err := draft11.Decode(wire(TypePCReq, "0b120010 00000001 00000001 00000002", hexRP))
	if r, ok := m.(*PCReq); !ok || len(r.Sets) != 1 || r.Requests != nil || decodeError(t, err).RequestID != 1 {
		t.Errorf("got %+v and %v, want the set alone and an error for request 1", m, err)
	}
}

func TestPrecisionIsDiscarded(t *testing.T) {
	for name, head := range map[string]string{
		"no tier": "000c0000 18030e10", "one tier": "000c0001 18030e10", "three tiers without S": "000c0003 18030e10",
		"two tiers with S": "010c0102 18030e10", "a reserved unit": "000c0002 18000e10", "an unassigned unit": "000c0002 180a0e10",
	} {
		data := wire(TypePCReq, hexRP, hexEndPoints, "fb120020", head, "40a00000 3e4ccccd 42c7cccd 469c4000 46c35000")
		if r := mustDecode[*PCReq](t, draft11, data).Requests[0]; r.Precision != nil {
			t.Errorf("%s: kept %+v", name, r.Precision)
		}
	}
}

func TestTimeInterval(t *testing.T) {
	for d, want := range map[time.Duration]uint32{
		500 * time.Microsecond: 0x101f4, 100 * time.Millisecond: 0x20064, time.Hour: 0x30e10,
		day: 0x405a0, 60 * day: 0x505a0, day + time.Second: 0x405a0,
	} {
		if got := timeInterval(d); got != want {
			t.Errorf("%v is %#x, want %#x", d, got, want)
		}
	}
}

func TestQuirksOfReports(t *testing.T) {
	const metric, rro, lspa = "0610000c 0000000c 469c4000", "0810000c 24080009 03e84000", "09100014 00000000 00000000 00000000 07070000"
	for _, tt := range []struct {
		name    string
		objects []string
		sound   func(Report) bool
	}{
		{"the order before RFC 8231", []string{hexSRP, hexLSP, hexERO, lspa, metric, rro},
			func(r Report) bool {
				return r.LSPA != nil && len(r.Metrics) == 1 && r.ActualMetrics == nil && r.RRO.Present()
			}},
		{"no SRP, identifiers or ERO", []string{hexLSP}, func(r Report) bool { return r.LSP.ID == 5 && !r.ERO.Present() }},
		{"BANDWIDTH types 2 and 5", []string{hexLSP, hexERO, "05200008 447a0000 05520008 44fa0000"},
			func(r Report) bool { return r.ActualBandwidth == 1000 && len(r.Unknown) == 1 }},
		{"VENDOR-INFORMATION", []string{hexLSP, hexERO, "2212000c 00000009 00010000"}, func(r Report) bool { return len(r.Unknown) == 1 }},
		{"a TLV of length 6", []string{"2010001c 00005000 ffe10006 00000045 70000000 00110001 61000000", hexERO},
			func(r Report) bool { return r.LSP.Name == "a" && r.LSP.Bindings[0].SID.Label == 1111 }},
		{"identifiers without an end point", []string{"20100018 00005000 0012000c c0000201 00000004 c0000201"},
			func(r Report) bool {
				return r.LSP.Identifiers.TunnelID == 4 && !r.LSP.Identifiers.Destination.IsValid()
			}},
		{"SR subobject type 5", []string{hexLSP, "07100010 050c1001 03e82000 c0000202"}, func(r Report) bool {
			segments, _ := r.ERO.Segments()
			return r.Dataplane == te.SRMPLS && slices.Equal(segments, []te.Segment{{Label: 16002, Node: ip("192.0.2.2")}})
		}},
		{"the end of synchronization without SRP", []string{"2012001c 00000000 00120010 00000000 00000000 00000000 00000000 07120004"},
			func(r Report) bool { return r.EndOfSync() }},
	} {
		if reports := mustDecode[*PCRpt](t, draft11, wire(TypePCRpt, tt.objects...)).Reports; len(reports) != 1 || !tt.sound(reports[0]) {
			t.Errorf("%s: got %+v", tt.name, reports)
		}
	}
	if n := len(mustDecode[*PCRpt](t, draft11, wire(TypePCRpt, hexLSP, hexERO, hexSRP, hexLSP, hexERO, hexLSP)).Reports); n != 3 {
		t.Errorf("got %d reports, want 3, one of them with an SRP", n)
	}
}

func TestQuirksOfOtherMessages(t *testing.T) {
	early := mustDecode[*Open](t, draft11, wire(TypeOpen, "01100010 201e7803 001a0004 000000b4"))
	if !early.Supports(te.SRMPLS) || !early.Supports(te.MPLSTE) || early.MSD != 180 {
		t.Errorf("a top-level SR capability gives %+v", early)
	}
	got := mustDecode[*PCErr](t, draft11, wire(TypePCErr, "0d100008 00001303", hexSRP, hexLSP))
	if d := diff(NewError(ErrUnknownPLSPID).ForSRP(7).ForLSP(delegated), got); d != "" {
		t.Errorf("an SRP after its error (-want +got):\n%s", d)
	}
}

func TestConstraints(t *testing.T) {
	want := te.Constraints{Optimize: te.Delay, Objective: te.MPLP, Bandwidth: units.Gbit, Affinities: te.Affinities{IncludeAll: 3}, Bounds: te.Bounds{
		IGP: new(uint32(0)), TE: new(uint32(35)), Hops: new(uint32(4)), Delay: new(35 * time.Millisecond), Jitter: new(1500 * time.Nanosecond),
		Loss: new(units.Ratio(0.001)), Utilization: new(units.Ratio(0.7)), ReservedUtilization: new(units.Ratio(0.333)),
	}}
	a := NewAttributes(want)
	a.Metrics = append([]Metric{{Type: 99, Mandatory: true}}, append(a.Metrics, Metric{Type: te.Delay, Bound: true, Value: 1}, Metric{Type: te.TE})...)
	a.Utilization = append(a.Utilization, BU{Type: LBU, Limit: 0.1})
	got := mustDecode[*PCUpd](t, draft11, mustEncode(t, draft11, &PCUpd{[]Update{{Attributes: a}}})).Updates[0]
	if d := diff(want, got.Constraints()); d != "" || got.Metrics[0] != a.Metrics[0] {
		t.Errorf("the first metric is %+v, and (-want +got):\n%s", got.Metrics[0], d)
	}
}

func TestTooLong(t *testing.T) {
	got, err := draft11.Append([]byte{1}, &PCRpt{[]Report{{}, {LSP: LSP{Name: strings.Repeat("x", 70_000)}}}})
	if !errors.Is(err, ErrTooLong) || len(got) != 1 {
		t.Errorf("got %d bytes and %v, want the buffer as it was and ErrTooLong", len(got), err)
	}
}

func TestValidateCodePoints(t *testing.T) {
	for want, change := range map[string]func(*CodePoints){
		"<nil>": func(c *CodePoints) { c.BandwidthType, c.ErrorType, c.DelayError = 5, 252, 1 },
		"loss-class: 248 is also the delay-class":         func(c *CodePoints) { c.LossClass = 248 },
		"delay-class: 32 is already assigned by IANA":     func(c *CodePoints) { c.DelayClass = 32 },
		"loss-error: 3 is already assigned by IANA":       func(c *CodePoints) { c.LossError = 3 },
		"loss-capability: 26 is already assigned by IANA": func(c *CodePoints) { c.LossCapability = 26 },
		"bandwidth-type: 16 is not from 1 to 15":          func(c *CodePoints) { c.BandwidthType = 16 },
	} {
		points := DefaultCodePoints()
		change(&points)
		if got := fmt.Sprint(points.Validate()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
