package textfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/internal/format/textfile"
)

func TestDecode(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":              "Zü€\n",
		"UTF-8 with a mark":  "\xef\xbb\xbfZü€\n",
		"two marks":          "\xef\xbb\xbf\xef\xbb\xbfZü€\n",
		"CRLF":               "Zü€\r\n",
		"CR":                 "Zü€\r",
		"a combining accent": "Zu\u0308€\n",
		"Windows-1252":       "Z\xfc\x80\r\n",
		"a pasted byte":      "Zü\x80\n",
		"UTF-16LE":           "\xff\xfeZ\x00\xfc\x00\xac\x20\r\x00\n\x00",
		"UTF-16BE":           "\xfe\xff\x00Z\x00\xfc\x20\xac\x00\n",
		"UTF-16LE, unmarked": "Z\x00\xfc\x00\xac\x20\n\x00",
		"UTF-16BE, unmarked": "\x00Z\x00\xfc\x20\xac\x00\n",
		"UTF-32LE":           "\xff\xfe\x00\x00Z\x00\x00\x00\xfc\x00\x00\x00\xac\x20\x00\x00\n\x00\x00\x00",
		"UTF-32BE, unmarked": "\x00\x00\x00Z\x00\x00\x00\xfc\x00\x00\x20\xac\x00\x00\x00\n",
	} {
		if got, err := textfile.Decode([]byte(data)); err != nil || string(got) != "Zü€\n" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes.txt")
	for content, want := range map[string]string{
		"12345678":         "",
		"123456789":        path + ": the file is larger than the limit of 8 bytes",
		"\x1f\x8b\x08\x00": path + ": the file is not text",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := textfile.Read(path, 8)
		if want == "" && string(got) != content || want != "" && (err == nil || !strings.HasPrefix(err.Error(), want)) {
			t.Errorf("%q: got %q, %v; want the error %q", content, got, err, want)
		}
	}
}

func TestReadStopsOnAFileWithNoEnd(t *testing.T) {
	if _, err := textfile.Read("/dev/zero", 1<<20); err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
		t.Errorf("got %v", err)
	}
}
