package layout_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

// The codec and the layouts each know the number and the position of every
// field. These tests hold them to each other: the codec encodes messages with
// random values, and the layouts must read the same values under the right names.

// draws is how often each sample is drawn. Two flags that have changed places
// go unseen in one draw out of two.
const draws = 200

// A sample makes a message, and notes in its argument what the layouts must read.
type sample func(message *expectation) pcep.Message

func samplesOf(dialect pcep.Dialect) map[string]sample {
	samples := map[string]sample{
		"Open": open, "PCReq": request, "PCReq for a tree": treeRequest, "PCRep": reply, "PCRep for a tree": treeReply,
		"PCNtf": notification, "PCErr": failure, "Close": closing, "PCRpt": report, "PCInitiate": initiation,
		"precision metric": precision, "Open for SR Policy": policyOpen, "PCRpt of a candidate path": policyReport,
	}
	if dialect == pcep.Draft03 {
		maps.Copy(samples, map[string]sample{
			"capabilities": capabilities03, "attributes": attributes03, "measurements": measurements03,
		})
	} else {
		maps.Copy(samples, map[string]sample{
			"capabilities": capabilities11, "attributes": attributes11, "measurements": measurements11,
			"overwhelm": overwhelm,
		})
	}
	return samples
}

func codecs(t *testing.T) map[string]*pcep.Codec {
	other := pcep.DefaultCodePoints()
	other.DelayCapability, other.LossCapability, other.BandwidthCapability, other.LivenessCapability = 304, 303, 302, 301
	other.DelayAttributes, other.LossAttributes, other.BandwidthAttributes, other.LivenessAttributes = 314, 313, 312, 311
	other.DelayClass, other.LossClass, other.LivenessClass, other.PrecisionClass = 104, 103, 102, 101
	other.BandwidthType, other.PrecisionType, other.OverwhelmNotification = 9, 8, 77
	if err := other.Validate(); err != nil {
		t.Fatal(err)
	}
	return map[string]*pcep.Codec{
		"draft-11":                    pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11),
		"draft-03":                    pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft03),
		"draft-11, other code points": pcep.NewCodec(other, pcep.Draft11),
		"draft-03, other code points": pcep.NewCodec(other, pcep.Draft03),
	}
}

// draw returns a message, and the lines that the layouts must make of it.
func draw(codec *pcep.Codec, s sample, seed uint64) (pcep.Message, []string) {
	var lines []string
	m := s(&expectation{codec: codec, random: rand.New(rand.NewPCG(seed, 0)), lines: &lines})
	return m, slices.Sorted(slices.Values(lines))
}

// flatten returns a line for each node, and one for each of its values.
func flatten(parent string, nodes []tree.Node) (lines []string) {
	for _, n := range nodes {
		place := path.Join(parent, n.Name)
		lines = append(lines, place)
		for _, v := range n.Values {
			lines = append(lines, line(place, v.Name, v.Unit, v.JSON))
		}
		lines = slices.Concat(lines, flatten(place, n.TLVs), flatten(place, n.Subobjects))
	}
	slices.Sort(lines)
	return lines
}

func line(place, field string, unit layout.Unit, value string) string {
	return fmt.Sprintf("%s.%s = %s %s", place, field, value, unit)
}

func TestLayoutsReadWhatTheCodecWrites(t *testing.T) {
	for codecName, codec := range codecs(t) {
		builder := tree.NewBuilder(codec)
		for name, s := range samplesOf(codec.Dialect()) {
			t.Run(codecName+"/"+name, func(t *testing.T) {
				for seed := range uint64(draws) {
					m, want := draw(codec, s, seed)
					data, err := codec.Append(nil, m)
					if err != nil {
						t.Fatal(err)
					}
					if diff := cmp.Diff(want, flatten("", builder.Build(data).Objects)); diff != "" {
						t.Fatalf("%x (-codec +layout):\n%s", data, diff)
					}
				}
			})
		}
	}
}

// layoutOnly lists the layouts and fields that the codec never writes.
var layoutOnly = []string{
	// The codec passes these on unread.
	"LOAD-BALANCING", "LOAD-BALANCING.max-lsps", "LOAD-BALANCING.min-bandwidth",
	"OP-CONF-ASSOC-RANGE", "OP-CONF-ASSOC-RANGE.ranges", "COMPUTATION-PRIORITY", "COMPUTATION-PRIORITY.priority",
	"EXPLICIT-NULL-LABEL-POLICY", "EXPLICIT-NULL-LABEL-POLICY.enlp", "INVALIDATION", "INVALIDATION.dropping", "INVALIDATION.drop-enabled",
	"MULTIPATH-OPPDIR-PATH", "MULTIPATH-OPPDIR-PATH.link-co-routed", "MULTIPATH-OPPDIR-PATH.node-co-routed", "MULTIPATH-OPPDIR-PATH.opposite-id",
	"Attributes", "SR.traffic-class", "SR.bottom", "SR.ttl",
	// TestLayoutsReadTheHopsThatTheCodecOnlyReads has these subobjects.
	"SR.local-interface", "SR.remote-interface", "SRv6.local-interface", "SRv6.remote-interface",
}

// TestEveryFieldHasASample fails for a field that was added to a layout and to no sample.
func TestEveryFieldHasASample(t *testing.T) {
	for name, codec := range codecs(t) {
		missing := map[string]bool{}
		for _, l := range layout.Objects(codec) {
			addFields(missing, l)
		}
		for _, field := range layoutOnly {
			if !missing[field] {
				t.Errorf("%s: no layout has %s", name, field)
			}
			delete(missing, field)
		}
		for _, s := range samplesOf(codec.Dialect()) {
			for seed := range uint64(draws) {
				_, lines := draw(codec, s, seed)
				for _, text := range lines {
					field, _, _ := strings.Cut(text, " = ")
					delete(missing, path.Base(field))
				}
			}
		}
		if len(missing) > 0 {
			t.Errorf("%s: no sample has %v", name, slices.Sorted(maps.Keys(missing)))
		}
	}
}

// addFields adds the names of a layout, of its fields, and of all that it can hold.
func addFields(names map[string]bool, l *layout.Layout) {
	names[l.Name] = true
	for _, f := range slices.Concat(l.Fields, l.Trailing) {
		if f.Kind != layout.Reserved {
			names[l.Name+"."+f.Name] = true
		}
	}
	if l.List != "" {
		names[l.Name+"."+l.List] = true
	}
	for _, variant := range l.Forms()[1:] {
		addFields(names, variant)
	}
	for _, tlv := range l.TLVs {
		addFields(names, tlv)
	}
	for _, subobject := range l.Subobjects {
		addFields(names, subobject)
	}
}
