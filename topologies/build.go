package topologies

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
)

const (
	maxPorts = 10_000 // of one node
	maxLSPs  = 500_000

	defaultConvergence = 200 * time.Millisecond
	defaultMSD         = 30 // the most labels that Linux pushes
)

// build checks a file and resolves its names.
func build(file *topofile.File) (*Topology, error) {
	base := filepath.Base(file.At.File())
	t := &Topology{
		Name:         cmp.Or(file.Name, strings.TrimSuffix(base, filepath.Ext(base))),
		Convergence:  defaultConvergence,
		ECMP:         file.ECMP,
		MicroSIDs:    file.SRv6 == topofile.MicroSIDs,
		IPv6Sessions: file.Sessions == topofile.IPv6,
		index:        newIndex(),
	}
	set(&t.Convergence, file.Convergence)
	codePoints, err := overrideCodePoints(pcep.DefaultCodePoints(), file.At)
	if err != nil {
		return nil, err
	}
	if err := t.addPCEs(file, codePoints); err != nil {
		return nil, err
	}
	if t.NMS, err = newNMS(file.NMS); err != nil {
		return nil, err
	}
	if err := t.addNodes(file, codePoints); err != nil {
		return nil, err
	}
	for _, step := range []func(*topofile.File) error{t.addDomains, t.assignPCEs, t.addLinks, t.assignAddresses, t.assignSRv6SIDs, t.assignLabels, t.addLSPs} {
		if err := step(file); err != nil {
			return nil, err
		}
	}
	t.indexAddresses()
	t.indexBindings()
	if err := t.checkRelations(file); err != nil {
		return nil, err
	}
	t.unfitForLab = t.checkForLab(file)
	return t, nil
}

func (t *Topology) addNodes(file *topofile.File, codePoints pcep.CodePoints) error {
	if n := len(file.Nodes); n == 0 || n > topofile.MaxNodes {
		return file.At.Get("nodes").Errorf("there are %d; a topology has from 1 to %d", n, topofile.MaxNodes)
	}
	for i := range file.Nodes {
		entry := &file.Nodes[i]
		if err := checkName(entry.Name); err != nil {
			return entry.Key.Errorf("%w", err)
		}
		if slices.Contains(topofile.ReservedNames, entry.Name) {
			return entry.Key.Errorf("the lab uses the name %q for a part of its own; call the node something else, such as %[1]s1", entry.Name)
		}
		given := &entry.Value
		speaker, err := newSpeaker(&given.Speaker, codePoints)
		if err != nil {
			return err
		}
		program, err := newPCC(given.PCC, given.At.Get("pcc"))
		if err != nil {
			return err
		}
		headEnd, err := newHeadEnd(given)
		if err != nil {
			return err
		}
		node := &Node{
			Name: entry.Name, Index: i, Domain: given.Domain, Program: program,
			RouterID: given.RouterID, IPv6: given.IPv6, SID: given.SID, Locator: given.Locator,
			MSD:     cmp.Or(given.MSD, defaultMSD),
			Speaker: speaker, HeadEnd: headEnd, MaxReportsPerSecond: given.MaxReportsPerSecond,
		}
		t.Nodes = append(t.Nodes, node)
		t.index.nodes[node.Name] = node
	}
	return nil
}

func (t *Topology) addDomains(file *topofile.File) error {
	first, known := t.Nodes[0], map[string]bool{"": true}
	for i, node := range t.Nodes {
		at := file.Nodes[i].Value.At.Get("domain")
		if (node.Domain == "") != (first.Domain == "") {
			return at.Errorf("only one of %q and %q has a domain; give one to every node, or to none", first.Name, node.Name)
		}
		if known[node.Domain] {
			continue
		}
		if err := checkName(node.Domain); err != nil {
			return at.Errorf("%w", err)
		}
		if name := topofile.PCEName(node.Domain); t.index.nodes[name] != nil {
			return at.Errorf("the PCE of this domain is called %q, and so is a node; rename one of them", name)
		}
		t.Domains, known[node.Domain] = append(t.Domains, node.Domain), true
	}
	if len(t.Domains) > 1 && t.PCE.Program.Kind == Outside {
		return file.PCE.At.Get("address").Errorf("this is one PCE, but each of the %d domains needs its own", len(t.Domains))
	}
	return nil
}

func checkName(name string) error {
	switch length := utf8.RuneCountInString(name); {
	case length == 0 || length > topofile.MaxNameLength:
		return fmt.Errorf("the name %q has %d characters; a name has from 1 to %d", name, length, topofile.MaxNameLength)
	case strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("the name %q holds a control character", name)
	}
	return nil
}

// pointAt places an error that begins with one of a mapping's keys.
func pointAt(mapping yamlfile.Node, err error) error {
	key, problem, _ := strings.Cut(err.Error(), ": ")
	if value, ok := mapping.Lookup(key); ok {
		return value.Errorf("%s", problem)
	}
	return mapping.Errorf("%w", err)
}
