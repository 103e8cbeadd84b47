package layout

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Duration returns how long a unit of time is, and 0 for any other unit.
func (u Unit) Duration() time.Duration {
	switch u {
	case Microseconds:
		return time.Microsecond
	case Milliseconds:
		return time.Millisecond
	case Seconds:
		return time.Second
	}
	return 0
}

// Parse reads a field's value. A quantity has a unit, as in 10ms, or is a bare
// number in the field's own. The result is the bytes of a Text or an Address,
// and for any other kind a big-endian word whose low bits are the field's.
func (f Field) Parse(text string) ([]byte, error) {
	switch f.Kind {
	case Text:
		return []byte(text), nil
	case Address:
		address, err := netip.ParseAddr(text)
		if err != nil || address.BitLen() != f.Bits {
			return nil, fmt.Errorf("%q is not an %s address", text, map[int]string{32: "IPv4", 128: "IPv6"}[f.Bits])
		}
		return address.AsSlice(), nil
	}
	word, err := f.parseWord(text)
	return binary.BigEndian.AppendUint32(nil, word), err
}

func (f Field) parseWord(text string) (uint32, error) {
	if f.Kind == Flag {
		set, known := map[string]uint32{"false": 0, "0": 0, "true": 1, "1": 1}[strings.ToLower(text)]
		if !known {
			return 0, fmt.Errorf("%q is neither true nor false", text)
		}
		return set, nil
	}
	for value, name := range f.Names {
		if strings.EqualFold(name, text) {
			return value, nil
		}
	}
	x, err := f.parseNumber(text)
	if err != nil {
		return 0, err
	}
	switch f.Kind {
	case Float:
		return math.Float32bits(float32(x)), nil
	case Loss:
		x = math.Round(x / pm.LossUnit.Percent())
	}
	most := float64(uint64(1)<<f.Bits - 1)
	if fits := x >= 0 && x <= most && x == math.Trunc(x); !fits {
		return 0, fmt.Errorf("%q does not fit the field's %d bits, which hold a whole number from 0 to %.0f%s", text, f.Bits, most, f.step())
	}
	return uint32(x), nil
}

// step names what a whole number in the field counts.
func (f Field) step() string {
	switch {
	case f.Kind == Loss:
		return ", in units of " + pm.LossUnit.String()
	case f.Unit != "":
		return ", in " + string(f.Unit)
	}
	return ""
}

// parseNumber returns a value in the field's unit.
func (f Field) parseNumber(text string) (float64, error) {
	if digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x"); isHex {
		if n, err := strconv.ParseUint(digits, 16, 32); err == nil {
			return float64(n), nil
		}
	}
	precision := 64
	if f.Kind == Float {
		precision = 32 // rounding twice could miss the number that was printed
	}
	if x, err := strconv.ParseFloat(text, precision); err == nil {
		return x, nil
	}
	switch {
	case f.Unit.Duration() != 0:
		d, err := units.ParseDuration(text)
		return float64(d) / float64(f.Unit.Duration()), err
	case f.Unit == Percent:
		var ratio units.Ratio
		err := ratio.UnmarshalText([]byte(text))
		return ratio.Percent(), err
	case f.Unit == Rate:
		var rate units.Rate
		err := rate.UnmarshalText([]byte(text))
		return float64(rate), err
	case f.Kind == Enum:
		return 0, fmt.Errorf("%q is neither a number nor one of %s", text, strings.Join(slices.Sorted(maps.Values(f.Names)), ", "))
	}
	return 0, fmt.Errorf("%q is not a number", text)
}
