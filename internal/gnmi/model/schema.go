package model

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/openconfig/gnmi/proto/gnmi"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

// allLeaves lists every leaf that the tree can have, with some value for each key.
var allLeaves = sync.OnceValue(func() []Path {
	const lsp, list = "any", 1
	all := slices.Concat(
		leavesOf[SessionState](Session()),
		leavesOf[LSPState](LSP(lsp).Child(State)),
		leavesOf[ListState](List(lsp, list).Child(State)),
		configNodes(lsp),
	)
	for _, results := range []Path{LSP(lsp).Child(Results), List(lsp, list).Child(Results)} {
		for _, mode := range pm.AllModes.Each() {
			all = append(all, leavesOf[events.Delay](results.Child(pm.Delay.String(), mode.String()))...)
		}
		all = slices.Concat(all,
			leavesOf[events.Loss](results.Child(pm.Loss.String())),
			leavesOf[events.Bandwidth](results.Child(pm.Bandwidth.String())),
			leavesOf[events.Liveness](results.Child(pm.Liveness.String())),
		)
	}
	return all
})

func leavesOf[T any](container Path) (leaves []Path) {
	for field := range reflect.TypeFor[T]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		leaves = append(leaves, container.Child(name))
	}
	return leaves
}

// configNodes lists each feature of an LSP's config, followed by its leaves.
func configNodes(lsp string) (nodes []Path) {
	for _, f := range features {
		feature := LSP(lsp).Child(Config, f.String())
		nodes = append(nodes, feature)
		for _, leaf := range schema[f.String()] {
			nodes = append(nodes, feature.Child(leaf))
		}
	}
	return nodes
}

// InSchema reports whether p names anything that the tree could have, whatever the values of its keys.
func (p Path) InSchema() bool {
	general := make(Path, len(p))
	for i, elem := range p {
		general[i] = &gnmi.PathElem{Name: elem.GetName(), Key: map[string]string{}}
		for key := range elem.GetKey() {
			general[i].Key[key] = Wildcard
		}
	}
	return slices.ContainsFunc(allLeaves(), general.Covers)
}

// IsConfigurable reports whether p could name a part of some LSP's config, or something that holds one.
func (p Path) IsConfigurable() bool {
	lsp, _ := p.InLSP()
	return slices.ContainsFunc(configNodes(lsp), p.Covers)
}

// Deletions returns the edits that take away what p covers of one LSP's config (gNMI, section 3.4.6).
func (p Path) Deletions(lsp string) (edits []Edit) {
	if !p.Overlaps(LSP(lsp)) {
		return nil
	}
	for _, node := range configNodes(lsp) {
		if _, below := node.InLSP(); p.Covers(node) {
			edits = append(edits, Edit{Op: gnmi.UpdateResult_DELETE, Below: below[1:]})
		}
	}
	return edits
}
