package conformance

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

var codec = pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)

func size(digits string) int { return len(strings.ReplaceAll(digits, " ", "")) / 2 }

// object and tlv put a header before hex digits.
func object(classAndType, body string) string {
	return fmt.Sprintf("%s%04x%s", classAndType, 4+size(body), body)
}
func tlv(typ, value string) string { return fmt.Sprintf("%s%04x%s", typ, size(value), value) }

// The messages that carry what a case is about.
func open(tlvs string) string { return object("2001", object("0110", "201e7801"+tlvs)) }

func report(objects string) string { return object("200a", "20100008 00001001 07100004"+objects) }

func attributes(typ, subTLVs string) string {
	return report(object("0910", "00000000 00000000 00000000 07070000"+tlv(typ, subTLVs)))
}

func decode(t *testing.T, digits string) pcep.Message {
	t.Helper()
	return decodeWith(t, codec, digits)
}

func decodeWith(t *testing.T, codec *pcep.Codec, digits string) pcep.Message {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	m, err := codec.Decode(data)
	if err != nil {
		t.Fatalf("%s: %v", digits, err)
	}
	return m
}

// alike checks that a message says something, and that noise neither changes that nor is passed on.
func alike(t *testing.T, name, clean, noisy string) {
	t.Helper()
	want, got := decode(t, clean), decode(t, noisy)
	switch m := want.(type) {
	case *pcep.Open:
		if m.Measure == (pm.Capabilities{}) {
			t.Errorf("%s: the clean message has no capability", name)
		}
	case *pcep.PCRpt:
		if r := m.Reports[0]; r.Measured.Empty() && !r.Measure.Enabled() || r.CheckMeasure() != nil {
			t.Errorf("%s: the clean message has no measurement and no valid attribute", name)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: read %+v, want %+v", name, got, want)
	}
}

func TestReservedBitsAreIgnored(t *testing.T) {
	const on = "00010004 00000001"
	for name, pair := range map[string][2]string{
		"delay capability":     {open("fff00004 00000005"), open("fff00004 fffffffd")},
		"loss capability":      {open("fff10004 00000009"), open("fff10004 ffffffe9")},
		"bandwidth capability": {open("fff20004 00000000"), open("fff20004 ffffffff")},
		"liveness capability":  {open("fff30004 00000000"), open("fff30004 ffffffff")},
		"Measurement-Enable":   {attributes("fff4", on), attributes("fff4", "00010004 fffffc01")},
		"percentage":           {attributes("fff4", on+"00060008 14000000 00000001"), attributes("fff4", on+"00060008 15ffffff 00000001")},
		"delay status":         {report("f8100008 00000002"), report("f8100008 ffffff02")},
		"delay average":        {report("f8200008 00002710"), report("f8200008 7f002710")},
		"delay extremes":       {report("f830000c 00000001 80000002"), report("f830000c 7f000001 ff000002")},
		"delay variation":      {report("f8400008 00000064"), report("f8400008 7f000064")},
		"loss status":          {report("f9100008 00000001"), report("f9100008 ffffff01")},
		"packets lost":         {report("f9200008 000f4240 f9300008 80000001"), report("f9200008 7f0f4240 f9300008 ff000001")},
		"liveness state":       {report("fa100008 00000002"), report("fa100008 ffffff02")},
	} {
		alike(t, name, pair[0], pair[1])
	}
}

func TestParametersOfOtherFeaturesAreIgnored(t *testing.T) {
	const (
		probes   = "00020004 00000064 00030008 00000002 00000002"
		triggers = "00050004 00000001 00060008 14000000 00000001 00070004 00000001 00080008 00000001 00000002"
		unknown  = "00630004 ffffffff"
	)
	for name, tt := range map[string]struct{ typ, clean, noisy string }{
		"delay":     {"fff4", "00010004 00000001", "00010004 000003f9" + unknown},
		"loss":      {"fff5", "00010004 00000048", "00010004 0000034f" + unknown},
		"bandwidth": {"fff6", "00010004 00000100", "00010004 000003ff" + probes + unknown},
		"liveness":  {"fff7", "00010004 00000200", "00010004 000003ff" + triggers + unknown},
	} {
		alike(t, name, attributes(tt.typ, tt.clean), attributes(tt.typ, tt.noisy))
	}
}

func TestACapabilityHasAModeAndLossAMethod(t *testing.T) {
	for _, partial := range []pm.Capabilities{{}, {Loss: pm.OneWay}, {LossMethods: pm.Direct}} {
		sent, err := codec.Append(nil, &pcep.Open{Measure: partial})
		if bare := 12; err != nil || int(binary.BigEndian.Uint16(sent[2:])) != bare {
			t.Errorf("%+v is sent as %x, %v; want no TLV", partial, sent, err)
		}
	}
	for _, tlv := range []string{"fff00004 00000000", "fff10004 00000001", "fff10004 00000008"} {
		has := decode(t, open(tlv)).(*pcep.Open).Measure
		for _, asked := range []string{attributes("fff4", "00010004 00000001"), attributes("fff5", "00010004 00000048")} {
			if config := decode(t, asked).(*pcep.PCRpt).Reports[0].Measure; has.Restrict(config).Enabled() {
				t.Errorf("the TLV %s allows %+v", tlv, config)
			}
		}
	}
}

func TestDraft03IgnoresWhatItDoesNotKnow(t *testing.T) {
	const on, more = "00010004 00000001", "00630004 ffffffff 00010004 00000002"
	draft03 := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft03)
	for name, tt := range map[string]struct{ bare, clean, noisy string }{
		"delay capability": {open(""), open("fff00004 00000003"), open("fff00004 ffffffe3")},
		"loss capability":  {open(""), open("fff10004 0000000b"), open("fff10004 ffffffeb")},
		"delay attributes": {attributes("fff4", "00010004 00000000"), attributes("fff4", on), attributes("fff4", on+more)},
		"loss attributes":  {attributes("fff5", "00010004 00000000"), attributes("fff5", on), attributes("fff5", on+more)},
	} {
		want, got := decodeWith(t, draft03, tt.clean), decodeWith(t, draft03, tt.noisy)
		if !reflect.DeepEqual(got, want) || reflect.DeepEqual(want, decodeWith(t, draft03, tt.bare)) {
			t.Errorf("%s: read %+v, want %+v, which is to say something", name, got, want)
		}
	}
}
