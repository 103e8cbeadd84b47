package layout_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/units"
)

// expectation draws the values of one object, TLV or subobject. Each method
// notes the name and value that a layout must show, and returns the value in
// the type that the codec takes.
type expectation struct {
	codec  *pcep.Codec
	random *rand.Rand
	place  string // such as LSP/SYMBOLIC-PATH-NAME
	lines  *[]string
}

// has adds an object to a message, or a TLV or subobject to an object.
func (e *expectation) has(name string) *expectation {
	inner := *e
	inner.place = path.Join(e.place, name)
	*e.lines = append(*e.lines, inner.place)
	return &inner
}

// shows notes a field whose value, in JSON, the caller has chosen.
func (e *expectation) shows(field string, unit layout.Unit, value string) {
	*e.lines = append(*e.lines, line(e.place, field, unit, value))
}

func (e *expectation) showsNumber(field string, n int) { e.shows(field, "", strconv.Itoa(n)) }

func (e *expectation) showsWord(field, word string) { e.shows(field, "", strconv.Quote(word)) }

func (e *expectation) showsFlag(field string, set bool) { e.shows(field, "", strconv.FormatBool(set)) }

func (e *expectation) showsList(field string, unit layout.Unit, items ...string) {
	e.shows(field, unit, "["+strings.Join(items, ",")+"]")
}

// showsClear notes flags that the codec never sets.
func (e *expectation) showsClear(fields ...string) {
	for _, field := range fields {
		e.showsFlag(field, false)
	}
}

func (e *expectation) toss() bool { return e.random.IntN(2) == 1 }

// nonzero draws a number of so many bits. The codec leaves out most fields that are 0.
func (e *expectation) nonzero(bits int) uint32 { return uint32(1 + e.random.Uint64N(1<<bits-1)) }

func (e *expectation) flag(field string) bool {
	set := e.toss()
	e.showsFlag(field, set)
	return set
}

func (e *expectation) quantity(field string, bits int, unit layout.Unit) uint32 {
	n := e.nonzero(bits)
	e.shows(field, unit, fmt.Sprint(n))
	return n
}

func (e *expectation) number(field string, bits int) uint32 { return e.quantity(field, bits, "") }

func (e *expectation) duration(field string, bits int, unit layout.Unit) time.Duration {
	lengths := map[layout.Unit]time.Duration{
		layout.Microseconds: time.Microsecond,
		layout.Milliseconds: time.Millisecond,
		layout.Seconds:      time.Second,
	}
	return time.Duration(e.quantity(field, bits, unit)) * lengths[unit]
}

// float draws a whole number, which a float32 holds exactly.
func (e *expectation) float(field string, unit layout.Unit) float32 {
	return float32(e.quantity(field, 24, unit))
}

func (e *expectation) rate(field string) units.Rate { return units.Rate(e.float(field, layout.Rate)) }

func (e *expectation) percent(field string) units.Ratio {
	return units.Ratio(e.quantity(field, 6, layout.Percent)) * units.Percent
}

// loss draws a multiple of 0.000003 %, which is the unit of RFC 7471, section 4.4.
func (e *expectation) loss(field string) units.Ratio {
	percent := float64(e.random.IntN(1<<24-2)+1) * 3 / 1e6
	e.shows(field, layout.Percent, strconv.FormatFloat(percent, 'f', -1, 64))
	return units.Ratio(percent) * units.Percent
}

func (e *expectation) text(field string) string {
	text := fmt.Sprint("name", e.nonzero(12))
	e.showsWord(field, text)
	return text
}

// family is the length of an address, in bytes.
type family int

const (
	ipv4 family = 4
	ipv6 family = 16
)

func (e *expectation) family() family {
	if e.toss() {
		return ipv6
	}
	return ipv4
}

func (e *expectation) anyAddress(f family) netip.Addr {
	raw := make([]byte, f)
	for i := range raw {
		raw[i] = byte(e.nonzero(8))
	}
	address, _ := netip.AddrFromSlice(raw)
	return address
}

func (e *expectation) address(field string, f family) netip.Addr {
	address := e.anyAddress(f)
	e.showsWord(field, address.String())
	return address
}

func (e *expectation) addresses(field string, f family) []netip.Addr {
	first, second := e.anyAddress(f), e.anyAddress(f)
	e.showsList(field, "", strconv.Quote(first.String()), strconv.Quote(second.String()))
	return []netip.Addr{first, second}
}

// anyOf draws one of some values, and returns it with the name that a layout must have for it.
func anyOf[T any](e *expectation, values map[string]T) (string, T) {
	names := slices.Sorted(maps.Keys(values))
	name := names[e.random.IntN(len(names))]
	return name, values[name]
}

// choose draws the value of an enumerated field.
func choose[T any](e *expectation, field string, values map[string]T) T {
	name, value := anyOf(e, values)
	e.showsWord(field, name)
	return value
}

// byName indexes values by the names that their own type gives them.
func byName[T fmt.Stringer](values ...T) map[string]T {
	named := map[string]T{}
	for _, v := range values {
		named[v.String()] = v
	}
	return named
}

// flags draws a set with at least one member, each of which is a flag. The fields end in suffix.
func flags[T interface {
	~uint8
	fmt.Stringer
}](e *expectation, suffix string, members ...T) T {
	var set T
	for set == 0 {
		for _, member := range members {
			if e.toss() {
				set |= member
			}
		}
	}
	for _, member := range members {
		e.showsFlag(member.String()+suffix, set&member != 0)
	}
	return set
}
