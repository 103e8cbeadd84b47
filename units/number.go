package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var decimal = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)`)

// cut splits text into a leading decimal number, which may be empty, and the rest.
func cut(text string) (number, rest string) {
	number = decimal.FindString(text)
	return number, strings.TrimLeftFunc(text[len(number):], unicode.IsSpace)
}

// clean trims text, and refuses the spellings that no quantity may have.
func clean(text string) (string, error) {
	text = strings.TrimSpace(text)
	switch {
	case strings.HasPrefix(text, "-"):
		return "", fmt.Errorf("%q is negative; use 0 or more", text)
	case strings.Contains(text, ","):
		return "", fmt.Errorf("%q has a comma, which could mark decimals or thousands; write decimals with a point, as in %q, and thousands with nothing",
			text, strings.Replace(text, ",", ".", 1))
	}
	return text, nil
}

// scale returns number times ten to the power exponent, rounded only once.
// It is infinite if that overflows.
func scale(number string, exponent int) float64 {
	v, _ := strconv.ParseFloat(number+"e"+strconv.Itoa(exponent), 64)
	return v
}

func isZero(number string) bool { return number != "" && strings.Trim(number, "0.") == "" }

// format writes v without an exponent, and without the noise of binary fractions.
func format(v float64) string {
	if !math.IsInf(v, 0) && !math.IsNaN(v) {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}
