package conformance

import (
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pcep"
)

// Objects of the base RFCs, without a reserved bit.
const (
	rp        = "0212000c 00000000 00000001"
	endPoints = "0412000c c0000201 c0000204"
	srp       = "2110000c 00000000 00000007"
	lsp       = "20100008 00005009"
	sid       = "fc000000 00040000 00000000 00000001"
)

func request(objects string) string { return object("2003", rp+endPoints+objects) }

func update(subobjects string) string { return object("200b", srp+lsp+object("0710", subobjects)) }

func withSetupTypes(tlvs string) string {
	return object("200b", object("2110", "00000000 00000007"+tlvs)+lsp+"07100004")
}

func checkAlike(t *testing.T, pairs map[string][2]string) {
	t.Helper()
	for name, pair := range pairs {
		if want, got := decode(t, pair[0]), decode(t, pair[1]); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: read %+v, want %+v", name, got, want)
		}
	}
}

func TestReservedFieldsOfTheBaseRFCsAreIgnored(t *testing.T) {
	const affinities, oneLabel = "00000001 00000002 00000004", "00000001 01000000"
	checkAlike(t, map[string][2]string{
		"common header": {"20020004", "3f020004"},
		"object header": {object("2007", "0f100008 00000001"), object("2007", "0f1c0008 00000001")},
		"OPEN":          {open(""), object("2001", "01100008 3f1e7801")},
		"RP":            {request(""), object("2003", "0212000c fc000000 00000001"+endPoints)},
		"NO-PATH":       {object("2004", rp+"03100008 00000000"), object("2004", rp+"03100008 007fffff")},
		"METRIC":        {request("0612000c 00000102 41a00000"), request("0612000c fffffd02 41a00000")},
		"LSPA":          {request("09120014" + affinities + "03040100"), request("09120014" + affinities + "0304fdff")},
		"SVEC":          {object("2003", "0b12000c 00000001 00000001"+rp+endPoints), object("2003", "0b12000c ffffff01 00000001"+rp+endPoints)},
		"NOTIFICATION":  {object("2005", "0c100008 00000202"), object("2005", "0c100008 ffff0202")},
		"PCEP-ERROR":    {object("2006", "0d100008 00000601"), object("2006", "0d100008 ffff0601")},
		"CLOSE":         {object("2007", "0f100008 00000002"), object("2007", "0f100008 ffffff02")},

		"STATEFUL-PCE-CAPABILITY": {open("00100004 00000005"), open("00100004 ffff0005")},
		"SRP":                     {update(""), object("200b", "2110000c fffffff0 00000007"+lsp+"07100004")},
		"LSP":                     {update(""), object("200b", srp+"20100008 00005609 07100004")},
		"P and I of SRP and LSP":  {update(""), object("200b", "2113000c 00000000 00000007 20130008 00005009 07100004")},
		"PATH-SETUP-TYPE":         {withSetupTypes("001c0004 00000001"), withSetupTypes("001c0004 ffffff01")},
		"the setup types":         {open("00220005 00000001 00000000"), open("00220005 ffffff01 00000000")},
		"SR-PCE-CAPABILITY":       {open(tlv("0022", oneLabel+"001a0004 0000000a")), open(tlv("0022", oneLabel+"001a0004 fffff80a"))},
		"SRv6-PCE-CAPABILITY":     {open(tlv("0022", "00000001 03000000 001b0004 00000000")), open(tlv("0022", "00000001 03000000 001b0004 fffffff8"))},
	})
}

func TestOnlyTheFirstCounts(t *testing.T) {
	const rsvp, sr = "00220005 00000001 00000000", "00220010 00000001 01000000 001a0004 0000000a"
	checkAlike(t, map[string][2]string{
		"CLOSE":                      {object("2007", "0f100008 00000001"), object("2007", "0f100008 00000001 0f100008 00000002")},
		"END-POINTS":                 {request(""), request("0412000c c0000202 c0000203")},
		"PATH-SETUP-TYPE":            {withSetupTypes("001c0004 00000001"), withSetupTypes("001c0004 00000001 001c0004 00000003")},
		"PATH-SETUP-TYPE-CAPABILITY": {open(rsvp), open(rsvp + sr)},
		"a setup type":               {open(rsvp), open("00220006 00000002 00000000")},
	})
}

func TestWhatMeansNothingIsIgnored(t *testing.T) {
	const rsvp, sr = "00000001 00000000", "00000001 01000000"
	checkAlike(t, map[string][2]string{
		"an unknown TLV":               {withSetupTypes("001c0004 00000001"), withSetupTypes("7ff00001 aa000000 001c0004 00000001")},
		"an unknown sub-TLV":           {open(tlv("0022", sr+"001a0004 0000000a")), open(tlv("0022", sr+"7ff00004 ffffffff 001a0004 0000000a"))},
		"an SR sub-TLV without SR":     {open("00220005" + rsvp), open(tlv("0022", rsvp+"001a0004 0000000a"))},
		"an SRv6 sub-TLV without SRv6": {open("00220005" + rsvp), open(tlv("0022", rsvp+"001b0008 00000000 2c062d01"))},
		"the MSD beside the X flag":    {open(tlv("0022", sr+"001a0004 00000100")), open(tlv("0022", sr+"001a0004 00000104"))},
	})
}

func TestSubobjectsIgnoreWhatIsReserved(t *testing.T) {
	for name, pair := range map[string][2]string{
		"SR flags":              {"24080009 03e82000", "24080ff9 03e82000"},
		"TC, S and TTL":         {"24080009 03e82000", "24080009 03e82fff"},
		"TC, S and TTL, with C": {"24080009 03e82000", "2408000b 03e82fff"},
		"SRv6 flags":            {"28180002 0000ffff" + sid, "28180ff2 ffffffff" + sid},
		"the SID structure":     {"28200006 0000ffff" + sid + "20101000 00000000", "28200006 0000ffff" + sid + "20101000 ffffffff"},
	} {
		want, _ := decode(t, update(pair[0])).(*pcep.PCUpd).Updates[0].ERO.Segments()
		got, err := decode(t, update(pair[1])).(*pcep.PCUpd).Updates[0].ERO.Segments()
		if err != nil || len(want) != 1 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: read %+v, %v; want %+v", name, got, err, want)
		}
	}
}

func TestBrokenMessagesOfTheBaseRFCs(t *testing.T) {
	for name, tt := range map[string]struct{ digits, want string }{
		"END-POINTS without P":              {object("2003", rp+"0410000c c0000201 c0000204"), "10/1"},
		"a reply without RP":                {object("2004", "03100008 00000000"), "6/1"},
		"an update without LSP":             {object("200b", srp+"07100004"), "6/8"},
		"an initiation without SRP":         {object("200c", lsp+"07100004"), "6/10"},
		"an initiation without LSP":         {object("200c", srp+"07100004"), "6/8"},
		"a length that is no multiple of 4": {object("2007", "0f100009 00000001 00"), "10/11"},
		"more setup types than bytes":       {open("00220005 00000002 00000000"), "10/11"},
	} {
		data, _ := hex.DecodeString(strings.ReplaceAll(tt.digits, " ", ""))
		_, err := codec.Decode(data)
		if bad, ok := errors.AsType[*pcep.DecodeError](err); !ok || bad.Code.String() != tt.want {
			t.Errorf("%s: got %v, want %s", name, err, tt.want)
		}
	}
}
