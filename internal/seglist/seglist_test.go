package seglist_test

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// The links' subnets are 10.0.0.0/30, 10.0.0.4/30 and so on.
const network = `
nodes: {a: , b: {srgb: [20000, 20999]}, c: , d: }
links:
  - {ends: [a, b]}
  - {ends: [b, d]}
  - {ends: [a, d], metric: 200, name: slow}
  - {ends: [a, d], metric: 100, name: fast}
  - {ends: [d, c]}
lsps:
  - {name: transit, from: b, to: c, binding-sid: 4321}
  - {name: transit6, from: b, to: c, binding-sid: "fc00:0:2:f123::", dataplane: srv6}
  - {name: own, from: a, to: c, binding-sid: 1234}
`

func parse(t testing.TB, text string) *topologies.Topology {
	t.Helper()
	topology, err := topologies.Parse("t.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

// segments reads words such as 16002, fc00::1, index:2, node:ADDRESS, hop:ADDRESS and link:LOCAL-REMOTE. A comma joins two in one segment.
func segments(text string) (list []te.Segment) {
	for word := range strings.FieldsSeq(text) {
		var s te.Segment
		for part := range strings.SplitSeq(word, ",") {
			kind, value, _ := strings.Cut(part, ":")
			switch label, err := strconv.Atoi(part); {
			case err == nil:
				s.Label, s.ExplicitNull = te.Label(label), label == 0
			case kind == "verify":
				s.Verify = true
			case kind == "index":
				index, _ := strconv.ParseUint(value, 10, 32)
				s.Index, s.HasIndex = uint32(index), true
			case kind == "node":
				s.Node = netip.MustParseAddr(value)
			case kind == "hop":
				s.Remote = netip.MustParseAddr(value)
			case kind == "link":
				local, remote, _ := strings.Cut(value, "-")
				s.Local, s.Remote = netip.MustParseAddr(local), netip.MustParseAddr(remote)
			default:
				s.SID = netip.MustParseAddr(part)
			}
		}
		list = append(list, s)
	}
	return list
}

// legs names each leg: a link, >NODE for the IGP's path, or (LSP).
func legs(list seglist.List) string {
	var words []string
	for _, leg := range list.Legs {
		switch {
		case leg.Port != nil:
			words = append(words, leg.Port.Link.Name)
		case leg.Bound != nil:
			words = append(words, "("+leg.Bound[0].Name+")")
		default:
			words = append(words, ">"+leg.To.Name)
		}
	}
	return strings.Join(words, " ")
}

func TestBindingSIDsThatTheTopologyLacks(t *testing.T) {
	topology := parse(t, network)
	a, b, d := topology.Nodes[0], topology.Nodes[1], topology.Nodes[3]
	for list, sid := range map[string]te.SID{
		"16002 777":        {Label: 777},
		"fc00:0:2:f777::1": {Address: netip.MustParseAddr("fc00:0:2:f777::1")},
	} {
		ends := seglist.Ends{Topology: topology, Head: a, Tail: d, Bindings: new(seglist.Bindings)}
		ends.Bindings.Add(b, d, sid)
		if got, err := ends.Resolve(segments(list)); err != nil || got.End != d || legs(got) != ">b ()" {
			t.Errorf("%s: got %s, %v", list, legs(got), err)
		}
		ends.Bindings.Add(b, d, te.SID{Label: 4321})
		if got, err := ends.Resolve(segments("16002 4321")); err != nil || got.End != d {
			t.Errorf("a SID that leads elsewhere than in the topology: got %s, %v", legs(got), err)
		}
		ends.Bindings.Remove(b, sid)
		if _, err := ends.Resolve(segments(list)); !errors.Is(err, seglist.ErrUnknownSID) {
			t.Errorf("%s after its removal: got %v", list, err)
		}
	}
}

func TestLabelsIndexesAndNAIs(t *testing.T) {
	topology := parse(t, network)
	for _, tt := range []struct{ list, legs, stack, service string }{
		{"16002 20004 16003", ">b >d >c", "[16002 20004 16003]", "[]"},
		{"15000 15001", "a-b b-d", "[15000 15001]", "[]"},
		{"16001 16004", ">d", "[16001 16004]", "[]"},
		{"index:2 index:4", ">b >d", "[16002 20004]", "[]"},
		{"index:0,link:10.0.0.1-10.0.0.2 index:4", "a-b >d", "[15000 20004]", "[]"},
		{"node:10.255.0.2 node:fd00:ffff::4", ">b >d", "[16002 20004]", "[]"},
		{"link:10.0.0.9-10.0.0.10", "slow", "[15001]", "[]"},
		{"link:10.255.0.1-10.255.0.4", "fast", "[15002]", "[]"},
		{"16004,node:10.255.0.2", ">d", "[16004]", "[]"},
		{"16004 0,node:10.255.0.4", ">d", "[16004 0]", "[]"},
		{"16002 0 20004", ">b >d", "[16002 0 20004]", "[]"},
		{"16002 4321", ">b (transit)", "[16002 4321]", "[]"},
		{"16002 4321 16004 24001 99", ">b (transit) >d", "[16002 4321 16004 24001 99]", "[24001 99]"},
	} {
		list, err := seglist.Ends{Topology: topology, Head: topology.Nodes[0]}.Resolve(segments(tt.list))
		got := fmt.Sprint(legs(list), " ", list.Stack, " ", list.Service)
		if want := tt.legs + " " + tt.stack + " " + tt.service; err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", tt.list, got, err, want)
		}
	}
}

func TestStrictAndRecordedHops(t *testing.T) {
	topology := parse(t, network)
	for text, want := range map[string]string{
		"hop:10.0.0.2 hop:10.0.0.6":                 "a-b b-d",
		"hop:10.255.0.4":                            "fast",
		"hop:10.255.0.4 hop:10.0.0.10,3":            "slow",
		"hop:10.0.0.10 hop:10.255.0.4":              "slow",
		"hop:10.0.0.9 hop:10.255.0.4 hop:10.0.0.18": "slow d-c",
		"node:10.255.0.4 hop:10.255.0.3":            ">d d-c",
	} {
		list, err := seglist.Ends{Topology: topology, Head: topology.Nodes[0], Dataplane: te.MPLSTE}.Resolve(segments(text))
		if got := legs(list); err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestSRv6SIDsAndContainers(t *testing.T) {
	for _, tt := range []struct {
		format, list, legs string
		decapsulates       bool
	}{
		{"full", "fc00:0:2::1 fc00:0:4::d6", ">b >d", true},
		{"full", "fc00:0:2::e:2", ">b b-d", false},
		{"full", "node:fd00:ffff::4", ">d", true},
		{"full", "fc00:0:2:4::", ">b >d", true},
		{"full", "fc00:0:2::1 fc00:0:2:f123::", ">b (transit6)", false},
		{"usid", "fc00:0:2:: fc00:0:2:e002::", ">b b-d", false},
		{"usid", "fc00:0:e001:e002:e004:ffd6::", "a-b b-d d-c", true},
		{"usid", "fc00:0:2:4:3:4:2:1 fc00:0:e002:4::", ">b >d >c >d >b >a slow", true},
		{"usid", "fc00:0:4:2:f123::", ">d >b (transit6)", false},
	} {
		topology := parse(t, network+"srv6: "+tt.format)
		list, err := seglist.Ends{Topology: topology, Head: topology.Nodes[0], Dataplane: te.SRv6}.Resolve(segments(tt.list))
		if got := legs(list); err != nil || got != tt.legs || list.Decapsulates != tt.decapsulates {
			t.Errorf("%+v: got %s, %t, %v", tt, got, list.Decapsulates, err)
		}
	}
}

func TestEachFaultHasItsError(t *testing.T) {
	topology := parse(t, network+"srv6: usid")
	for text, want := range map[string]error{
		"20002":                             seglist.ErrUnknownSID, // the first label is from the head's SRGB
		"16002 16004":                       seglist.ErrUnknownSID,
		"16004 16099":                       seglist.ErrUnknownSID,
		"16004 15099":                       seglist.ErrUnknownSID,
		"16002 24001":                       seglist.ErrUnknownSID, // b is not the tail
		"16004 24001 16003":                 seglist.ErrUnknownSID,
		"index:9":                           seglist.ErrUnknownSID,
		"index:2 index:1000":                seglist.ErrBeyondSRGB,
		"index:4294967295":                  seglist.ErrBeyondSRGB,
		"index:1000,link:10.0.0.1-10.0.0.2": seglist.ErrBeyondSRLB,
		"0":                                 seglist.ErrBadLabel,
		"16002 0,node:10.255.0.4":           seglist.ErrBadLabel,
		"16004 2":                           seglist.ErrBadLabel,
		"node:192.0.2.1":                    seglist.ErrUnknownNAI,
		"link:10.0.0.5-10.0.0.6":            seglist.ErrUnknownNAI,
		"hop:192.0.2.1":                     seglist.ErrUnknownNAI,
		"hop:10.255.0.3":                    seglist.ErrStrictHop,
		"hop:10.0.0.18":                     seglist.ErrStrictHop,
		"1234":                              seglist.ErrOutOfPlace,
		"fc00:0:2:ffd6:: fc00:0:4::":        seglist.ErrOutOfPlace,
		"fc00:0:2:ffd6:4::":                 seglist.ErrUnknownSID,
		"fc00:0:2:9::":                      seglist.ErrUnknownSID,
		"fc00:0:2:0:4::":                    seglist.ErrUnknownSID,
		"fc00:0:4:4::":                      seglist.ErrUnknownSID,
		"fc00:0:2:f123:4::":                 seglist.ErrUnknownSID,
		"fc01:0:e001::":                     seglist.ErrUnknownSID,
		"fc00::":                            seglist.ErrUnknownSID,
		"fc00:0:9::,verify":                 seglist.ErrUnverifiable,
	} {
		_, err := seglist.Ends{Topology: topology, Head: topology.Nodes[0], Tail: topology.Nodes[3]}.Resolve(segments(text))
		if !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}

func TestCompress(t *testing.T) {
	topology := parse(t, network+"srv6: usid")
	for text, want := range map[string]string{
		"fc00:0:2:: fc00:0:4:: fc00:0:3:ffd6::":                                  "fc00:0:2:4:3:ffd6::",
		"fc00:0:1:e001:: fc00:0:2:e002:: fc00:0:4:ffd6::":                        "fc00:0:1:e001:e002:ffd6::",
		"fc00:0:2:: fc00:0:4:: fc00:0:3:: fc00:0:4:: fc00:0:2:: fc00:0:4:e004::": "fc00:0:2:4:3:4:2:0 fc00:0:4:e004::",
		"fc00:0:4:: fc00:0:2:f123:: fc00:0:3:ffd6::":                             "fc00:0:4:: fc00:0:2:f123:: fc00:0:3:ffd6::",
		"fc00:0:2:4:: fc00:0:3::":                                                "fc00:0:2:4:: fc00:0:3::",
		"fc00:0:2:: fc00:0:2::":                                                  "fc00:0:2:: fc00:0:2::",
	} {
		if got := seglist.Compress(topology, segments(text)); fmt.Sprint(got) != fmt.Sprint(segments(want)) {
			t.Errorf("%s: got %v, want %s", text, got, want)
		}
	}
}

// FuzzContainers holds that any SIDs are either refused or lead somewhere, and that packing them changes no leg.
func FuzzContainers(f *testing.F) {
	topology := parse(f, network+"srv6: usid")
	ends := seglist.Ends{Topology: topology, Head: topology.Nodes[0], Dataplane: te.SRv6}
	f.Add([]byte{2, 0, 4, 0x14, 3, 0})
	f.Add([]byte{1, 0x11, 2, 0x12, 4, 3})
	f.Fuzz(func(t *testing.T, data []byte) {
		var given []te.Segment
		for ; len(data) >= 2; data = data[2:] {
			sid := [16]byte{0: 0xfc, 5: data[0] & 7, 6: (data[1] >> 4 & 1) * 0xe0, 7: data[1] & 7}
			given = append(given, te.Segment{SID: netip.AddrFrom16(sid)})
		}
		want, err := ends.Resolve(given)
		if err != nil {
			return
		}
		if got, err := ends.Resolve(seglist.Compress(topology, given)); err != nil || legs(got) != legs(want) {
			t.Errorf("%v leads along %s, and once packed along %s, %v", want.Stack, legs(want), legs(got), err)
		}
	})
}
