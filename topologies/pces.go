package topologies

import (
	"maps"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
)

// addPCEs reads pce, or the several PCEs under pces.
func (t *Topology) addPCEs(file *topofile.File, codePoints pcep.CodePoints) (err error) {
	if len(file.PCEs) == 0 {
		t.PCE, err = newPCE(&file.PCE, codePoints)
		return err
	}
	if at, both := file.At.Lookup("pce"); both {
		return at.Errorf("the topology also has pces; give each of those its own keys")
	}
	for i := range file.PCEs {
		entry := &file.PCEs[i]
		if err := checkName(entry.Name); err != nil {
			return entry.Key.Errorf("%w", err)
		}
		pce, err := newPCE(&entry.Value, codePoints)
		if err != nil {
			return err
		}
		pce.Name = entry.Name
		t.PCEs = append(t.PCEs, pce)
	}
	t.PCE = t.PCEs[0]
	return nil
}

// assignPCEs gives each node its PCEs, in its order of preference.
func (t *Topology) assignPCEs(file *topofile.File) error {
	var all []string
	known := map[string]bool{}
	for _, pce := range t.PCEs {
		all, known[pce.Name] = append(all, pce.Name), true
	}
	for i, node := range t.Nodes {
		given := &file.Nodes[i].Value
		for j, name := range given.PCEs {
			if !known[name] {
				return given.At.Get("pces").Item(j).Errorf("unknown PCE %q; those under pces are: %s", name, list(slices.Sorted(maps.Keys(known))))
			}
		}
		node.PCEs = all
		if len(given.PCEs) > 0 {
			node.PCEs = given.PCEs
		}
	}
	return nil
}
