package encode

import (
	"bytes"
	"encoding/hex"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/decode"
	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

func defaultCodec() *pcep.Codec { return pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11) }

func encodeText(codec *pcep.Codec, text string) (out, notes string, err error) {
	var stdout, stderr strings.Builder
	err = New(codec).File("in", strings.NewReader(text), &stdout, &stderr)
	return strings.TrimSpace(stdout.String()), stderr.String(), err
}

// The bytes are worked out by hand from the figures of the RFCs and the draft.
func TestSteps(t *testing.T) {
	for _, tt := range []struct{ name, step, want string }{
		{"no objects", "{message: keepalive}", "20020004"},
		{"a whole step", "send: {from: pce, to: a, message: PCUpd, objects: [{SRP: {srp-id: 7}}, {LSP: {plsp-id: 99, delegate: true}}, {ERO: {}}]}",
			"200b001c 2110000c 00000000 00000007 20100008 00063001 07100004"},
		{"a padded TLV", "{message: PCRpt, objects: [{LSP: {plsp-id: 1, state: up, SYMBOLIC-PATH-NAME: {path-name: abcde}}}]}",
			"200a0018 20100014 00001010 00110005 61626364 65000000"},
		{"the flags follow from a segment's fields", "{message: 11, objects: [{ERO: [{SR: {label: 16002}}, {SR: {label: 16004, node: 10.0.0.4}}, {SR: {index: 4}}]}]}",
			"200b0024 07100020 24080009 03e82000 240c1001 03e84000 0a000004 24080008 00000004"},
		{"P is set where it must be", "{message: PCReq, objects: [{RP: {request-id: 1}}, {END-POINTS: {source: 10.0.0.1, destination: 10.0.0.4}}]}",
			"2003001c 0212000c 00000000 00000001 0412000c 0a000001 0a000004"},
		{"the type follows from the addresses", `{message: PCReq, objects: [{END-POINTS: {p: false, source: "::1", destination: "::4"}}]}`,
			"20030028 04200024 00000000000000000000000000000001 00000000000000000000000000000004"},
		{"a unit", "{message: PCReq, objects: [{METRIC: {metric: delay, bound: true, value: 50ms}}]}", "20030010 0610000c 0000010c 47435000"},
		{"a counted list", "{message: Open, objects: [{OPEN: {keepalive: 30s, dead-timer: 120, PATH-SETUP-TYPE-CAPABILITY: {setup-types: [sr-mpls], SR-PCE-CAPABILITY: {msd: 4}}}}]}",
			"20010020 0110001c 201e7800 00220010 00000001 01000000 001a0004 00000004"},
		{"a draft's object", "{message: PCRpt, objects: [{DELAY-MEASUREMENT: {one-way-average: 10ms, average-anomaly: true}}]}", "200a000c f8200008 80002710"},
		{"an empty binding and a label", "{message: PCUpd, objects: [{LSP: {tlvs: [TE-PATH-BINDING, {TE-PATH-BINDING: {label: 4321}}]}}]}",
			"200b0020 2010001c 00000000 00370004 00000000 00370007 00000000 010e1000"},
		{"the association's type follows from its TLV", "{message: PCUpd, objects: [{ASSOCIATION: {association-id: 1, source: 10.0.0.1, EXTENDED-ASSOCIATION-ID: {color: 70, endpoint: 10.0.0.4}}}]}",
			"200b0020 2810001c 00000000 00060001 0a000001 001f0008 00000046 0a000004"},
		{"exclusions", "{message: PCReq, objects: [{XRO: [{IPv4: {address: 10.0.0.2, attribute: node}}, {SRLG: {srlg: 7, desired: true}}]}]}",
			"2003001c 11100018 00000000 01080a00 00022001 a2080000 00070002"},
		{"a known object as data", "{message: PCReq, objects: [{XRO: {class: 17, type: 1, data: 00000001}}]}", "2003000c 11100008 00000001"},
		{"wrong on purpose", "{message: 99, version: 2, flags: 1, length: 5, objects: [{odd: {class: 200, type: 3, p: true, length: 6, data: beef}}]}",
			"41630005 c8320006 beef0000"},
		{"a list of steps", "[{hex: 2002 0004}, {send: {message: Close, objects: [{CLOSE: {reason: 2}}]}}]", "20020004\n2007000c 0f100008 00000002"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			got, _, err := encodeText(defaultCodec(), tt.step)
			if want := strings.ReplaceAll(tt.want, " ", ""); got != want || err != nil {
				t.Errorf("got %s, %v; want %s", got, err, want)
			}
		})
	}
}

func TestBadInput(t *testing.T) {
	for text, want := range map[string]string{
		"{message: PCUpdd}":                                          `in:1: message: "PCUpdd" is not one of`,
		"{objects: []}":                                              `the key "message" or "hex" is missing`,
		"{hex: '20', message: Open}":                                 "either hex, or message",
		"{message: PCUpd, objects: [{LPS: {}}]}":                     `unknown object "LPS" (did you mean "LSP"?)`,
		"message: PCUpd\nobjects:\n  - LSP: {plsp-di: 1}":            `in:3: lsp: LSP has no field "plsp-di" (did you mean "plsp-id"?)`,
		"{message: PCUpd, objects: [{LSP: {plsp-id: 1048576}}]}":     "does not fit the field's 20 bits",
		"{message: PCUpd, objects: [{LSP: {state: sideways}}]}":      "nor one of active, down",
		"{message: PCUpd, objects: [{ERO: [{IPv4: {address: x}}]}]}": `"x" is not an IPv4 address`,
		`{"type": "Keepalive"}` + "\n" + `{"type": "Close", "objects": [{"name": "CLOSE", "reason": 256}]}`: "in: message 2: reason:",
		`{"type": "Keepalive"`: "in: message 1: not valid JSON",
		"{message: PCUpd, objects: [{LSP: {data: " + strings.Repeat("ab", 1<<16) + "}}]}": "at most 65535 bytes",
	} {
		if _, _, err := encodeText(defaultCodec(), text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %.300v, want %q", text, err, want)
		}
	}
}

