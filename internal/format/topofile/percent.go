package topofile

import (
	"fmt"
	"strconv"
	"strings"
)

// Percent is a whole percentage. Its key already names the unit, so the sign is optional.
type Percent uint8

// MarshalText writes the number.
func (p Percent) MarshalText() ([]byte, error) { return []byte(strconv.Itoa(int(p))), nil }

// UnmarshalText reads 10 or 10%. It takes all that fits the 7 bits on the wire, and
// leaves the draft's limit of 100 to pm.Config.Validate, which an LSP can opt out of.
func (p *Percent) UnmarshalText(text []byte) error {
	v, err := strconv.ParseUint(strings.TrimSpace(strings.TrimSuffix(string(text), "%")), 10, 7)
	if err != nil {
		return fmt.Errorf("%q is not a whole number from 1 to 100", text)
	}
	*p = Percent(v)
	return nil
}
