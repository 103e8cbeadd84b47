// Package model is the data tree that a PCC serves over gNMI, and that the
// NMS reads and writes:
//
//	/pcep/state/…                      the session and its counters
//	/lsps/lsp[name=N]/state/…          the LSP
//	/lsps/lsp[name=N]/config/FEATURE/… what is measured
//	/lsps/lsp[name=N]/results/…        the last measurement interval
package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
)

// The model's name and version in a CapabilityResponse. The name is also the origin of its paths.
const (
	Name    = "pceplab-pm"
	Version = "1.0.0"
)

// The branches of an LSP.
const (
	State   = "state"
	Config  = "config"
	Results = "results"
)

// Wildcard stands for any one name or key.
const Wildcard = "*"

// anyDepth stands for any number of elements.
const anyDepth = "..."

// Path names a node of the tree, or with wildcards a set of them.
type Path []*gnmi.PathElem

// Join returns the path that a prefix and a path of a message make. Either may be nil.
func Join(prefix, path *gnmi.Path) Path { return slices.Concat(prefix.GetElem(), path.GetElem()) }

// Session returns the path of the PCEP session's state.
func Session() Path { return Path{}.Child("pcep", State) }

// LSP returns the path of an LSP.
func LSP(name string) Path {
	return Path{{Name: "lsps"}, {Name: "lsp", Key: map[string]string{"name": name}}}
}

// Child returns the path that the names lead to from p.
func (p Path) Child(names ...string) Path {
	child := append(make(Path, 0, len(p)+len(names)), p...)
	for _, name := range names {
		child = append(child, &gnmi.PathElem{Name: name})
	}
	return child
}

// Proto returns p as messages carry it.
func (p Path) Proto() *gnmi.Path { return &gnmi.Path{Elem: p} }

// InLSP splits p into the name of an LSP and the names below it. The name is
// empty if p does not lead into an LSP.
func (p Path) InLSP() (lsp string, below []string) {
	if len(p) < 2 || p[0].GetName() != "lsps" || p[1].GetName() != "lsp" {
		return "", nil
	}
	for _, elem := range p[2:] {
		below = append(below, elem.GetName())
	}
	return p[1].GetKey()["name"], below
}

// Covers reports whether node is one of those that p names, or is below one.
// A key that p leaves out matches every value.
func (p Path) Covers(node Path) bool { return p.match(node, false) }

// Overlaps reports whether p covers node or could cover something below it.
func (p Path) Overlaps(node Path) bool { return p.match(node, true) }

// match goes back to the last "..." after a mismatch, which keeps the work
// quadratic however many of them a client sends.
func (p Path) match(node Path, below bool) bool {
	i, j, retryI, retryJ := 0, 0, -1, 0
	for i < len(p) {
		switch {
		case p[i].GetName() == anyDepth:
			i++
			retryI, retryJ = i, j
		case j == len(node):
			return below
		case matches(p[i], node[j]):
			i, j = i+1, j+1
		case retryI < 0:
			return false
		default:
			retryJ++
			i, j = retryI, retryJ
		}
	}
	return true
}

func matches(pattern, elem *gnmi.PathElem) bool {
	for key, value := range pattern.GetKey() {
		if got, ok := elem.GetKey()[key]; !ok || value != Wildcard && value != got {
			return false
		}
	}
	return pattern.GetName() == Wildcard || pattern.GetName() == elem.GetName()
}

func (p Path) String() string {
	var text strings.Builder
	for _, elem := range p {
		text.WriteString("/" + elem.GetName())
		if name, ok := elem.GetKey()["name"]; ok {
			fmt.Fprintf(&text, "[name=%s]", name)
		}
	}
	return "/" + strings.TrimPrefix(text.String(), "/")
}
