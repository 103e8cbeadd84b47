package topologies

import (
	"net/netip"
	"slices"
	"strconv"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// LSP is a path that the PCE or a head-end sets up.
type LSP struct {
	Name      string
	From, To  *Node
	Dataplane te.Dataplane
	Initiator Initiator
	Path      []*Port    // the port that each hop leaves through; nil has the PCE compute it
	Via       []Waypoint // what a computed path must pass, in order
	Exclude   Exclusions // what a computed path must not pass
	te.Constraints

	// IPv6EndPoints has the IPv6 loopbacks name the ends of an SR-MPLS LSP, as they always do for SRv6.
	IPv6EndPoints bool

	// In place of Path, the SIDs as they are to be sent, or several weighted lists.
	Segments []te.SID
	Paths    []WeightedPath

	// With a Color, the LSP is a candidate path of the SR Policy that has that color and its ends.
	Color      te.Color
	Preference te.Preference
	BindingSID te.SID // zero leaves it to the head-end
	Groups

	Measure pm.Config
	Local   LocalPolicy

	// MeasuredByNMS says that the NMS sets Measure over gNMI, and PCEP does not carry it.
	MeasuredByNMS bool

	// Unchecked says that Measure and Constraints may break the drafts' rules, and are to be sent as they are.
	Unchecked bool
}

// EndPoints returns the addresses of the LSP's END-POINTS (RFC 5440, section 7.6).
func (l *LSP) EndPoints() (source, destination netip.Addr) {
	if l.IPv6EndPoints || l.Dataplane == te.SRv6 {
		return l.From.IPv6, l.To.IPv6
	}
	return l.From.RouterID, l.To.RouterID
}

// Initiator is the speaker that creates an LSP.
type Initiator = topofile.Initiator

// The initiators. The zero value is the PCE.
const (
	ByPCE Initiator = iota
	ByPCC           // the head-end creates the LSP and delegates it
)

func (t *Topology) addLSPs(file *topofile.File) error {
	total := 0
	for i := range file.LSPs {
		total += max(file.LSPs[i].Count, 1)
		if total > maxLSPs {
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
//
// It is exported for pceplab's own packages. It is released, and stays.
func (t *Topology) DecodeLSPs(source Source) ([]LSP, error) {
	var given topofile.LSP
	if err := source.Decode(&given); err != nil {
		return nil, err
	}
	return t.appendLSPs(nil, &given)
}

// DecodeUpdate returns lsp with the changes that source gives to its path, constraints
// and measurement. A key replaces its whole value, so an empty one removes it.
//
// It is exported for pceplab's own packages. It is released, and stays.
func (t *Topology) DecodeUpdate(lsp LSP, source Source) (LSP, error) {
	var root yamlfile.Node
	if err := source.Decode(&root); err != nil {
		return LSP{}, err
	}
	given := topofile.LSPChange{Wanted: topofile.Wanted{Constraints: lsp.Constraints}, Unchecked: lsp.Unchecked}
	if _, ok := root.Lookup("bounds"); ok {
		given.Bounds = te.Bounds{}
	}
	if _, ok := root.Lookup("affinities"); ok {
		given.Affinities = te.Affinities{}
	}
	if precision, ok := root.Lookup("precision"); ok {
		given.Precision = nil
		if keys, err := precision.Entries(); err == nil && len(keys) == 0 {
			root = root.Without("precision")
		}
	}
	if err := root.Decode(&given); err != nil {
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
	to, err := t.tail(from, given.To, given.At.Get("to"))
	if err != nil {
		return nil, err
	}
	lsp := LSP{Name: given.Name, From: from, To: to, Dataplane: given.Dataplane, Initiator: given.Initiator}
	if lsp.IPv6EndPoints, err = hasIPv6EndPoints(given); err != nil {
		return nil, err
	}
	lsp.Groups = newGroups(given.Groups)
	if given.Color != 0 {
		lsp.Color, lsp.Preference = given.Color, te.DefaultPreference
	}
	if lsp, err = t.change(lsp, &given.LSPChange); err != nil {
		return nil, err
	}
	if err := t.addPolicy(&lsp, given); err != nil {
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

func hasIPv6EndPoints(given *topofile.LSP) (bool, error) {
	switch at := given.At.Get("end-points"); {
	case given.EndPoints == topofile.IPv4 && given.Dataplane == te.SRv6:
		return false, at.Errorf("the ends of an srv6 LSP are IPv6 addresses")
	case given.EndPoints == topofile.IPv6 && given.Dataplane == te.MPLSTE:
		return false, at.Errorf("the hops of an mpls-te LSP are IPv4 addresses, and so are its ends; use sr-mpls or srv6")
	}
	return given.EndPoints == topofile.IPv6 && given.Dataplane == te.SRMPLS, nil
}

func (t *Topology) change(lsp LSP, given *topofile.LSPChange) (_ LSP, err error) {
	lsp.Unchecked = given.Unchecked
	if lsp.Constraints, err = newConstraints(given.Constraints, given.At); err != nil {
		return LSP{}, err
	}
	if err := changeCandidatePath(&lsp, given); err != nil {
		return LSP{}, err
	}
	if err := t.changeRoute(&lsp, given); err != nil {
		return LSP{}, err
	}
	if lsp.Exclude, err = t.changeExclusions(lsp.Exclude, &given.Wanted, given.At); err != nil {
		return LSP{}, err
	}
	if given.Via != nil {
		if lsp.Via, err = t.resolveVia(given.Via, given.At.Get("via")); err != nil {
			return LSP{}, err
		}
	}
	for _, guide := range []struct {
		key    string
		length int
	}{{"via", len(given.Via)}, {"exclude", len(given.Exclude)}, {"exclude-srlg", len(given.ExcludeSRLG)}} {
		if guide.length > 0 && lsp.IsExplicit() {
			return LSP{}, given.At.Get(guide.key).Errorf("it guides a computed path, but the LSP has an explicit one; write path: [] to have it computed")
		}
	}
	if given.Measure != nil {
		lsp.Measure = newConfig(given.Measure)
	}
	if lsp.Unchecked {
		return lsp, nil
	}
	if err := lsp.CheckOverlap(); err != nil {
		return LSP{}, given.At.Get("precision").Errorf("%w; to send both all the same, write unchecked: true", err)
	}
	if err := checkMeasure(lsp.Measure, lsp.Dataplane); err != nil {
		return LSP{}, pointAtRule(given.At.Get("measure"), err)
	}
	return lsp, nil
}
