package process

import (
	"maps"
	"slices"
	"strings"
)

// Variables are what a program is told. The one named router-id is {router-id}
// in its arguments, and PCEPLAB_ROUTER_ID in its environment.
type Variables map[string]string

// Expand replaces the placeholders in args. Other braces stay, since scripts and JSON are full of them.
func (v Variables) Expand(args []string) []string {
	var pairs []string
	for name, value := range v {
		pairs = append(pairs, "${"+name+"}", "${"+name+"}", "{"+name+"}", value)
	}
	replacer := strings.NewReplacer(pairs...)
	expanded := make([]string, len(args))
	for i, arg := range args {
		expanded[i] = replacer.Replace(arg)
	}
	return expanded
}

// Env returns the variables as NAME=value.
func (v Variables) Env() (env []string) {
	for _, name := range slices.Sorted(maps.Keys(v)) {
		env = append(env, "PCEPLAB_"+strings.ToUpper(strings.ReplaceAll(name, "-", "_"))+"="+v[name])
	}
	return env
}
