package yamlfile

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// field is one key of a format.
type field struct {
	key      string
	index    []int
	required bool
	limits   limits
}

// limits narrows the range of an integer. A nil end is that of its type.
type limits struct{ min, max *int64 }

// format is what the tags of a struct declare.
type format struct {
	fields []field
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
			f.fields = append(f.fields, field{
				key:      key,
				index:    index,
				required: slices.Contains(options, "required"),
				limits:   limits{min: limit(member.Tag.Get("min")), max: limit(member.Tag.Get("max"))},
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
		keys[i] = field.key
	}
	return keys
}
