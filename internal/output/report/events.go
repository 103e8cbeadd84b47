package report

import (
	"reflect"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/events"
)

// writeEvents adds the members "events" and "kinds".
//
// An event is a row: its time in microseconds, the index of its kind, at, peer,
// lsp, copy_of, and then the values of the fields that its kind lists. Null is a field
// that is absent.
func writeEvents(out *rows, list []events.Event) {
	kinds, indexOf := []kind{}, map[reflect.Type]int{}
	out.raw(`"events":[`)
	for i, e := range list {
		body := reflect.ValueOf(e.Body)
		index, ok := indexOf[body.Type()]
		if !ok {
			index = len(kinds)
			kinds, indexOf[body.Type()] = append(kinds, kindOf(e.Body)), index
		}
		out.begin(i, e.T.Microseconds())
		out.number(int64(index))
		out.name(e.At)
		out.name(e.Peer)
		out.name(e.LSP)
		out.name(e.CopyOf)
		for _, c := range kinds[index].columns {
			c.write(out, body.FieldByIndex(c.index))
		}
		out.raw("]")
	}
	out.raw("],")
	out.member("kinds", kinds)
}

// kind lists the fields of one type of body.
type kind struct {
	Name    events.Kind `json:"name"`
	Fields  []string    `json:"fields"`
	columns []column
}

type column struct {
	index     []int
	omitEmpty bool
	plain     bool // its type has no methods, and so no JSON of its own
}

func kindOf(body events.Body) kind {
	k := kind{Name: body.Kind(), Fields: []string{}}
	for _, field := range reflect.VisibleFields(reflect.TypeOf(body)) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		k.Fields = append(k.Fields, name)
		k.columns = append(k.columns, column{field.Index, options != "", field.Type.NumMethod() == 0})
	}
	return k
}

func (c column) write(out *rows, v reflect.Value) {
	if (c.omitEmpty || v.Kind() == reflect.Pointer) && v.IsZero() {
		out.raw(",null")
		return
	}
	v = reflect.Indirect(v)
	switch {
	case c.plain && v.CanInt():
		out.number(v.Int())
	case c.plain && v.Kind() == reflect.Bool:
		out.raw("," + strconv.FormatBool(v.Bool()))
	case v.Kind() == reflect.Uint8 || v.Kind() == reflect.String:
		out.name(v.Interface())
	default:
		out.value(v.Interface())
	}
}
