package units

import (
	"fmt"
	"strings"
	"time"
	"unicode"
)

// timeUnits maps each accepted spelling to the one that package time reads.
var timeUnits = map[string]string{
	"ns": "ns", "nsec": "ns",
	"us": "us", "usec": "us", "\u00b5s": "us", "\u03bcs": "us", // the micro sign, and the Greek letter
	"ms": "ms", "msec": "ms",
	"s": "s", "sec": "s", "second": "s", "seconds": "s",
	"m": "m", "min": "m", "minute": "m", "minutes": "m",
	"h": "h", "hour": "h", "hours": "h",
}

// ParseDuration reads a duration such as 5ms, 500 µs or 1h30m, with units in
// any case. Only 0 may lack a unit, and none is negative.
func ParseDuration(text string) (time.Duration, error) {
	text, err := clean(text)
	if err != nil {
		return 0, err
	}
	if number, rest := cut(text); rest == "" && number != "" {
		if isZero(number) {
			return 0, nil
		}
		return 0, fmt.Errorf("%q has no unit; write it as %sms or %ss, or with us, m or h", text, number, number)
	}
	var canonical strings.Builder
	for rest := text; rest != "" || canonical.Len() == 0; {
		number, tail := cut(rest)
		after := strings.TrimLeftFunc(tail, unicode.IsLetter)
		unit := timeUnits[strings.ToLower(tail[:len(tail)-len(after)])]
		if number == "" || unit == "" {
			return 0, fmt.Errorf("%q is not a duration, such as 5ms; the units are ns, us, ms, s, m and h", text)
		}
		canonical.WriteString(number + unit)
		rest = strings.TrimSpace(after)
	}
	d, err := time.ParseDuration(canonical.String())
	if err != nil { // the syntax is sound, so it can only have overflowed
		return 0, fmt.Errorf("%q is too long; the longest duration is 2562047h", text)
	}
	return d, nil
}
