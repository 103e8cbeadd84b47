package pcep

import (
	"slices"
	"testing"

	"github.com/pceplab/pceplab/te"
)

func TestSegmentsRoundTrip(t *testing.T) {
	for plane, segments := range map[te.Dataplane][]te.Segment{
		te.SRMPLS: {{Label: 16}, {Label: te.MaxLabel, Node: ip("2001:db8::1")}, {Label: 17, Local: ip("2001:db8::1"), Remote: ip("2001:db8::2")}},
		te.SRv6:   {{SID: ip("fc00::1")}, {Node: ip("2001:db8::1")}, {SID: ip("fc00::2"), Local: ip("2001:db8::1"), Remote: ip("2001:db8::2")}},
		te.MPLSTE: {{Remote: ip("10.0.0.1"), Label: 3}, {Remote: ip("2001:db8::1")}},
	} {
		r := RecordedRoute(plane, segments)
		if got, err := r.Segments(); err != nil || !slices.Equal(got, segments) || r.Dataplane() != plane {
			t.Errorf("%v: got %v %v, %v; want %v", plane, r.Dataplane(), got, err, segments)
		}
	}
}

func TestBrokenRoutes(t *testing.T) {
	const label, hop, sid = "24080009 03e82000 ", "01080a00 00022000 ", "fc000000 00000000 00000000 00000001 "
	for _, tt := range []struct {
		name, subobjects string
		offset           int
		ero, rro         ErrorCode
	}{
		{"SR and IPv4", label + hop, 8, ErrMixedERO, ErrMixedRRO},
		{"IPv4 and SRv6", hop + "28180002 0000ffff" + sid, 8, ErrMixedSRv6ERO, ErrMixedSRv6RRO},
		{"neither SID nor NAI", "2404000c", 0, ErrEmptySRERO, ErrEmptySRRRO},
		{"NAI type 7", "24087001 03e82000", 0, ErrUnsupportedNAI, ErrUnsupportedNAI},
		{"a missing NAI", "24081001 03e82000", 0, ErrMalformedObject, ErrMalformedObject},
		{"C without M", "2408000a 03e82000", 0, ErrMalformedObject, ErrMalformedObject},
		{"a label, then no SID", label + "24081004 c0000202", 8, ErrInconsistentSIDs, ErrInconsistentSIDs},
		{"an index", "24080008 00000002", 0, 0, 0},
		{"a label, then an index", label + "24080008 00000002", 8, ErrInconsistentSIDs, ErrInconsistentSIDs},
		{"a loose adjacency's index", "a4103000 00000002 0a000001 0a000002", 0, ErrMalformedObject, 0},
		{"an NAI type with F", "24081009 03e84000", 0, ErrMalformedObject, ErrMalformedObject},
		{"an SRv6 NAI type with F", "28182002 0000ffff" + sid, 0, ErrMalformedObject, ErrMalformedObject},
		{"implicit null", "24080009 00003000", 0, ErrBadLabel, 0},
		{"an empty SRv6 subobject", "28080003 0000ffff", 0, ErrEmptySRv6ERO, ErrEmptySRv6RRO},
		{"SRv6 with an IPv4 node", "281c1000 0000ffff" + sid + "c0000202", 0, ErrUnsupportedSRv6NAI, ErrUnsupportedSRv6NAI},
		{"a short SRv6 SID", "28080002 0000ffff", 0, ErrMalformedObject, ErrMalformedObject},
		{"a sound SID structure", "28200006 0000ffff" + sid + "20101000 00000000", 0, 0, 0},
		{"a SID of 129 bits", "28200006 0000ffff" + sid + "40202001 00000000", 0, ErrBadSIDStructure, ErrBadSIDStructure},
		{"an autonomous system", "2004ffff", 0, ErrUnsupportedParameter, ErrUnsupportedParameter},
	} {
		for recorded, want := range map[bool]ErrorCode{false: tt.ero, true: tt.rro} {
			_, err := Route{wire: string(unhex(tt.subobjects)), present: true, recorded: recorded}.Segments()
			if err == nil && want == 0 {
				continue
			}
			if got := decodeError(t, err); got.Code != want || got.Offset != tt.offset {
				t.Errorf("%s, recorded %v: got %+v, want %v at %d", tt.name, recorded, *got, want, tt.offset)
			}
		}
	}
}

func TestRecordedHops(t *testing.T) {
	const nodeB, nodeD, toB, toD = "01087f00 09022020 ", "01087f00 09042021 ", "01080a01 00022000 ", "01080a03 00022001 "
	const label3, label51 = "03080101 00000003 ", "03080101 00000033 "
	b, d := te.Segment{Remote: ip("10.1.0.2"), Label: 51}, te.Segment{Remote: ip("10.3.0.2"), Label: 3}
	for _, tt := range []struct {
		name, subobjects string
		want             []te.Segment
	}{
		{"node-ids first", nodeB + toB + label51 + nodeD + label3 + toD + label3, []te.Segment{b, d}},
		{"node-ids last", toB + label51 + nodeB + toD + label3 + nodeD, []te.Segment{b, d}},
		{"a router with only its node-id", nodeB + label51 + toD + label3, []te.Segment{{Remote: ip("127.0.9.2"), Label: 51}, d}},
		{"Attributes and an SRLG", toD + "05080000 00000000 22080000 0000004d" + label3, []te.Segment{d}},
	} {
		got, err := Route{wire: string(unhex(tt.subobjects)), present: true, recorded: true}.Segments()
		if err != nil || !slices.Equal(got, tt.want) {
			t.Errorf("%s: got %v, %v; want %v", tt.name, got, err, tt.want)
		}
	}
}

func TestEveryFormOfSIDComesBack(t *testing.T) {
	for _, tt := range []struct {
		plane    te.Dataplane
		segments []te.Segment
	}{
		{te.SRMPLS, []te.Segment{{HasIndex: true}, {HasIndex: true, Index: 4, Node: ip("192.0.2.4")}}},
		{te.SRMPLS, []te.Segment{{Label: 16}, {ExplicitNull: true, Node: ip("192.0.2.4")}}},
		{te.SRv6, []te.Segment{{SID: ip("fc00::1"), Node: ip("2001:db8::1"), Behavior: 43, Structure: te.SIDStructure{Block: 32, Node: 16}, Verify: true}}},
	} {
		if got, err := ExplicitRoute(tt.plane, tt.segments).Segments(); err != nil || !slices.Equal(got, tt.segments) {
			t.Errorf("got %+v, %v; want %+v", got, err, tt.segments)
		}
	}
}
