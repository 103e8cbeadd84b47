package yamlfile

import (
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Field is one key of a format.
type Field struct {
	Key      string
	Type     reflect.Type
	Required bool
	Doc      string
	Limits

	index []int
}

// Limits narrows what a key takes. The zero value does not.
type Limits struct {
	Most int // members of a list or a Map; 0 means any number

	min, max *int64
}

// Range returns the lowest and highest values of an integer type within l.
func (l Limits) Range(t reflect.Type) (low, high *big.Int) {
	low, high = new(big.Int), new(big.Int).SetUint64(math.MaxUint64>>(64-t.Bits()))
	if reflect.Zero(t).CanInt() {
		low.Not(high.Rsh(high, 1))
	}
	if l.min != nil {
		low.SetInt64(*l.min)
	}
	if l.max != nil {
		high.SetInt64(*l.max)
	}
	return low, high
}

// Fields returns the keys that a struct declares, in order. The caller must not change them.
func Fields(t reflect.Type) []Field { return formatOf(t).fields }

// format is what the tags of a struct declare.
type format struct {
	fields []Field
	self   [][]int // the fields that receive the mapping itself
}

var formats sync.Map // from reflect.Type to *format

func formatOf(t reflect.Type) *format {
	if f, ok := formats.Load(t); ok {
		return f.(*format)
	}
	f := new(format)
	f.add(t, nil)
	formats.Store(t, f)
	return f
}

func (f *format) add(t reflect.Type, parent []int) {
	for member := range t.Fields() {
		tag := strings.Split(member.Tag.Get("yaml"), ",")
		key, options := tag[0], tag[1:]
		index := slices.Concat(parent, member.Index)
		switch {
		case slices.Contains(options, "inline"):
			f.add(member.Type, index)
		case slices.Contains(options, "self"):
			f.self = append(f.self, index)
		case key != "" && key != "-":
			most, _ := strconv.Atoi(member.Tag.Get("most"))
			f.fields = append(f.fields, Field{
				Key:      key,
				Type:     member.Type,
				Required: slices.Contains(options, "required"),
				Doc:      member.Tag.Get("doc"),
				Limits:   Limits{Most: most, min: limit(member.Tag.Get("min")), max: limit(member.Tag.Get("max"))},
				index:    index,
			})
		}
	}
}

func limit(tag string) *int64 {
	if v, err := strconv.ParseInt(tag, 10, 64); err == nil {
		return &v
	}
	return nil
}

func (f *format) keys() []string {
	keys := make([]string, len(f.fields))
	for i, field := range f.fields {
		keys[i] = field.Key
	}
	return keys
}
