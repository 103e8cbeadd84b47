package model

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"

	"github.com/pceplab/pceplab/pm"
)

// Edit is one operation of a SetRequest on an LSP's config.
type Edit struct {
	Op    gnmi.UpdateResult_Operation
	Below []string         // the names after config: none, a feature, or a feature and a leaf
	Value *gnmi.TypedValue // nil for a delete
}

// ErrUnknownNode is what Apply wraps for the path of an edit that the model does not have.
var ErrUnknownNode = errors.New("no such path")

// tree is an LSP's config as JSON, by feature and leaf.
type tree map[string]map[string]json.RawMessage

var (
	probeLeaves  = []string{"modes", "protocol", "transmit_ms"}
	reportLeaves = []string{"interval_s", "report_s", "threshold", "threshold_percent", "minimum", "upper", "lower"}

	// schema lists the leaves that each feature has.
	schema = map[string][]string{
		pm.Delay.String():     slices.Concat(probeLeaves, reportLeaves),
		pm.Loss.String():      slices.Concat(probeLeaves, []string{"method"}, reportLeaves),
		pm.Bandwidth.String(): reportLeaves,
		pm.Liveness.String():  slices.Concat(probeLeaves, []string{"interval_s"}),
	}
)

// Replace returns the update that makes config the whole config of an LSP.
func Replace(lsp string, config pm.Config) *gnmi.Update {
	return &gnmi.Update{
		Path: LSP(lsp).Child(Config).Proto(),
		Val:  &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: marshalConfig(config)}},
	}
}

func marshalConfig(config pm.Config) []byte {
	enabled := map[string]*attributes{}
	for _, f := range features {
		if a := attributesOf(config, f); a != nil {
			enabled[f.String()] = a
		}
	}
	text, _ := json.Marshal(enabled) // the levels of a config in force are finite
	return text
}

// Apply returns config after the edits. It does not check the draft's rules.
func Apply(config pm.Config, edits []Edit) (pm.Config, error) {
	var t tree
	if err := json.Unmarshal(marshalConfig(config), &t); err != nil {
		return config, err
	}
	before := map[string]string{}
	for feature, leaves := range t {
		text, _ := json.Marshal(leaves) // they were JSON a moment ago
		before[feature] = string(text)
	}
	for _, edit := range edits {
		if err := t.edit(edit); err != nil {
			return config, err
		}
	}
	for _, f := range features {
		text, err := json.Marshal(t[f.String()])
		if err != nil {
			return config, fmt.Errorf("%v: %w", f, err)
		}
		if string(text) == before[f.String()] {
			continue // so that a change of units does not touch what the edits did not
		}
		var a *attributes
		if err := json.Unmarshal(text, &a); err != nil {
			return config, fmt.Errorf("%v: %w", f, err)
		}
		config = a.apply(config, f)
	}
	return config, nil
}

func (t tree) edit(e Edit) error {
	if err := checkNames(e.Below...); err != nil {
		return fmt.Errorf("%w: %w", ErrUnknownNode, err)
	}
	if e.Op != gnmi.UpdateResult_UPDATE {
		switch len(e.Below) {
		case 0:
			clear(t)
		case 1:
			delete(t, e.Below[0])
		default:
			delete(t[e.Below[0]], e.Below[1])
		}
	}
	if e.Op == gnmi.UpdateResult_DELETE {
		return nil
	}
	value, err := toJSON(e.Value)
	for _, name := range slices.Backward(e.Below) {
		if err == nil {
			value, err = json.Marshal(map[string]json.RawMessage{name: value})
		}
	}
	if err != nil {
		return err
	}
	var given tree
	if json.Unmarshal(value, &given) != nil {
		return fmt.Errorf("%s is not an object of features, each an object of leaves", value)
	}
	return t.merge(given)
}

func (t tree) merge(given tree) error {
	for feature, leaves := range given {
		if err := checkNames(feature); err != nil {
			return err
		}
		if t[feature] == nil {
			t[feature] = map[string]json.RawMessage{}
		}
		for leaf, value := range leaves {
			if err := checkNames(feature, leaf); err != nil {
				return err
			}
			t[feature][leaf] = value
		}
	}
	return nil
}

// checkNames checks a path below config.
func checkNames(names ...string) error {
	switch {
	case len(names) > 0 && schema[names[0]] == nil:
		return fmt.Errorf("unknown feature %q; the features are %s", names[0], strings.Join(slices.Sorted(maps.Keys(schema)), ", "))
	case len(names) > 1 && !slices.Contains(schema[names[0]], strings.Join(names[1:], "/")):
		return fmt.Errorf("%s has no leaf %q; its leaves are %s", names[0], strings.Join(names[1:], "/"), strings.Join(schema[names[0]], ", "))
	}
	return nil
}
