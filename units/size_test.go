package units

import (
	"strings"
	"testing"
)

var sizeTexts = []struct {
	text    string
	want    Size
	printed string // or a part of the error
}{
	{"0", 0, "0MiB"},
	{"512MiB", 512 * MiB, "512MiB"},
	{" 8 gb ", 8 * GiB, "8GiB"},
	{"1.5G", 1536 * MiB, "1.5GiB"},
	{"1100Mi", 1100 * MiB, "1.07GiB"},
	{"8", -1, "has no unit; write it as 8MiB or 8GiB"},
	{"-1GiB", -1, "is negative"},
	{"1,5GiB", -1, "has a comma"},
	{"8Gbit", -1, "is not a size"},
	{"GiB", -1, "is not a size"},
	{"0.1MiB", -1, "is less than 1MiB"},
	{"99999999999999999999GiB", -1, "is more than 1048576GiB"},
}

func TestSize(t *testing.T) {
	for _, tt := range sizeTexts {
		got := Size(-1)
		err := got.UnmarshalText([]byte(tt.text))
		if got != tt.want || err == nil && got.String() != tt.printed || err != nil && !strings.Contains(err.Error(), tt.printed) {
			t.Errorf("%q: got %v and %v, want %s", tt.text, got, err, tt.printed)
		}
	}
}

func FuzzSize(f *testing.F) {
	for _, tt := range sizeTexts {
		f.Add(tt.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var first, second Size
		if first.UnmarshalText([]byte(text)) != nil {
			return
		}
		written, _ := first.MarshalText()
		if err := second.UnmarshalText(written); err != nil || second != first || first < 0 {
			t.Errorf("%q is %d bytes, and %q is %d: %v", text, first, written, second, err)
		}
	})
}
