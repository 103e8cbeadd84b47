package model

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
)

// Container is a group of leaves that change together.
type Container struct {
	Path Path
	Time time.Time
	// Leaves is a struct whose JSON tags name the leaves. Nil says that
	// everything at and below Path is gone.
	Leaves any
}

// Notification returns the part of c that any of the paths covers, or nil if there is none.
func (c Container) Notification(paths []Path, format gnmi.Encoding) *gnmi.Notification {
	n := &gnmi.Notification{Timestamp: c.Time.UnixNano(), Prefix: &gnmi.Path{}}
	if !anyOf(paths, Path.Overlaps, c.Path) {
		return nil
	}
	if c.Leaves == nil {
		n.Delete = []*gnmi.Path{c.Path.Proto()}
		return n
	}
	// Atomic tells the receiver that a leaf which is left out no longer exists, so a part cannot have it.
	n.Prefix, n.Atomic = c.Path.Proto(), anyOf(paths, Path.Covers, c.Path)
	for field, value := range reflect.ValueOf(c.Leaves).Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if strings.HasPrefix(options, "omit") && value.IsZero() || !anyOf(paths, Path.Covers, c.Path.Child(name)) {
			continue
		}
		n.Update = append(n.Update, &gnmi.Update{Path: Path{}.Child(name).Proto(), Val: encode(value, format)})
	}
	if len(n.Update) == 0 {
		return nil
	}
	return n
}

func anyOf(paths []Path, test func(Path, Path) bool, node Path) bool {
	for _, path := range paths {
		if test(path, node) {
			return true
		}
	}
	return false
}

func encode(leaf reflect.Value, format gnmi.Encoding) *gnmi.TypedValue {
	if format == gnmi.Encoding_PROTO {
		return scalar(reflect.Indirect(leaf))
	}
	text, _ := json.Marshal(leaf.Interface()) // leaves are finite numbers, names and lists of them
	return &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: text}}
}

func scalar(v reflect.Value) *gnmi.TypedValue {
	var typed gnmi.TypedValue
	switch named, isNamed := reflect.TypeAssert[encoding.TextMarshaler](v); {
	case isNamed:
		text, _ := named.MarshalText() // an enumeration names every value
		typed.Value = &gnmi.TypedValue_StringVal{StringVal: string(text)}
	case v.CanInt():
		typed.Value = &gnmi.TypedValue_IntVal{IntVal: v.Int()}
	case v.CanUint():
		typed.Value = &gnmi.TypedValue_UintVal{UintVal: v.Uint()}
	case v.CanFloat():
		typed.Value = &gnmi.TypedValue_DoubleVal{DoubleVal: v.Float()}
	case v.Kind() == reflect.Bool:
		typed.Value = &gnmi.TypedValue_BoolVal{BoolVal: v.Bool()}
	case v.Kind() == reflect.Slice:
		list := &gnmi.ScalarArray{}
		for _, element := range v.Seq2() {
			list.Element = append(list.Element, scalar(element))
		}
		typed.Value = &gnmi.TypedValue_LeaflistVal{LeaflistVal: list}
	default:
		typed.Value = &gnmi.TypedValue_StringVal{StringVal: v.String()}
	}
	return &typed
}

// toJSON returns a value that came in any encoding as JSON.
func toJSON(typed *gnmi.TypedValue) (json.RawMessage, error) {
	switch v := typed.GetValue().(type) {
	case *gnmi.TypedValue_JsonVal:
		return v.JsonVal, nil
	case *gnmi.TypedValue_JsonIetfVal:
		return v.JsonIetfVal, nil
	case *gnmi.TypedValue_StringVal:
		return json.Marshal(v.StringVal)
	case *gnmi.TypedValue_IntVal:
		return json.Marshal(v.IntVal)
	case *gnmi.TypedValue_UintVal:
		return json.Marshal(v.UintVal)
	case *gnmi.TypedValue_DoubleVal:
		return json.Marshal(v.DoubleVal)
	case *gnmi.TypedValue_BoolVal:
		return json.Marshal(v.BoolVal)
	case *gnmi.TypedValue_LeaflistVal:
		list := make([]json.RawMessage, len(v.LeaflistVal.GetElement()))
		for i, element := range v.LeaflistVal.GetElement() {
			var err error
			if list[i], err = toJSON(element); err != nil {
				return nil, err
			}
		}
		return json.Marshal(list)
	}
	return nil, fmt.Errorf("the value %v is not JSON, a string, a number, a boolean or a list", typed)
}

// Decode reads the leaves of one container's notification into a struct.
func Decode[T any](n *gnmi.Notification) (T, error) {
	var container T
	leaves := map[string]json.RawMessage{}
	for _, update := range n.GetUpdate() {
		value, err := toJSON(update.GetVal())
		if err != nil {
			return container, err
		}
		leaves[strings.TrimPrefix(Path(update.GetPath().GetElem()).String(), "/")] = value
	}
	text, err := json.Marshal(leaves)
	if err != nil {
		return container, err
	}
	return container, json.Unmarshal(text, &container)
}
