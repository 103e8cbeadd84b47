package printable

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		"Zürich 東京\tx\u200dy":    "Zürich 東京\tx\u200dy",
		"x\nPASS  y":             `x\nPASS  y`,
		"\x1b[2J\r\x1e\x7f":      `\u001b[2J\u000d\u001e\u007f`,
		"\u009b2J\u2028\u202eab": `\u009b2J\u2028\u202eab`,
		"\x9b2J":                 "\ufffd2J",
	} {
		if got := Line(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestJSONKeepsItsMeaningHoweverItIsSplit(t *testing.T) {
	const name = "東\u009b\\\u202e\x7f"
	line, err := json.Marshal(name)
	if err != nil {
		t.Fatal(err)
	}
	var screen strings.Builder
	w := Writer(&screen)
	for i := range line {
		if _, err := w.Write(line[i : i+1]); err != nil {
			t.Fatal(err)
		}
	}
	var read string
	if err := json.Unmarshal([]byte(screen.String()), &read); err != nil || read != name || strings.ContainsAny(screen.String(), "\u009b\u202e\x7f") {
		t.Errorf("%q reads as %q, %v", &screen, read, err)
	}
}
