package speaker_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// The subobjects are worked out from section 4.3.1 of RFC 8664 and of RFC 9603. The route is the link from a to b, and then c's node SID.
func TestSpellingWritesWhatTheKeysAsk(t *testing.T) {
	const (
		link6 = " fd000000000000000000000000000001 fd000000000000000000000000000002 "
		node6 = " fd00ffff000000000000000000000003 "
	)
	for _, tt := range []struct {
		dataplane       te.Dataplane
		srv6, keys, ero string
	}{
		{te.SRMPLS, "full", "", "24103001 03a98000 0a000001 0a000002  240c1001 04e23000 0aff0003"},
		{te.SRMPLS, "full", "nai: none", "24080009 03a98000  24080009 04e23000"},
		{te.SRMPLS, "full", "nai: only", "240c3004 0a000001 0a000002  24081004 0aff0003"},
		{te.SRMPLS, "full", "nai: ipv6", "24284001 03a98000" + link6 + "24182001 04e23000" + node6},
		{te.SRMPLS, "full", "sid-form: index", "24103000 00000000 0a000001 0a000002  240c1000 00000003 0aff0003"},
		{te.SRMPLS, "full", "sid-form: index, nai: none", "24080009 03a98000  24080009 04e23000"},
		{te.SRv6, "full", "nai: only", "28284001 0000ffff" + link6 + "28182001 0000ffff" + node6},
		{
			te.SRv6, "full", "nai: none",
			"28200006 00000005 fc0000000001000000000000000e0001 20105000 00000000  28200006 0000001c fc000000000300000000000000000001 20105000 00000000",
		},
		{
			te.SRv6, "usid", "nai: none",
			"28200006 00000034 fc0000000001e0010000000000000000 20101040 00000000  28200006 0000002f fc000000000300000000000000000000 20100050 00000000",
		},
	} {
		topology, err := topologies.Parse("t.yaml", []byte("srv6: "+tt.srv6+"\nnodes: {a: {"+tt.keys+"}, b: {srgb: [20000, 20999]}, c: }\n"+
			"links: [{ends: [a, b]}, {ends: [b, c]}]"))
		if err != nil {
			t.Fatal(err)
		}
		a, c := topology.Nodes[0], topology.Nodes[2]
		spelling := speaker.Spelling{Topology: topology, Head: a, Dataplane: tt.dataplane, Keys: a.Encodings}
		ero := spelling.ERO([]te.Segment{a.Ports[0].Segment(tt.dataplane), c.Segment(tt.dataplane)})
		wire, err := new(pcep.Codec).Append(nil, &pcep.PCUpd{Updates: []pcep.Update{{SRPID: 1, LSP: pcep.LSP{ID: 1}, ERO: ero}}})
		want, _ := hex.DecodeString(strings.ReplaceAll(tt.ero, " ", ""))
		if err != nil || !bytes.HasSuffix(wire, want) {
			t.Errorf("%v, %s, %s: got %x, %v; want it to end in %x", tt.dataplane, tt.srv6, tt.keys, wire, err, want)
		}
		segments, _ := ero.Segments()
		if got := speaker.PathNames(topology, a, segments); !slices.Equal(got, []string{"a", "b", "c"}) {
			t.Errorf("%v, %s, %s: it is read as %v", tt.dataplane, tt.srv6, tt.keys, got)
		}
	}
}
