// Package match selects events by their fields. It learns the fields from the
// types of package events, so a new kind of event needs nothing here.
package match

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// Unit is what a field or a condition holds.
type Unit uint8

// The units. A Duration is compared in microseconds, a Share in percent and a Rate in bytes per second.
const (
	Text Unit = iota
	Count
	Duration
	Share
	Rate
)

func (u Unit) String() string {
	return [...]string{Text: "text", Count: "a number", Duration: "a duration", Share: "a percentage", Rate: "a rate"}[u]
}

// Field is one field of one kind of event.
type Field struct {
	Name    string // as a scenario writes it: avg
	Key     string // as events.jsonl does: avg_us
	Unit    Unit
	Choices []string // of an enumeration
	List    bool
	ID      bool // it is text that may be written as a number, as a SID is

	kind     events.Kind
	scale    float64 // from the number in the event to the Unit's
	optional bool    // the zero value is left out of the event
	read     func(events.Event) reflect.Value

	// The numbers that it can hold.
	least, most float64
	whole       bool // they are multiples of scale
}

// selects reports whether the field says whose event it is, and not what happened.
func (f Field) selects() bool {
	return f.Name == "at" || f.Name == "peer" || f.Name == "mode" || f.Name == "path-id"
}

func (f Field) isPath() bool { return f.Name == "path" || f.Name == "old-path" }

// flagged returns the name of the value that an anomaly flag is about, or "" for any other field.
func (f Field) flagged() string {
	if f.Name == "anomaly" {
		return map[events.Kind]string{events.Delay{}.Kind(): "avg", events.Loss{}.Kind(): "tx"}[f.kind]
	}
	if value, isFlag := strings.CutSuffix(f.Name, "-anomaly"); isFlag {
		return value
	}
	return ""
}

var headerFields = []Field{
	{Name: "at", Key: "at", optional: true, read: func(e events.Event) reflect.Value { return reflect.ValueOf(e.At) }},
	{Name: "peer", Key: "peer", optional: true, read: func(e events.Event) reflect.Value { return reflect.ValueOf(e.Peer) }},
}

var fieldsByKind = sync.OnceValue(func() map[events.Kind][]Field {
	byKind := map[events.Kind][]Field{}
	for _, body := range events.Bodies() {
		fields := slices.Clone(headerFields)
		for _, member := range reflect.VisibleFields(reflect.TypeOf(body)) {
			if !member.Anonymous {
				fields = append(fields, newField(body.Kind(), member))
			}
		}
		byKind[body.Kind()] = fields
	}
	return byKind
})

func newField(kind events.Kind, member reflect.StructField) Field {
	key, options, _ := strings.Cut(member.Tag.Get("json"), ",")
	f := Field{
		Key: key, kind: kind, scale: 1, optional: options != "", List: member.Type.Kind() == reflect.Slice,
		read: func(e events.Event) reflect.Value { return reflect.ValueOf(e.Body).FieldByIndex(member.Index) },
	}
	leaf := member.Type
	if f.List || leaf.Kind() == reflect.Pointer {
		leaf = leaf.Elem()
	}
	name := key
	switch zero := reflect.Zero(leaf); sample := zero.Interface().(type) {
	case events.Microseconds:
		f.Unit, name = Duration, strings.TrimSuffix(key, "_us")
	case events.Seconds:
		f.Unit, f.scale, name = Duration, 1e6, strings.TrimSuffix(key, "_s")
	case events.Percent:
		f.Unit, name = Share, strings.TrimSuffix(key, "_pct")
	case events.BytesPerSecond:
		f.Unit = Rate
	case events.SID, te.SRLG:
		f.ID = true
	case interface{ Choices() []string }:
		f.Choices = sample.Choices()
	case bool:
		f.Choices = []string{"true", "false"}
	default:
		if zero.CanInt() || zero.CanUint() || zero.CanFloat() {
			f.Unit = Count
		}
	}
	f.Name = strings.ReplaceAll(name, "_", "-")
	f.limit(leaf)
	return f
}

// Fields lists the fields of a kind of event, besides its time and its LSP.
func Fields(kind events.Kind) ([]Field, error) {
	if fields, ok := fieldsByKind()[kind]; ok {
		return fields, nil
	}
	var kinds []string
	for _, body := range events.Bodies() {
		kinds = append(kinds, string(body.Kind()))
	}
	return nil, fmt.Errorf("unknown event %q%s; the events are %s", kind, yamlfile.Suggest(string(kind), kinds), strings.Join(kinds, ", "))
}

// Blank returns the zero body of a kind of event, or nil.
func Blank(kind events.Kind) events.Body {
	for _, body := range events.Bodies() {
		if body.Kind() == kind {
			return body
		}
	}
	return nil
}

// lookup finds a field by either of its names.
func lookup(kind events.Kind, name string, otherKeys ...string) (Field, error) {
	fields, err := Fields(kind)
	if err != nil {
		return Field{}, err
	}
	names := []string{"lsp"}
	for _, f := range fields {
		if name == f.Name || name == f.Key {
			return f, nil
		}
		names = append(names, f.Name)
	}
	names = append(names, otherKeys...)
	return Field{}, fmt.Errorf("unknown key %q for the event %s%s; the keys are %s",
		name, kind, yamlfile.Suggest(name, names), strings.Join(names, ", "))
}

// members returns a field's one value, or the members of a list, and whether the event leaves it out.
func (f Field) members(e events.Event) (members []reflect.Value, absent bool) {
	v := f.read(e)
	switch {
	case f.List:
		for _, member := range v.Seq2() {
			members = append(members, member)
		}
		return members, len(members) == 0
	case v.Kind() != reflect.Pointer:
		return []reflect.Value{v}, f.optional && v.IsZero()
	case v.IsNil():
		return nil, true
	}
	return []reflect.Value{v.Elem()}, false
}

func (f Field) number(v reflect.Value) float64 {
	return v.Convert(reflect.TypeFor[float64]()).Float() * f.scale
}
