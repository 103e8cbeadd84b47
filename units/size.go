package units

import (
	"fmt"
	"math"
	"strings"
)

// Size is an amount of memory in bytes.
type Size int64

// Sizes as memory is quoted, in binary multiples.
const (
	KiB Size = 1 << 10
	MiB Size = 1 << 20
	GiB Size = 1 << 30
)

// String rounds to whole MiB, or from 1 GiB on to a hundredth of a GiB.
func (s Size) String() string {
	if s < GiB {
		return format(math.Round(float64(s)/float64(MiB))) + "MiB"
	}
	return format(math.Round(100*float64(s)/float64(GiB))/100) + "GiB"
}

// MarshalText writes the size without rounding, such as 1536MiB or 8GiB.
func (s Size) MarshalText() ([]byte, error) {
	if s > 0 && s%GiB == 0 {
		return fmt.Appendf(nil, "%dGiB", s/GiB), nil
	}
	return []byte(format(float64(s)/float64(MiB)) + "MiB"), nil
}

// UnmarshalText reads a size such as 512MiB or 1.5GiB, up to 1,048,576 GiB, and rounds it to whole MiB. As
// they do for QEMU and Docker, M and MB stand for MiB too, and G and GB for GiB. Only 0 may lack a unit.
func (s *Size) UnmarshalText(data []byte) error {
	const largest = 1 << 20 * GiB
	text, err := clean(string(data))
	if err != nil {
		return err
	}
	number, name := cut(text)
	var unit Size
	switch strings.ToLower(name) {
	case "m", "mb", "mi", "mib":
		unit = MiB
	case "g", "gb", "gi", "gib":
		unit = GiB
	}
	mebibytes := math.Round(scale(number, 0) * float64(unit/MiB))
	switch {
	case name == "" && isZero(number):
	case name == "" && number != "":
		return fmt.Errorf("%q has no unit; write it as %sMiB or %[2]sGiB", text, number)
	case number == "" || unit == 0:
		return fmt.Errorf("%q is not a size, such as 8GiB; the units are MiB and GiB", text)
	case mebibytes > float64(largest/MiB):
		return fmt.Errorf("%q is more than %v", text, largest)
	case mebibytes == 0 && !isZero(number):
		return fmt.Errorf("%q is less than 1MiB", text)
	}
	*s = Size(mebibytes) * MiB
	return nil
}