func decodeLine(t testing.TB, codec *pcep.Codec, data []byte) string {
	line, err := decode.Line(tree.NewBuilder(codec).Build(data))
	if err != nil {
		t.Fatal(err)
	}
	return string(line)
}

var hexMember = regexp.MustCompile(`,"hex":"[0-9a-f]*"}$`)

// checkFieldsAlone takes the hex out of a message's line, so that it cannot be copied.
func checkFieldsAlone(t *testing.T, codec *pcep.Codec, data []byte) {
	t.Helper()
	line := hexMember.ReplaceAllString(decodeLine(t, codec, data), "}")
	if got, _, err := encodeText(codec, line); got != hex.EncodeToString(data) || strings.Contains(line, `"hex"`) {
		t.Errorf("%s\ngives %s, %v\n want %x", line, got, err, data)
	}
}

func samples(t testing.TB, name string) (messages [][]byte) {
	file, err := os.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for r, err := range source.Read(file, source.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		if r.Data != nil {
			messages = append(messages, r.Data)
		}
	}
	return messages
}

func TestFieldsAloneGiveTheBytes(t *testing.T) {
	for name, dialect := range map[string]pcep.Dialect{"draft-11.hex": pcep.Draft11, "policy.hex": pcep.Draft11, "draft-03.hex": pcep.Draft03} {
		for _, data := range samples(t, "../decode/testdata/"+name) {
			checkFieldsAlone(t, pcep.NewCodec(pcep.DefaultCodePoints(), dialect), data)
		}
	}
}

func TestEdits(t *testing.T) {
	report, _ := hex.DecodeString("200a0018" + "20100010" + "00001010" + "00110004676f6c64" + "07100004")
	line := decodeLine(t, defaultCodec(), report)
	for _, tt := range []struct{ old, new, want string }{
		{`"plsp_id":1`, `"plsp_id":2`, "200a0018" + "20100010" + "00002010" + "00110004676f6c64" + "07100004"},
		{`"gold"`, `"golden"`, "200a001c" + "20100014" + "00001010" + "00110006676f6c64656e0000" + "07100004"},
		{`"gold"`, "\"e\u0301\"", "200a0018" + "20100010" + "00001010" + "0011000365cc8100" + "07100004"},
		{`"PCRpt"`, `"PCUpd"`, "200b0018" + "20100010" + "00001010" + "00110004676f6c64" + "07100004"},
	} {
		got, notes, err := encodeText(defaultCodec(), strings.Replace(line, tt.old, tt.new, 1))
		if got != tt.want || notes != "" || err != nil {
			t.Errorf("%s: got %s, %q, %v; want %s", tt.new, got, notes, err, tt.want)
		}
	}
}

func TestAnEditThatLosesAFaultSaysSo(t *testing.T) {
	dirtyPadding, _ := hex.DecodeString("200a0014" + "20100010" + "00001010" + "0011000161ffffff")
	line := strings.Replace(decodeLine(t, defaultCodec(), dirtyPadding), `"plsp_id":1`, `"plsp_id":2`, 1)
	if _, notes, err := encodeText(defaultCodec(), line); err != nil || !strings.Contains(notes, "the edit leaves them out") {
		t.Errorf("got %q, %v", notes, err)
	}
}

func FuzzDecodedBytesComeBack(f *testing.F) {
	for _, name := range []string{"draft-11.hex", "policy.hex", "broken.hex"} {
		for _, data := range samples(f, "../decode/testdata/"+name) {
			f.Add(data)
		}
	}
	codec := defaultCodec()
	encoder := New(codec)
	f.Fuzz(func(t *testing.T, data []byte) {
		line, _ := decode.Line(encoder.builder.Build(data))
		if got, _, err := encoder.line(line); len(data) > 0 && !bytes.Equal(got, data) {
			t.Errorf("%x comes back as %x, %v", data, got, err)
		}
	})
}

func FuzzFile(f *testing.F) {
	f.Add("{message: PCUpd, objects: [{SRP: {srp-id: 7}}, {ERO: [{SR: {label: 16002}}]}]}")
	f.Add(`{"type":"Close","objects":[{"name":"CLOSE","class":15,"type":1,"reason":2}]}`)
	encoder := New(defaultCodec())
	f.Fuzz(func(t *testing.T, text string) {
		var out strings.Builder
		err := encoder.File("in", strings.NewReader(text), &out, io.Discard)
		if err != nil && !strings.HasPrefix(err.Error(), "in") {
			t.Errorf("the error does not name the file: %v", err)
		}
		if _, err := hex.DecodeString(strings.ReplaceAll(out.String(), "\n", "")); err != nil {
			t.Errorf("%q is not hex", &out)
		}
	})
}
