package source

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

const (
	keepalive = "20020004"
	open      = "2001000c01100008201e7801"
	report    = "200a0018201000100000100000110004676f6c6407100004"
)

func unhex(text string) []byte {
	b, err := hex.DecodeString(text)
	if err != nil {
		panic(err)
	}
	return b
}

// summarize lists the messages in hex, the notes and the error.
func summarize(input []byte, options Options) string {
	var all []string
	for r, err := range Read(iotest.OneByteReader(bytes.NewReader(input)), options) {
		if err != nil {
			all = append(all, "error: "+err.Error())
		} else {
			all = append(all, hex.EncodeToString(r.Data)+r.Note)
		}
	}
	return strings.Join(all, " | ")
}

func zipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

const both = report + " | " + keepalive

var files = []struct {
	name  string
	input []byte
	want  string
}{
	{"raw", unhex(report + keepalive), both},
	{"gzip", zipped(unhex(report + keepalive)), both},
	{"hex", []byte(report + "\r\n# a comment\n" + strings.ToUpper(keepalive)), both},
	{"hex with a byte order mark", []byte("\ufeff" + keepalive), keepalive},
	{"hex in UTF-16", unhex("fffe" + "32003000300032003000300030003400" + "0d000a00"), keepalive},
	{"hex in big-endian UTF-16", unhex("feff" + "00320030003000320030003000300034"), keepalive},
	{"a comment that ends in CR", []byte("# one\r" + keepalive + "\r\nz"), keepalive + " | error: line 3: 'z' is not a hex digit, and the input is neither a capture nor raw PCEP"},
	{"a dump with CR", []byte("0000  20 02 00 04\r0004  20 02 00 04\r"), keepalive + " | " + keepalive},
	{"a C array", []byte("0x20, 0x02, 0x00, 0x04"), keepalive},
	{"escapes and colons", []byte(`"\x20\x02\x00\x04" 20:02:00:04`), keepalive + " | " + keepalive},
	{"a long line", []byte(strings.Repeat(keepalive, 20_000)), strings.Repeat(keepalive+" | ", 19_999) + keepalive},
	{"xxd", []byte("00000000: 200a 0018 2010 0010 0000 1000 0011 0004   ... ...........\n00000010: 676f 6c64 0710 0004 2002 0004            cafe.... ...\n"), both},
	{"hexdump -C", []byte(hex.Dump(unhex(report+keepalive)) + "0000001c\n"), both},
	{"Wireshark", []byte("0000   20 0a 00 18 20 10 00 10 00 00 10 00 00 11 00 04   ab .. ..\n0010   67 6f 6c 64 07 10 00 04 20 02 00 04\n"), both},
	{"a dump with lines left out", []byte("00000000  20 02 00 04\n*\n"), keepalive + " | error: line 2: the dump leaves out repeated lines; make it with hexdump -Cv"},
	{"junk between messages", unhex(keepalive + "ffffffffff" + report), keepalive + " | ffffffffff | " + report},
	{"much junk", unhex(strings.Repeat("00", 100) + keepalive), strings.Repeat("00", 16) + " | skipped 84 bytes in which no message begins | " + keepalive},
	{"a length that is too long", unhex("200a0fff2010000800001000" + report + keepalive), "200a0fff2010000800001000 | " + both},
	{"a cut message", unhex(report[:20] + report + keepalive), report[:20] + " | " + both},
	{"a cut at the end", unhex(keepalive + report[:6]), keepalive + " | " + report[:6]},
	{"nothing", nil, "error: the input is empty"},
	{"half a byte", []byte(keepalive + "2"), keepalive + " | error: the number of hex digits is odd"},
	{"text", []byte("\nnodes:"), "error: line 2: 'n' is not a hex digit, and the input is neither a capture nor raw PCEP"},
	{"broken gzip", []byte("\x1f\x8b\x00"), "error: reading gzip: unexpected EOF"},
}

func TestFiles(t *testing.T) {
	for _, tt := range files {
		if got := summarize(tt.input, Options{}); got != tt.want {
			t.Errorf("%s:\n got %.300s\nwant %.300s", tt.name, got, tt.want)
		}
	}
}

func TestStoppingEarly(t *testing.T) {
	var first []string
	for r, err := range Read(bytes.NewReader(unhex(report+keepalive+"20")), Options{}) {
		first = append(first, fmt.Sprintf("%x %v", r.Data, err))
		break
	}
	if len(first) != 1 || first[0] != report+" <nil>" {
		t.Errorf("got %q", first)
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(b []byte) (int, error) { return f(b) }

func TestALiveCaptureIsNotWaitedFor(t *testing.T) {
	waiting := readerFunc(func([]byte) (int, error) {
		t.Error("it read beyond the first message")
		return 0, io.EOF
	})
	start := capture(t, links[0], false, syn(0), data(1, open))
	for r, err := range Read(io.MultiReader(bytes.NewReader(start), waiting), Options{}) {
		if hex.EncodeToString(r.Data) != open {
			t.Errorf("got %+v, %v", r, err)
		}
		break
	}
}

func FuzzRead(f *testing.F) {
	for _, tt := range files {
		if len(tt.input) < 1000 {
			f.Add(tt.input)
		}
	}
	for _, link := range links {
		f.Add(capture(f, link, false, syn(0), data(9, report[16:]), data(1, report[:16])))
		f.Add(capture(f, link, true, data(1, open), data(40, report)))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		failed := false
		for r, err := range Read(bytes.NewReader(input), Options{}) {
			if failed || err == nil && (len(r.Data) == 0) == (r.Note == "") {
				t.Fatalf("%+v follows an error, or is not exactly one of a message and a note", r)
			}
			failed = err != nil
		}
	})
}
