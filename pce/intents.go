package pce

import (
	"slices"
	"sync"

	"github.com/pceplab/pceplab/topologies"
)

// intents are the LSPs that the PCE is to keep initiated. They outlast sessions.
// They are safe for concurrent use, and a definition is never changed once it is stored.
type intents struct {
	mu     sync.Mutex
	byName map[string]*topologies.LSP
	byHead map[*topologies.Node][]string // in the order that they came
}

func newIntents() *intents {
	return &intents{byName: map[string]*topologies.LSP{}, byHead: map[*topologies.Node][]string{}}
}

func (in *intents) get(name string) *topologies.LSP {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.byName[name]
}

// at returns the intent of a name if its head is node, and otherwise nil.
func (in *intents) at(node *topologies.Node, name string) *topologies.LSP {
	if lsp := in.get(name); lsp != nil && lsp.From == node {
		return lsp
	}
	return nil
}

func (in *intents) names(head *topologies.Node) []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.byHead[head])
}

// put adds an intent, or replaces the one that has its name and head.
func (in *intents) put(lsp *topologies.LSP) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.byName[lsp.Name] == nil {
		in.byHead[lsp.From] = append(in.byHead[lsp.From], lsp.Name)
	}
	in.byName[lsp.Name] = lsp
}

// remove drops the intent of a name, if its head is the given node.
func (in *intents) remove(head *topologies.Node, name string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if lsp := in.byName[name]; lsp == nil || lsp.From != head {
		return
	}
	delete(in.byName, name)
	in.byHead[head] = slices.DeleteFunc(in.byHead[head], func(other string) bool { return other == name })
}
