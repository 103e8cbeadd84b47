package topologies

import (
	"slices"
	"strconv"

	"github.com/pceplab/pceplab/internal/topofile"
)

func (t *Topology) addLSPs(file *topofile.File) error {
	total := 0
	for i := range file.LSPs {
		if total += max(file.LSPs[i].Count, 1); total > maxLSPs {
			return file.LSPs[i].At.Errorf("this makes more LSPs than the limit of %d", maxLSPs)
		}
	}
	t.LSPs = slices.Grow(t.LSPs, total)
	lines := make([]int, 0, total)
	for i := range file.LSPs {
		given := &file.LSPs[i]
		var err error
		if t.LSPs, err = t.appendLSPs(t.LSPs, given); err != nil {
			return err
		}
		for _, lsp := range t.LSPs[len(lines):] {
			if other, taken := t.index.lsps[lsp.Name]; taken {
				return given.At.Get("name").Errorf("%q is already the name of an LSP on line %d", lsp.Name, lines[other])
			}
			t.index.lsps[lsp.Name] = len(lines)
			lines = append(lines, given.At.Line())
		}
	}
	return nil
}

// DecodeLSPs reads one entry such as those under lsps, which makes several LSPs
// if it has a count. They are not added to t, and their names may be in use.
func (t *Topology) DecodeLSPs(source Source) ([]LSP, error) {
	var given topofile.LSP
	if err := source.Decode(&given); err != nil {
		return nil, err
	}
	return t.appendLSPs(nil, &given)
}

// DecodeUpdate returns lsp with the changes that source gives to its path, constraints
// and measurement. The rest stays, except that measure replaces the whole measurement.
func (t *Topology) DecodeUpdate(lsp LSP, source Source) (LSP, error) {
	given := topofile.LSPChange{Constraints: lsp.Constraints, Unchecked: lsp.Unchecked}
	if err := source.Decode(&given); err != nil {
		return LSP{}, err
	}
	return t.change(lsp, &given)
}

func (t *Topology) appendLSPs(lsps []LSP, given *topofile.LSP) ([]LSP, error) {
	if err := checkName(given.Name); err != nil {
		return nil, given.At.Get("name").Errorf("%w", err)
	}
	from, err := t.Node(given.From)
	if err != nil {
		return nil, given.At.Get("from").Errorf("%w", err)
	}
	to, err := t.Node(given.To)
	if err != nil {
		return nil, given.At.Get("to").Errorf("%w", err)
	}
	if from == to {
		return nil, given.At.Get("to").Errorf("%q is also the head; an LSP joins two different nodes", to.Name)
	}
	lsp := LSP{Name: given.Name, From: from, To: to, Dataplane: given.Dataplane, Initiator: Initiator(given.Initiator)}
	if lsp, err = t.change(lsp, &given.LSPChange); err != nil {
		return nil, err
	}
	if given.Count == 0 {
		return append(lsps, lsp), nil
	}
	for i := range given.Count {
		lsp.Name = given.Name + "-" + strconv.Itoa(i+1)
		lsps = append(lsps, lsp)
	}
	return lsps, nil
}

func (t *Topology) change(lsp LSP, given *topofile.LSPChange) (LSP, error) {
	lsp.Constraints, lsp.Unchecked = given.Constraints, given.Unchecked
	if given.Path != nil {
		var err error
		if lsp.Path, err = t.resolvePath(lsp, given.Path, given.At.Get("path")); err != nil {
			return LSP{}, err
		}
	}
	if given.Measure != nil {
		lsp.Measure = newConfig(given.Measure)
	}
	if !lsp.Unchecked {
		if err := checkMeasure(lsp.Measure, lsp.Dataplane); err != nil {
			return LSP{}, pointAtRule(given.At.Get("measure"), err)
		}
	}
	return lsp, nil
}
