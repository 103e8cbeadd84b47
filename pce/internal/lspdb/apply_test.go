package lspdb

import (
	"net/netip"
	"reflect"
	"testing"

	"github.com/pceplab/pceplab/pce/internal/assoc"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// eachChange changes one thing in v at a time, and calls check with its name. It
// gives each pointer and slice on the way a value, and leaves that in place.
func eachChange(t *testing.T, name string, v reflect.Value, settle func(), check func(name string)) {
	switch {
	case v.Type() == reflect.TypeFor[pcep.Route]():
		v.Set(reflect.ValueOf(pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 16001}})))
	case v.Type() == reflect.TypeFor[netip.Addr]():
		v.Set(reflect.ValueOf(netip.MustParseAddr("192.0.2.1")))
	case v.Type() == reflect.TypeFor[netip.Prefix]():
		v.Set(reflect.ValueOf(netip.MustParsePrefix("192.0.2.1/32")))
	case v.Kind() == reflect.String:
		v.SetString("changed")
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && field.Name != "Unknown" {
				eachChange(t, name+"."+field.Name, value, settle, check)
			}
		}
		return
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(1)
	case v.CanUint():
		v.SetUint(1)
	case v.CanFloat():
		v.SetFloat(1)
	default:
		t.Fatalf("the test cannot change %s, a %v", name, v.Type())
	}
	check(name)
	settle()
	switch v.Kind() {
	case reflect.Pointer:
		eachChange(t, name, v.Elem(), settle, check)
	case reflect.Slice:
		eachChange(t, name, v.Index(0), settle, check)
	default:
	}
}

// deepCopy shares nothing with v that eachChange can change.
func deepCopy(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	switch {
	case v.Kind() == reflect.Struct:
		for field, value := range copied.Fields() {
			if field.IsExported() {
				value.Set(deepCopy(value))
			}
		}
	case v.Kind() == reflect.Pointer && !v.IsNil():
		copied.Set(deepCopy(v.Elem()).Addr())
	case v.Kind() == reflect.Slice && !v.IsNil():
		copied.Set(reflect.Append(reflect.Zero(v.Type()), deepCopy(v.Index(0))))
	}
	return copied
}

func TestEveryAttributeIsCompared(t *testing.T) {
	var before, after pcep.Attributes
	same := func(a, b *pcep.Attributes) bool {
		return sameAttributes(a, b) && !assoc.Changes(a.Associations, b.Associations)
	}
	settle := func() {
		reflect.ValueOf(&before).Elem().Set(deepCopy(reflect.ValueOf(after)))
		if !same(&before, &after) {
			t.Fatalf("a copy of %+v is taken for a change", after)
		}
	}
	eachChange(t, "Attributes", reflect.ValueOf(&after).Elem(), settle, func(name string) {
		if same(&before, &after) {
			t.Errorf("a change of %s goes unnoticed", name)
		}
	})
}
