package yamlfile

import (
	"encoding"
	"errors"
	"reflect"
	"slices"
	"strings"
)

// Unmarshaler is a type that decodes itself.
type Unmarshaler interface {
	UnmarshalNode(Node) error
}

// Decode stores n in the value that target points to. What n does not mention
// keeps its value, so defaults can be set beforehand, and an absent n changes nothing.
//
// A struct takes the keys that its fields' tags name, in any case, and no others:
//
//	`yaml:"key"`          an optional key
//	`yaml:"key,required"` a key that must be there
//	`yaml:",inline"`      the keys of this struct, as if they were the outer one's
//	`yaml:",self"`        a Node that receives the mapping, to point later errors at
//	`min:"1" max:"9"`     the range of an integer
//	`most:"100"`          the most members of a list or a Map
//	`doc:"A sentence."`   what the key means
//
// A pointer stays as it is unless its key is there; then it is set to a new value,
// so what it led to may be shared. A list replaces a slice, and a lone scalar is a
// list of one. A Node keeps the value undecoded. An empty value is an empty
// struct or list, and an error for a scalar.
func (n Node) Decode(target any) error {
	if n.IsZero() {
		return nil
	}
	return n.decode(reflect.ValueOf(target).Elem(), Limits{})
}

func (n Node) decode(v reflect.Value, within Limits) error {
	switch target := v.Addr().Interface().(type) {
	case *Node:
		*target = n
		return nil
	case Unmarshaler:
		return n.place(target.UnmarshalNode(n))
	case encoding.TextUnmarshaler:
		return n.decodeText(target)
	}
	switch v.Kind() {
	case reflect.Pointer:
		fresh := reflect.New(v.Type().Elem())
		if !v.IsNil() {
			fresh.Elem().Set(v.Elem())
		}
		v.Set(fresh)
		return n.decode(fresh.Elem(), within)
	case reflect.Struct:
		return n.decodeStruct(v)
	case reflect.Slice:
		return n.decodeSlice(v, within)
	}
	return n.decodeScalar(v, within)
}

// place points an error at n, unless it has a place already.
func (n Node) place(err error) error {
	if _, placed := errors.AsType[*Error](err); placed || err == nil {
		return err
	}
	return n.Errorf("%w", err)
}

func (n Node) decodeStruct(v reflect.Value) error {
	f := formatOf(v.Type())
	if !n.IsMapping() && !n.IsNull() {
		return n.expected("keys and values (" + strings.Join(f.keys(), ", ") + ")")
	}
	entries, err := n.Entries()
	if err != nil {
		return err
	}
	for _, index := range f.self {
		v.FieldByIndex(index).Set(reflect.ValueOf(n))
	}
	for _, e := range entries {
		i := slices.IndexFunc(f.fields, func(f Field) bool { return f.Key == e.Key })
		if n.foreign && (i < 0 || e.Value.IsNull()) {
			continue
		}
		if i < 0 {
			return unknownKey(e, f.keys())
		}
		// This comes first, since a member can take far more memory than its text.
		if count, most := e.Value.count(), f.fields[i].Most; most != 0 && count > most {
			return e.Value.Errorf("there are %d; the limit is %d", count, most)
		}
		if err := e.Value.decode(v.FieldByIndex(f.fields[i].index), f.fields[i].Limits); err != nil {
			return err
		}
	}
	for _, field := range f.fields {
		if field.Required && !slices.ContainsFunc(entries, func(e Entry) bool { return e.Key == field.Key }) {
			return n.Errorf("the key %q is missing", field.Key)
		}
	}
	return nil
}

func unknownKey(e Entry, keys []string) error {
	if key, _, found := strings.Cut(e.Key, ":"); found && slices.Contains(keys, key) {
		return e.KeyNode.Errorf("unknown key %q; put a space after the colon", e.KeyNode.Text())
	}
	return e.KeyNode.Errorf("unknown key %q%s; the keys are %s", e.KeyNode.Text(), Suggest(e.Key, keys), strings.Join(keys, ", "))
}

func (n Node) decodeSlice(v reflect.Value, within Limits) error {
	if n.IsMapping() {
		return n.expected("a list")
	}
	items := n.oneOrMany()
	list := reflect.MakeSlice(v.Type(), len(items), len(items))
	for i, item := range items {
		if err := item.decode(list.Index(i), within); err != nil {
			return err
		}
	}
	v.Set(list)
	return nil
}
