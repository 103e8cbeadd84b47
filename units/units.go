// Package units holds the quantities that have no type in the standard library.
package units

// Ratio is a share of a whole, from 0 to 1: a loss or a utilization.
type Ratio float64

// Percent is one hundredth, so that 2*Percent reads as it is spoken.
const Percent Ratio = 0.01

// Percent returns r as a number from 0 to 100.
func (r Ratio) Percent() float64 { return float64(r) * 100 }

// Rate is a data rate in bytes per second, the unit of PCEP.
type Rate float64

// Rates as networks quote them, in decimal multiples of bits per second.
const (
	Bit  Rate = 1.0 / 8
	Kbit      = 1000 * Bit
	Mbit      = 1000 * Kbit
	Gbit      = 1000 * Mbit
)
