package topologies

import (
	"cmp"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// WeightedPath is one of an LSP's several segment lists. It has either Path or Segments.
type WeightedPath struct {
	Path     []*Port
	Segments []te.SID
	Weight   uint32 // at least 1
}

// changeCandidatePath applies the keys that make an LSP a candidate path of an SR Policy.
func changeCandidatePath(lsp *LSP, given *topofile.LSPChange) error {
	if lsp.Color != 0 && lsp.Dataplane == te.MPLSTE {
		return given.At.Get("color").Errorf("an SR Policy is sr-mpls or srv6, and the LSP is mpls-te")
	}
	if given.Preference != nil && lsp.Color == 0 {
		return given.At.Get("preference").Errorf("it ranks the candidate paths of an SR Policy; give the LSP a color")
	}
	set(&lsp.Preference, given.Preference)
	if given.BindingSID == nil {
		return nil
	}
	lsp.BindingSID = *given.BindingSID
	return checkSID(lsp.BindingSID, lsp.Dataplane, given.At.Get("binding-sid"))
}

// checkSID refuses a SID that a data plane cannot have.
func checkSID(sid te.SID, dataplane te.Dataplane, at yamlfile.Node) error {
	switch {
	case dataplane == te.SRv6 && !sid.Address.IsValid():
		return at.Errorf("%v is a label, and an srv6 LSP needs an IPv6 address", sid)
	case dataplane != te.SRv6 && sid.Address.IsValid():
		return at.Errorf("%v is an SRv6 SID, and an %v LSP needs a label", sid, dataplane)
	case dataplane != te.SRv6 && sid.Label < te.MinLabel:
		return at.Errorf("%v is a reserved label; use %d to %d", sid, te.MinLabel, te.MaxLabel)
	}
	return nil
}

// changeRoute applies path, segments or paths. Each of them replaces the others.
func (t *Topology) changeRoute(lsp *LSP, given *topofile.LSPChange) (err error) {
	if given.Path == nil && given.Segments == nil && given.Paths == nil {
		return nil
	}
	if min(len(given.Path), 1)+min(len(given.Segments), 1)+min(len(given.Paths), 1) > 1 {
		return given.At.Errorf("an LSP has only one of path, segments and paths")
	}
	lsp.Paths = nil
	if lsp.Path, err = t.resolvePath(*lsp, given.Path, given.At.Get("path")); err != nil {
		return err
	}
	if lsp.Segments, err = checkSegments(lsp, given.Segments, given.At.Get("segments")); err != nil {
		return err
	}
	if len(given.Paths) > 0 && lsp.Dataplane == te.MPLSTE {
		return given.At.Get("paths").Errorf("several segment lists need sr-mpls or srv6, and the LSP is mpls-te")
	}
	for i := range given.Paths {
		list, err := t.newWeightedPath(lsp, &given.Paths[i])
		if err != nil {
			return err
		}
		lsp.Paths = append(lsp.Paths, list)
	}
	return nil
}

func (t *Topology) newWeightedPath(lsp *LSP, given *topofile.WeightedPath) (list WeightedPath, err error) {
	if (len(given.Path) == 0) == (len(given.Segments) == 0) {
		return list, given.At.Errorf("each of paths has either path or segments")
	}
	list.Weight = cmp.Or(given.Weight, 1)
	if list.Path, err = t.resolvePath(*lsp, given.Path, given.At.Get("path")); err != nil {
		return list, err
	}
	list.Segments, err = checkSegments(lsp, given.Segments, given.At.Get("segments"))
	return list, err
}

// checkSegments returns an explicit segment list, or nil for an empty one.
func checkSegments(lsp *LSP, sids []te.SID, at yamlfile.Node) ([]te.SID, error) {
	if len(sids) == 0 {
		return nil, nil
	}
	if lsp.Dataplane == te.MPLSTE {
		return nil, at.Errorf("an mpls-te LSP has no segments; use path")
	}
	for i, sid := range sids {
		if sid.IsZero() && lsp.Dataplane == te.SRMPLS { // explicit null
			continue
		}
		if err := checkSID(sid, lsp.Dataplane, at.Item(i)); err != nil {
			return nil, err
		}
	}
	return sids, nil
}

// IsExplicit reports whether the LSP's definition gives its route, so that no PCE computes one.
func (l *LSP) IsExplicit() bool { return l.Path != nil || l.Segments != nil || l.Paths != nil }
