package match

import (
	"maps"
	"slices"
	"strings"
)

// LSPs are those that a check names. In the zero value it names none, and so is about any.
type LSPs struct {
	defined map[string]bool
	given   []string // the names and patterns as they were written
	// Foreign are the names and patterns that fit no definition, and are left for a peer to give.
	Foreign []string
	globs   []string // all that were given, if a peer may name LSPs
}

// SelectLSPs checks some names, each of which may hold a *.
func (n Names) SelectLSPs(names []string) (LSPs, error) {
	s := LSPs{defined: map[string]bool{}, given: names}
	if n.LSPs.Open() {
		s.globs = names
	}
	for _, name := range names {
		found, err := n.ExpandLSP(name)
		if err != nil && !n.LSPs.Open() {
			return LSPs{}, err
		}
		if err != nil {
			s.Foreign = append(s.Foreign, name)
		}
		for _, lsp := range found {
			s.defined[lsp] = true
		}
	}
	return s, nil
}

// Keys lists what an expectation counts for: each defined LSP, and each foreign name. Without any it is "".
func (s LSPs) Keys() []string {
	if s.all() {
		return []string{""}
	}
	return append(slices.Sorted(maps.Keys(s.defined)), s.Foreign...)
}

// Singled lists the LSPs that were named one by one, and not by a pattern.
func (s LSPs) Singled() []string {
	return slices.DeleteFunc(slices.Clone(s.given), func(name string) bool { return strings.Contains(name, "*") && !s.defined[name] })
}

func (s LSPs) all() bool { return len(s.defined)+len(s.Foreign) == 0 }

// Has reports whether an LSP is among them. The name is "" for something that is about none.
func (s LSPs) Has(lsp string) bool {
	return s.all() || s.defined[lsp] || lsp != "" && slices.ContainsFunc(s.globs, func(glob string) bool { return FitsGlob(glob, lsp) })
}

// KeysOf returns those of Keys that an LSP counts for.
func (s LSPs) KeysOf(lsp string) (keys []string) {
	switch {
	case s.all():
		return []string{""}
	case s.defined[lsp]:
		return []string{lsp}
	}
	for _, glob := range s.Foreign {
		if lsp != "" && FitsGlob(glob, lsp) {
			keys = append(keys, glob)
		}
	}
	return keys
}

// ExpandLSP returns the LSPs that a name, which may hold a *, stands for.
func (n Names) ExpandLSP(name string) ([]string, error) {
	if n.LSPs.Has(name) {
		return []string{name}, nil
	}
	var found []string
	all := n.LSPs.Names()
	for _, lsp := range all {
		if FitsGlob(name, lsp) {
			found = append(found, lsp)
		}
	}
	if len(found) == 0 {
		slices.Sort(all)
		return nil, unknown("LSP", name, all)
	}
	return found, nil
}

// FitsGlob takes only * for a wildcard, since a name may hold anything that path.Match gives a meaning.
func FitsGlob(glob, name string) bool {
	prefix, rest, wild := strings.Cut(glob, "*")
	name, ok := strings.CutPrefix(name, prefix)
	if !ok || !wild {
		return ok && name == ""
	}
	parts := strings.Split(rest, "*")
	for _, part := range parts[:len(parts)-1] {
		_, name, ok = strings.Cut(name, part)
		if !ok {
			return false
		}
	}
	return strings.HasSuffix(name, parts[len(parts)-1])
}
