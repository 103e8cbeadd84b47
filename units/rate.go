package units

import (
	"fmt"
	"math"
	"strings"
)

// Rate is a data rate in bytes per second, the unit of PCEP.
type Rate float64

// Rates as networks quote them, in decimal multiples of bits per second.
const (
	Bit  Rate = 1.0 / 8
	Kbit      = 1000 * Bit
	Mbit      = 1000 * Kbit
	Gbit      = 1000 * Mbit
)

// prefixes are the multiples of a bit, each a thousand times the one before.
var prefixes = []string{"", "k", "M", "G", "T"}

func (r Rate) String() string {
	v, i := float64(r/Bit), 0
	for ; math.Abs(v) >= 1000 && i < len(prefixes)-1; i++ {
		v /= 1000
	}
	return format(v) + prefixes[i] + "bit"
}

// MarshalText writes bits per second, such as 2.5Gbit.
func (r Rate) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads bits per second, such as 1Gbit, 1Gbps or 100 Mbit/s. Only 0
// may lack a unit. Spellings that may stand for bytes are refused.
func (r *Rate) UnmarshalText(data []byte) error {
	text, err := clean(string(data))
	if err != nil {
		return err
	}
	number, unit := cut(text)
	power, base := cutPrefix(unit)
	inBits := number + prefixes[power] + "bit"
	value := Rate(scale(number, 3*power)) * Bit
	switch {
	case unit == "" && isZero(number):
	case unit == "" && number != "":
		return fmt.Errorf("%q has no unit; write it as %sMbit, or with bit, kbit, Gbit or Tbit", text, number)
	case number == "" || !meansBits(base) && !meansBytes(base):
		return fmt.Errorf("%q is not a rate, such as 100Mbit; the units are bit, kbit, Mbit, Gbit and Tbit", text)
	case value > math.MaxFloat32: // PCEP carries rates in 32 bits
		return fmt.Errorf("%q is too large for PCEP to carry", text)
	case meansBytes(base):
		return fmt.Errorf("%q is in bytes, and rates are in bits; write %v, or %s if you meant bits", text, 8*value, inBits)
	case base == "bps" && unit == strings.ToLower(unit):
		return fmt.Errorf("%q means bytes to tc and bits to others; write %s for bits, or %v for bytes", text, inBits, 8*value)
	}
	*r = value
	return nil
}

// cutPrefix splits a unit into its power of a thousand and the rest.
func cutPrefix(unit string) (power int, base string) {
	for power, prefix := range prefixes {
		if unit != "" && strings.EqualFold(unit[:1], prefix) {
			return power, unit[1:]
		}
	}
	return 0, unit
}

func meansBits(base string) bool {
	switch strings.ToLower(base) {
	case "bit", "bits", "bit/s", "bits/s", "bps", "b/s":
		return true
	}
	return false
}

func meansBytes(base string) bool {
	return base == "B" || base == "Bps" || strings.HasPrefix(base, "B/") || strings.HasPrefix(strings.ToLower(base), "byte")
}
