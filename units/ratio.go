// Package units holds the quantities that have no type in the standard library,
// and reads quantities as people write them.
package units

import "fmt"

// Ratio is a share of a whole, from 0 to 1: a loss or a utilization.
type Ratio float64

// Percent is one hundredth, so that 2*Percent reads as it is spoken.
const Percent Ratio = 0.01

// Percent returns r as a number from 0 to 100.
func (r Ratio) Percent() float64 { return float64(r) * 100 }

func (r Ratio) String() string { return format(r.Percent()) + "%" }

// MarshalText writes a percentage, such as 0.1%.
func (r Ratio) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads a percentage from 0% to 100%. Only 0 may lack the sign.
func (r *Ratio) UnmarshalText(data []byte) error {
	text, err := clean(string(data))
	if err != nil {
		return err
	}
	number, unit := cut(text)
	switch {
	case number == "" || unit != "" && unit != "%":
		return fmt.Errorf("%q is not a percentage, such as 0.1%%", text)
	case unit == "" && !isZero(number):
		return fmt.Errorf("%q could be a fraction or a percentage; write a percentage, such as %s%%", text, number)
	case scale(number, -2) > 1:
		return fmt.Errorf("%q is not from 0%% to 100%%", text)
	}
	*r = Ratio(scale(number, -2))
	return nil
}
