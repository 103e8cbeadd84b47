package tree

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/units"
)

// Value is one field.
type Value struct {
	Name string
	Unit layout.Unit
	Text string // for people, with its unit; empty for a flag
	JSON string // the bare value

	Members []Value // of a list, the fields of each repetition in turn
}

func number(name string, n uint32) Value {
	text := strconv.FormatUint(uint64(n), 10)
	return Value{Name: name, Text: text, JSON: text}
}

func flag(name string, set bool) Value { return Value{Name: name, JSON: strconv.FormatBool(set)} }

func word(name, text string) Value { return Value{Name: name, Text: text, JSON: quote(text)} }

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always can be
	return string(quoted)
}

// values reads the fields and the list of a layout, as far as the body has them.
func values(l *layout.Layout, body []byte) (all []Value, rest []byte) {
	all, rest, whole := readFields(l.Fields, body)
	if !whole || l.Repeat == nil {
		return all, rest
	}
	width := layout.Width(l.Repeat)
	count := max(0, len(rest)-layout.Width(l.Trailing)) / width
	length := count * width
	if l.Counted {
		count = min(count, int(body[len(body)-len(rest)-1]))
		length = min(padded(count*width), len(rest))
	}
	all = append(all, list(l, rest, count))
	trailing, rest, _ := readFields(l.Trailing, rest[length:])
	return append(all, trailing...), rest
}

func list(l *layout.Layout, b []byte, count int) Value {
	v := Value{Name: l.List}
	texts, encoded := make([]string, count), make([]string, count)
	for i := range count {
		var item []Value
		item, b, _ = readFields(l.Repeat, b)
		v.Members = append(v.Members, item...)
		if len(item) == 1 {
			v.Unit, texts[i], encoded[i] = item[0].Unit, item[0].Text, item[0].JSON
		} else {
			texts[i], encoded[i] = "{"+valuesText(item)+"}", string(append(appendValues([]byte("{"), item), '}'))
		}
	}
	v.Text, v.JSON = "["+strings.Join(texts, ", ")+"]", "["+strings.Join(encoded, ",")+"]"
	return v
}

func readFields(fields []layout.Field, b []byte) (all []Value, rest []byte, whole bool) {
	at := 0 // in bits
	for i, f := range fields {
		switch {
		case at+f.Bits > 8*len(b):
			return all, b[at/8:], false
		case f.Kind == layout.Text:
			text := string(b[at/8:])
			return append(all, Value{Name: f.Name, Text: strconv.Quote(text), JSON: quote(text)}), nil, true
		case f.Kind == layout.Address:
			address, _ := netip.AddrFromSlice(b[at/8 : (at+f.Bits)/8])
			all = append(all, word(f.Name, address.String()))
		default:
			if n := bitsAt(b, at, f.Bits); n != 0 || f.Kind != layout.Reserved {
				f.Name = layout.NameAt(fields, i)
				all = append(all, scalar(f, n))
			}
		}
		at += f.Bits
	}
	return all, b[at/8:], true
}

// Parse reads a value as a person or `decode` writes it, and returns it as a tree would hold it.
func Parse(f layout.Field, text string) (Value, error) {
	bits, err := f.Parse(text)
	if err != nil {
		return Value{}, err
	}
	if f.Kind == layout.Text || f.Kind == layout.Address {
		read, _, _ := readFields([]layout.Field{f}, bits)
		return read[0], nil
	}
	return scalar(f, binary.BigEndian.Uint32(bits)), nil
}

func bitsAt(b []byte, at, bits int) uint32 {
	var wide uint64
	end := (at + bits + 7) / 8
	for _, c := range b[at/8 : end] {
		wide = wide<<8 | uint64(c)
	}
	return uint32(wide >> (8*end - at - bits) & (1<<bits - 1))
}

func scalar(f layout.Field, n uint32) Value {
	v := number(f.Name, n)
	switch f.Kind {
	case layout.Flag:
		return flag(f.Name, n != 0)
	case layout.Enum:
		if name, ok := f.Names[n]; ok {
			return word(f.Name, name)
		}
	case layout.Bits, layout.Reserved:
		v.Text = fmt.Sprintf("%#x", n)
	case layout.Float:
		return quantity(f, strconv.FormatFloat(float64(math.Float32frombits(n)), 'f', -1, 32))
	case layout.Loss:
		return quantity(f, strconv.FormatFloat(float64(n)*3/1e6, 'f', -1, 64))
	default:
		return quantity(f, v.Text)
	}
	return v
}

func quantity(f layout.Field, decimal string) Value {
	v := Value{Name: f.Name, Unit: f.Unit, Text: decimal, JSON: decimal}
	x, _ := strconv.ParseFloat(decimal, 64)
	switch unit := float64(f.Unit.Duration()); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		v.JSON = quote(decimal)
	case f.Unit == layout.Percent:
		v.Text += "%"
	case f.Unit == layout.Rate:
		v.Text = units.Rate(x).String()
	case f.Unit != layout.Seconds && unit != 0 && math.Abs(x*unit) < float64(time.Minute):
		v.Text = time.Duration(math.Round(x * unit)).String()
	default:
		v.Text += string(f.Unit)
	}
	return v
}
