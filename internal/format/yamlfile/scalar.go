package yamlfile

import (
	"encoding"
	"math"
	"math/big"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/units"
)

// chooser is an enumeration that lists its names.
type chooser interface {
	Choices() []string
}

func (n Node) decodeText(target encoding.TextUnmarshaler) error {
	// The messages of package netip name its own functions, so they are replaced.
	what, replace := "a single value", true
	switch target := target.(type) {
	case *netip.Addr:
		what = "an IP address, such as 192.0.2.1 or 2001:db8::1"
	case *netip.Prefix:
		what = "an address with a length, such as 192.0.2.1/30 or 2001:db8::1/64"
	case *netip.AddrPort:
		what = "an address with a port, such as 192.0.2.1:4189"
	case chooser:
		what, replace = "one of "+strings.Join(target.Choices(), ", "), false
	default:
		replace = false
	}
	if n.Text() == "" {
		return n.expected(what)
	}
	err := target.UnmarshalText([]byte(n.Text()))
	if err != nil && replace {
		return n.expected(what)
	}
	if c, ok := target.(chooser); ok && err != nil {
		return n.Errorf("%w%s", err, Suggest(n.Text(), c.Choices()))
	}
	return n.place(err)
}

// decodeScalar goes by the type that is wanted and not by YAML's guess, so that no and 1 can be names.
func (n Node) decodeScalar(v reflect.Value, within Limits) error {
	switch {
	case v.Type() == reflect.TypeFor[time.Duration]():
		if n.Text() == "" {
			return n.expected("a duration, such as 5ms")
		}
		d, err := units.ParseDuration(n.Text())
		v.SetInt(int64(d))
		return n.place(err)
	case v.Kind() == reflect.String:
		if !n.IsScalar() || n.IsNull() && n.Text() == "" {
			return n.expected("text")
		}
		v.SetString(n.Text())
		return nil
	case v.Kind() == reflect.Bool:
		return n.decodeBool(v)
	case v.CanInt() || v.CanUint():
		return n.decodeInteger(v, within)
	case v.CanFloat():
		f, err := strconv.ParseFloat(n.Text(), v.Type().Bits())
		if err != nil || math.IsNaN(f) || math.IsInf(f, 0) {
			return n.expected("a number, such as 2.5")
		}
		v.SetFloat(f)
		return nil
	}
	panic("yamlfile: a format holds the unsupported type " + v.Type().String())
}

func (n Node) decodeBool(v reflect.Value) error {
	switch strings.ToLower(n.Text()) {
	case "true", "yes", "on":
		v.SetBool(true)
	case "false", "no", "off":
		v.SetBool(false)
	default:
		return n.expected("true or false")
	}
	return nil
}

func (n Node) decodeInteger(v reflect.Value, within Limits) error {
	low, high := within.Range(v.Type())
	i, ok := parseInteger(n.Text())
	switch {
	case !ok || i.Cmp(low) < 0 || i.Cmp(high) > 0:
		return n.expected("a whole number from " + low.String() + " to " + high.String())
	case v.CanInt():
		v.SetInt(i.Int64())
	default:
		v.SetUint(i.Uint64())
	}
	return nil
}

// parseInteger reads decimal, or what starts with 0x, 0o or 0b. A leading zero alone does not mean octal.
func parseInteger(text string) (*big.Int, bool) {
	const longest = 100 // conversion takes quadratic time
	if len(text) > longest {
		return nil, false
	}
	if len(text) > 2 && text[0] == '0' && strings.ContainsAny(text[1:2], "xXoObB") {
		return new(big.Int).SetString(text, 0)
	}
	// Scripts write 20 as 20.0. More zeros could be thousands.
	return new(big.Int).SetString(strings.ReplaceAll(strings.TrimSuffix(text, ".0"), "_", ""), 10)
}
