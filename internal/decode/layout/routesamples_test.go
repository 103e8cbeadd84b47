package layout_test

import (
	"cmp"
	"encoding/hex"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// The samples of subobjects.

func explicitRoute(object *expectation) pcep.Route {
	plane, segment := anySegment(object)
	return pcep.ExplicitRoute(plane, []te.Segment{segment})
}

func recordedRoute(object *expectation) pcep.Route {
	plane, segment := anySegment(object)
	if plane == te.MPLSTE {
		label := object.has("Label")
		label.showsFlag("global", true)
		label.showsNumber("c-type", 1)
		segment.Label = te.Label(label.number("label", 20))
	}
	return pcep.RecordedRoute(plane, []te.Segment{segment})
}

func anySegment(object *expectation) (te.Dataplane, te.Segment) {
	switch _, plane := anyOf(object, byName(te.SRMPLS, te.SRv6, te.MPLSTE)); plane {
	case te.SRMPLS:
		return plane, srSegment(object.has("SR"))
	case te.SRv6:
		return plane, srv6Segment(object.has("SRv6"))
	default:
		f := object.family()
		hop := object.has(map[family]string{ipv4: "IPv4", ipv6: "IPv6"}[f])
		hop.showsNumber("prefix-length", 8*int(f))
		return plane, te.Segment{Remote: hop.address("address", f)}
	}
}

// nai draws a node, an adjacency or neither (RFC 8664, section 4.3.2).
func nai(subobject *expectation, f family) te.Segment {
	switch {
	case subobject.flag("no-nai"):
		subobject.showsNumber("nai-type", 0)
		return te.Segment{}
	case subobject.toss():
		subobject.showsNumber("nai-type", map[family]int{ipv4: 1, ipv6: 2}[f])
		return te.Segment{Node: subobject.address("node", f)}
	default:
		subobject.showsNumber("nai-type", map[family]int{ipv4: 3, ipv6: 4}[f])
		return te.Segment{Local: subobject.address("local", f), Remote: subobject.address("remote", f)}
	}
}

func srSegment(subobject *expectation) te.Segment {
	segment := nai(subobject, subobject.family())
	subobject.showsClear("whole-entry")
	hasLabel := subobject.flag("mpls")
	segment.HasIndex = !hasLabel && subobject.toss()
	subobject.showsFlag("no-sid", !hasLabel && !segment.HasIndex)
	if hasLabel {
		segment.Label = te.Label(subobject.number("label", 20))
	} else if segment.HasIndex {
		segment.Index = subobject.number("index", 32)
	}
	return segment
}

func srv6Segment(subobject *expectation) te.Segment {
	segment := nai(subobject, ipv6)
	segment.Behavior = te.Behavior(subobject.number("behavior", 16))
	if recorded := strings.Contains(subobject.place, "RRO"); recorded {
		subobject.showsClear("verify")
	} else {
		segment.Verify = subobject.flag("verify")
	}
	if subobject.flag("no-sid") {
		subobject.showsClear("structure")
		return segment
	}
	segment.SID = subobject.address("sid", ipv6)
	if subobject.flag("structure") {
		segment.Structure = sidStructure(subobject)
	}
	return segment
}

func TestLayoutsReadTheHopsThatTheCodecOnlyReads(t *testing.T) {
	const (
		sid       = "20010db8 00000000 00000000 00000064"
		linkLocal = "fe800000 00000000 00000000 00000001 00000007 fe800000 00000000 00000000 00000002 00000008"
	)
	codec := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	for name, subobject := range map[string]string{
		"unnumbered interface":        "040c0000 c0000201 00000007",
		"SR, early ERO type":          "050c1001 03e82000 c0000201",
		"SR, early RRO type":          "060c1001 03e82000 c0000201",
		"SR, whole label stack entry": "240c1003 03e82b40 c0000201",
		"SR, unnumbered adjacency":    "24185001 03e82000 c0000201 00000007 c0000202 00000008",
		"SR, link-local adjacency":    "24306001 03e82000" + linkLocal,
		"SRv6, link-local adjacency":  "28406000 00000005" + sid + linkLocal,
		"SRv6, with a SID structure":  "28486004 00000005" + sid + linkLocal + "20101000 00000000",
	} {
		t.Run(name, func(t *testing.T) {
			body, err := hex.DecodeString(strings.ReplaceAll(subobject, " ", ""))
			if err != nil {
				t.Fatal(err)
			}
			class := pcep.ClassRRO
			if name == "SR, early ERO type" {
				class = pcep.ClassERO
			}
			data, err := codec.Append(nil, &pcep.Frame{Type: pcep.TypePCRpt, Objects: []pcep.Object{
				{Class: pcep.ClassLSP, Type: 1, Body: make([]byte, 4)},
				{Class: class, Type: 1, Body: body},
			}})
			if err != nil {
				t.Fatal(err)
			}
			m, err := codec.Decode(data)
			if err != nil {
				t.Fatal(err)
			}
			report := m.(*pcep.PCRpt).Reports[0]
			want, err := cmp.Or(report.RRO, report.ERO).Segments()
			if err != nil {
				t.Fatal(err)
			}
			got := segmentOf(t, tree.NewBuilder(codec).Build(data).Objects[1].Subobjects[0])
			if !slices.Equal(want, []te.Segment{got}) {
				t.Errorf("the codec reads %+v, and the layout %+v", want, got)
			}
		})
	}
}

// segmentOf collects the fields of a subobject that the codec keeps.
func segmentOf(t *testing.T, subobject tree.Node) (segment te.Segment) {
	addresses := map[string]*netip.Addr{
		"sid": &segment.SID, "node": &segment.Node, "router-id": &segment.Node,
		"local": &segment.Local, "remote": &segment.Remote,
	}
	lengths := map[string]*uint8{
		"block-bits": &segment.Structure.Block, "node-bits": &segment.Structure.Node,
		"function-bits": &segment.Structure.Function, "argument-bits": &segment.Structure.Argument,
	}
	for _, v := range subobject.Values {
		n, _ := strconv.Atoi(v.Text)
		switch {
		case v.Name == "data":
			t.Errorf("the layout leaves %s unread", v.Text)
		case v.Name == "label":
			segment.Label = te.Label(n)
		case v.Name == "behavior":
			segment.Behavior = te.Behavior(n)
		case lengths[v.Name] != nil:
			*lengths[v.Name] = uint8(n)
		case addresses[v.Name] != nil:
			*addresses[v.Name] = netip.MustParseAddr(v.Text)
		}
	}
	return segment
}
