// Package model is the data tree that a PCC serves over gNMI, and that the
// NMS reads and writes:
//
//	/pcep/state/…                      the session and its counters
//	/lsps/lsp[name=N]/state/…          the LSP
//	/lsps/lsp[name=N]/config/FEATURE/… what is measured
//	/lsps/lsp[name=N]/results/…        the last measurement interval
//	/lsps/lsp[name=N]/lists/list[id=I]/state/…    one of several segment lists
//	/lsps/lsp[name=N]/lists/list[id=I]/results/…  in place of the LSP's results
package model

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"

	"github.com/pceplab/pceplab/te"
)

// The model's name and version in a CapabilityResponse. The name is also the origin of its paths.
const (
	Name    = "pceplab-pm"
	Version = "1.1.0"
)

// The branches of an LSP.
const (
	State   = "state"
	Config  = "config"
	Results = "results"
	Lists   = "lists"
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

// List returns the path of a segment list. The only path of an LSP has ID 0, and its path is the LSP's.
func List(lsp string, id te.PathID) Path {
	if id == 0 {
		return LSP(lsp)
	}
	key := map[string]string{"id": strconv.FormatUint(uint64(id), 10)}
	return append(LSP(lsp).Child(Lists), &gnmi.PathElem{Name: "list", Key: key})
}

// AnyList returns the path of every segment list that has an ID.
func AnyList() Path { return LSP(Wildcard).Child(Lists, "list") }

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

// InList is InLSP for a path that may lead into a segment list. If it does, below are the names after that list.
func (p Path) InList() (lsp string, id te.PathID, below []string) {
	lsp, below = p.InLSP()
	if len(below) < 2 || below[0] != Lists {
		return lsp, 0, below
	}
	number, err := strconv.ParseUint(p[3].GetKey()["id"], 10, 32)
	if err != nil {
		return lsp, 0, below
	}
	return lsp, te.PathID(number), below[2:]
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
		for _, key := range slices.Sorted(maps.Keys(elem.GetKey())) {
			fmt.Fprintf(&text, "[%s=%s]", key, elem.GetKey()[key])
		}
	}
	return "/" + strings.TrimPrefix(text.String(), "/")
}
