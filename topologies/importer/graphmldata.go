package importer

import (
	"cmp"
	"encoding"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/units"
)

// attributes finds the data of GraphML elements by the names that their keys declare.
type attributes struct {
	*document
	names    map[string]string      // from a key's id
	defaults map[[2]string]*element // by kind and name
	err      error                  // the first value that could not be read
}

// foldName makes delay_ms, Delay (ms) and DelayMs alike.
var foldName = strings.NewReplacer("_", "", "-", "", " ", "", "(", "", ")", "")

func newAttributes(d *document) *attributes {
	a := &attributes{document: d, names: map[string]string{}, defaults: map[[2]string]*element{}}
	for _, key := range d.byKind["key"] {
		name := foldName.Replace(strings.ToLower(cmp.Or(key.get("attr.name"), key.get("id"))))
		a.names[key.get("id")] = name
		for _, child := range key.children {
			if child.kind == "default" {
				a.defaults[[2]string{cmp.Or(strings.ToLower(key.get("for")), "all"), name}] = child
			}
		}
	}
	return a
}

// value is the text of one attribute. It is empty if the element lacks the attribute.
type value struct {
	name, text string
	at         *element
}

// find returns the first of the named attributes that e has.
func (a *attributes) find(e *element, names ...string) value {
	for _, name := range names {
		var found *element
		for _, data := range e.children {
			if data.kind != "data" || cmp.Or(a.names[data.get("key")], strings.ToLower(data.get("key"))) != name {
				continue
			}
			if found != nil && string(found.text) != string(data.text) {
				a.fail(value{name: name, at: data}, fmt.Errorf("it is repeated; it is first on line %d", found.line))
			}
			found = data
		}
		found = cmp.Or(found, a.defaults[[2]string{e.kind, name}], a.defaults[[2]string{"all", name}])
		if found != nil {
			if text := strings.TrimSpace(string(found.text)); text != "" {
				return value{name, text, found}
			}
		}
	}
	return value{}
}

func (a *attributes) fail(v value, err error) {
	if err != nil && a.err == nil {
		a.err = a.errorf(v.at, "%s: %w", v.name, err)
	}
}

// parse leaves target as it is if v is empty.
func (a *attributes) parse(v value, target encoding.TextUnmarshaler) {
	if v.text != "" {
		a.fail(v, target.UnmarshalText([]byte(v.text)))
	}
}

// number returns false if v is empty.
func (a *attributes) number(v value, low, high float64) (float64, bool) {
	if v.text == "" {
		return 0, false
	}
	number, err := strconv.ParseFloat(v.text, 64)
	if inRange := number >= low && number <= high; err != nil || !inRange {
		a.fail(v, fmt.Errorf("%q is not a number from %.10g to %.10g, with a point for decimals and no comma", v.text, low, high))
		return 0, false
	}
	return number, true
}

var unitSuffixes = []struct {
	suffix string
	unit   time.Duration
}{{"", 0}, {"us", time.Microsecond}, {"ms", time.Millisecond}, {"s", time.Second}}

// duration takes its unit from the value, from the attribute's name, or else from the user.
func (a *attributes) duration(e *element, assumed time.Duration, names ...string) (time.Duration, bool) {
	for _, name := range names {
		for _, named := range unitSuffixes {
			v, unit := a.find(e, name+named.suffix), cmp.Or(named.unit, assumed)
			if v.text == "" {
				continue
			}
			number, err := strconv.ParseFloat(v.text, 64)
			if err != nil {
				d, err := units.ParseDuration(v.text)
				a.fail(v, err)
				return d, true
			}
			if unit == 0 && number != 0 {
				a.fail(v, fmt.Errorf("%q has no unit; write it as %[1]sms, or give the unit of all such values, as in --delay-unit ms", v.text))
			}
			number, _ = a.number(v, 0, float64(time.Hour/max(unit, 1)))
			return time.Duration(math.Round(number * float64(unit))), true
		}
	}
	return 0, false
}

// drawnLabel returns the text that yEd draws on a node.
func drawnLabel(e *element) string {
	label := ""
	for _, child := range e.children {
		if child.kind == "nodelabel" {
			label = cmp.Or(label, strings.TrimSpace(string(child.text)))
		} else if child.kind != "graph" {
			label = cmp.Or(label, drawnLabel(child))
		}
	}
	return label
}
