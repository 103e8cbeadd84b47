package report

import (
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/events"
)

// writeEvents ends the data's object with the members "events" and "kinds".
//
// An event is a row: its time in microseconds, the index of its kind, at, peer,
// lsp, and then the values of the fields that its kind lists; null is a field
// that is absent. That is a third of the size of events.jsonl, and much quicker
// to write.
func writeEvents(w io.Writer, list []events.Event) error {
	const flushAt = 32 << 10
	t := table{kinds: []kind{}, index: map[reflect.Type]int{}, known: map[any][]byte{}}
	t.text = append(t.text, `,"events":[`...)
	for i, e := range list {
		if i > 0 {
			t.text = append(t.text, ",\n"...)
		}
		t.row(e)
		if t.err != nil {
			return fmt.Errorf("the %s event at %v: %w", e.Body.Kind(), e.T, t.err)
		}
		if len(t.text) >= flushAt {
			if _, err := w.Write(t.text); err != nil {
				return err
			}
			t.text = t.text[:0]
		}
	}
	t.text = append(t.text, `],"kinds":`...)
	t.text = append(t.text, t.marshal(t.kinds)...)
	_, err := w.Write(append(t.text, '}'))
	return err
}

// table turns events into rows.
type table struct {
	text  []byte
	kinds []kind
	index map[reflect.Type]int // into kinds
	known map[any][]byte       // the JSON of names and enumerations, which repeat
	err   error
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
	plain     bool // it is a number or a truth value that JSON writes as such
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

func (t *table) row(e events.Event) {
	body := reflect.ValueOf(e.Body)
	index, ok := t.index[body.Type()]
	if !ok {
		index = len(t.kinds)
		t.index[body.Type()] = index
		t.kinds = append(t.kinds, kindOf(e.Body))
	}
	t.text = strconv.AppendInt(append(t.text, '['), e.T.Microseconds(), 10)
	t.text = strconv.AppendInt(append(t.text, ','), int64(index), 10)
	for _, name := range [...]string{e.At, e.Peer, e.LSP} {
		t.text = append(append(t.text, ','), t.remember(name)...)
	}
	for _, c := range t.kinds[index].columns {
		t.text = append(t.text, ',')
		t.cell(body.FieldByIndex(c.index), c)
	}
	t.text = append(t.text, ']')
}

func (t *table) cell(v reflect.Value, c column) {
	if v.IsZero() && (c.omitEmpty || v.Kind() == reflect.Pointer) {
		t.text = append(t.text, "null"...)
		return
	}
	switch v = reflect.Indirect(v); {
	case c.plain && v.CanInt():
		t.text = strconv.AppendInt(t.text, v.Int(), 10)
	case c.plain && v.CanUint():
		t.text = strconv.AppendUint(t.text, v.Uint(), 10)
	case c.plain && v.Kind() == reflect.Bool:
		t.text = strconv.AppendBool(t.text, v.Bool())
	case v.CanUint() || v.Kind() == reflect.String:
		t.text = append(t.text, t.remember(v.Interface())...)
	default:
		t.text = append(t.text, t.marshal(v.Interface())...)
	}
}

func (t *table) remember(value any) []byte {
	text, ok := t.known[value]
	if !ok {
		text = t.marshal(value)
		t.known[value] = text
	}
	return text
}

func (t *table) marshal(value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		t.err = err
	}
	return text
}
