package topologies

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
)

// addPCEs reads pce, or the several PCEs under pces.
func (t *Topology) addPCEs(file *topofile.File, codePoints pcep.CodePoints) (err error) {
	if at, isGiven := file.At.Lookup("pces"); isGiven && len(file.PCEs) == 0 {
		return at.Errorf("it is empty; name at least one PCE, or leave the key out")
	}
	if len(file.PCEs) == 0 {
		t.PCE, err = newPCE(&file.PCE, codePoints)
		return err
	}
	if at, both := file.At.Lookup("pce"); both {
		return at.Errorf("the topology also has pces; give each of those its own keys")
	}
	for i := range file.PCEs {
		entry := &file.PCEs[i]
		if err := checkPCEName(entry.Name, file); err != nil {
			return entry.Key.Errorf("%w", err)
		}
		pce, err := newPCE(&entry.Value, codePoints)
		if err != nil {
			return err
		}
		if err := t.checkBesideOthers(&pce, entry.Value.At); err != nil {
			return err
		}
		pce.Name = entry.Name
		t.PCEs = append(t.PCEs, pce)
	}
	t.PCE = t.PCEs[0]
	return nil
}

func checkPCEName(name string, file *topofile.File) error {
	if slices.Contains(topofile.ReservedNames, name) {
		return fmt.Errorf("the lab uses the name %q for a part of its own; call the PCE something else, such as %[1]s1", name)
	}
	for i := range file.Nodes {
		if file.Nodes[i].Name == name {
			return fmt.Errorf("a node is called %q too; rename one of them", name)
		}
	}
	return checkName(name)
}

// checkBesideOthers refuses a PCE that cannot run together with those before it.
func (t *Topology) checkBesideOthers(pce *PCE, at yamlfile.Node) error {
	for _, other := range t.PCEs {
		switch address := pce.Program.Address; {
		case address.IsValid() && address == other.Program.Address:
			return at.Get("address").Errorf("%v is already the address of %q", address, other.Name)
		case !reflect.DeepEqual(pce.Probing, other.Probing):
			return at.Get("probing").Errorf("it differs from that of %q; each link is measured once, so give every PCE the same", other.Name)
		}
	}
	return nil
}

// assignPCEs gives each node its PCEs, in its order of preference.
func (t *Topology) assignPCEs(file *topofile.File) error {
	if t.PCEs != nil && t.Domains != nil {
		return file.At.Get("pces").Errorf("the nodes have domains, each with one PCE of its own; use pce, or no domains")
	}
	var all []string
	for _, pce := range t.PCEs {
		all = append(all, pce.Name)
	}
	for i, node := range t.Nodes {
		given := &file.Nodes[i].Value
		if err := checkNodePCEs(given, all); err != nil {
			return err
		}
		node.PCEs = all
		if given.PCEs != nil {
			node.PCEs = given.PCEs
		}
		node.inherit(t.pcesOf(node), &given.Speaker)
	}
	return nil
}

func checkNodePCEs(given *topofile.Node, all []string) error {
	at := given.At.Get("pces")
	switch {
	case given.PCEs == nil:
	case all == nil:
		return at.Errorf("it chooses among the PCEs under the topology's pces, and there are none")
	case len(given.PCEs) == 0:
		return at.Errorf("it is empty; for a node without sessions, write pcc: none")
	}
	for i, name := range given.PCEs {
		if !slices.Contains(all, name) {
			return at.Item(i).Errorf("unknown PCE %q%s; those under pces are %s", name, yamlfile.Suggest(name, all), list(all))
		}
		if slices.Contains(given.PCEs[:i], name) {
			return at.Item(i).Errorf("%q is given twice", name)
		}
	}
	return nil
}

// pcesOf returns the settings of a node's PCEs, in its order of preference.
func (t *Topology) pcesOf(node *Node) (own []*PCE) {
	if t.PCEs == nil {
		return []*PCE{&t.PCE}
	}
	for _, name := range node.PCEs {
		own = append(own, &t.PCEs[slices.IndexFunc(t.PCEs, func(p PCE) bool { return p.Name == name })])
	}
	return own
}
