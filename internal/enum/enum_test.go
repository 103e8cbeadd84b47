package enum_test

import (
	"testing"

	"github.com/pceplab/pceplab/internal/enum"
)

var colors = enum.Names[uint8]{4: "blue", 1: "red", 2: "green"}

func TestParseTakesAnyCase(t *testing.T) {
	var v uint8
	if err := colors.Parse(&v, []byte("Green")); err != nil || v != 2 {
		t.Errorf("got %d, %v; want 2", v, err)
	}
}

func TestParseListsTheChoicesInOrder(t *testing.T) {
	const want = `"pink" is not one of red, green, blue`
	v := uint8(1)
	if err := colors.Parse(&v, []byte("pink")); err == nil || err.Error() != want || v != 1 {
		t.Errorf("got %d, %v; want the value unchanged, and %s", v, err, want)
	}
}

func TestString(t *testing.T) {
	for v, want := range map[uint8]string{4: "blue", 9: "unknown-9"} {
		if got := colors.String(v); got != want {
			t.Errorf("%d is called %q, want %q", v, got, want)
		}
	}
}
