package topologies

import "github.com/pceplab/pceplab/te"

// binding is a binding SID where it is known: a label at one node, or an SRv6 SID at all.
type binding struct {
	node *Node
	sid  te.SID
}

func bindingAt(node *Node, sid te.SID) binding {
	if sid.Address.IsValid() {
		node = nil
	}
	return binding{node, sid}
}

// indexBindings gives each binding SID the LSP that has it, and then the other candidate paths of its policy.
func (t *Topology) indexBindings() {
	type policy struct {
		from, to *Node
		color    te.Color
	}
	ofPolicy := map[policy]binding{}
	for i := range t.LSPs {
		if lsp := &t.LSPs[i]; !lsp.BindingSID.IsZero() {
			key := bindingAt(lsp.From, lsp.BindingSID)
			t.index.bindings[key] = append(t.index.bindings[key], lsp)
			ofPolicy[policy{lsp.From, lsp.To, lsp.Color}] = key
		}
	}
	for i := range t.LSPs {
		lsp := &t.LSPs[i]
		if key, ok := ofPolicy[policy{lsp.From, lsp.To, lsp.Color}]; ok && lsp.Color != 0 && lsp.BindingSID.IsZero() {
			t.index.bindings[key] = append(t.index.bindings[key], lsp)
		}
	}
}

// Bound returns the LSPs that a binding SID can lead into, for a packet that is at a node.
// The caller must not change them.
//
// It is exported for pceplab's own packages.
func (t *Topology) Bound(at *Node, sid te.SID) []*LSP { return t.index.bindings[bindingAt(at, sid)] }
