package topologies

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// relations finds the LSPs of one file that contradict each other. A peer would refuse
// one of them, so the lab would not be what its file says. An unchecked LSP is left out.
type relations struct {
	topology *Topology

	policies   map[policyKey]*entry // the first candidate path with a binding SID, or else the first
	bindings   map[bindingKey]*entry
	disjoint   map[uint16]*entry
	protection map[protectionKey][]*entry
	pairs      map[uint16][]*entry
}

// entry is an LSP with its place in the file.
type entry struct {
	*LSP
	at yamlfile.Node
}

func (e *entry) String() string { return fmt.Sprintf("%q on line %d", e.Name, e.at.Line()) }

type (
	policyKey struct {
		from, to *Node
		color    te.Color
	}
	bindingKey struct {
		head *Node
		sid  te.SID
	}
	protectionKey struct {
		head  *Node
		group uint16
	}
)

// checkRelations holds the file's LSPs against each other, and against the network's SIDs.
func (t *Topology) checkRelations(file *topofile.File) error {
	r := relations{
		topology: t, policies: map[policyKey]*entry{}, bindings: map[bindingKey]*entry{},
		disjoint: map[uint16]*entry{}, protection: map[protectionKey][]*entry{}, pairs: map[uint16][]*entry{},
	}
	rest := t.LSPs
	for i := range file.LSPs {
		count := max(file.LSPs[i].Count, 1)
		for j := range count {
			if err := r.add(&rest[j], file.LSPs[i].At); err != nil {
				return err
			}
		}
		rest = rest[count:]
	}
	r.warnOfLoneMembers()
	return nil
}

func (r *relations) add(lsp *LSP, at yamlfile.Node) error {
	if lsp.Unchecked || lsp.Color == 0 && lsp.BindingSID.IsZero() && lsp.Groups == (Groups{}) {
		return nil
	}
	for _, check := range []struct {
		key     string
		applies bool
		add     func(*entry) error
	}{
		{"color", lsp.Color != 0, r.addCandidatePath},
		{"binding-sid", !lsp.BindingSID.IsZero(), r.addBinding},
		{"disjoint", lsp.Disjoint.Group != 0, r.addDisjoint},
		{"protection", lsp.Protection.Group != 0, r.addProtection},
		{"bidirectional", lsp.Bidirectional.Group != 0, r.addBidirectional},
	} {
		if !check.applies {
			continue
		}
		if err := check.add(&entry{lsp, at}); err != nil {
			return at.Get(check.key).Errorf("%w; to send it all the same, write unchecked: true", err)
		}
	}
	return nil
}

func (r *relations) addCandidatePath(e *entry) error {
	key := policyKey{e.From, e.To, e.Color}
	other := r.policies[key]
	switch {
	case other == nil:
	case other.Dataplane != e.Dataplane:
		return fmt.Errorf("the candidate paths of a policy have one data plane, and %v is %v", other, other.Dataplane)
	case other.IPv6EndPoints != e.IPv6EndPoints:
		return fmt.Errorf("a policy has one endpoint, and %v differs in end-points", other)
	case other.BindingSID.IsZero():
	case !e.BindingSID.IsZero() && e.BindingSID != other.BindingSID:
		return fmt.Errorf("a policy has one binding SID, and %v gives it %v", other, other.BindingSID)
	default:
		return nil
	}
	r.policies[key] = e
	return nil
}

// addBinding lets a binding SID stand for one LSP, one policy or one protection group of its head-end.
func (r *relations) addBinding(e *entry) error {
	if to, port, err := r.topology.Follow(e.From, e.BindingSID.Segment()); err == nil {
		if port != nil {
			return fmt.Errorf("%v is already the adjacency SID of %q for the link %q", e.BindingSID, port.Node.Name, port.Link.Name)
		}
		return fmt.Errorf("%v is already a SID of the node %q", e.BindingSID, to.Name)
	}
	address := e.BindingSID.Address
	if owner := r.topology.NodeAt(address); owner != nil {
		return fmt.Errorf("%v is already a SID of the node %q", address, owner.Name)
	}
	if address.IsValid() && !e.From.Locator.Contains(address) {
		return fmt.Errorf("%v is not in the locator of %q, %v", address, e.From.Name, e.From.Locator)
	}
	key := bindingKey{e.From, e.BindingSID}
	other := r.bindings[key]
	if other == nil {
		r.bindings[key] = e
		return nil
	}
	samePolicy := e.Color != 0 && e.Color == other.Color && e.To == other.To
	sameGroup := e.Protection.Group != 0 && e.Protection.Group == other.Protection.Group
	if !samePolicy && !sameGroup {
		return fmt.Errorf("at %q, %v already leads into %v", e.From.Name, e.BindingSID, other)
	}
	return nil
}

// addDisjoint wants the same flags of every member (RFC 8800, section 5.1).
func (r *relations) addDisjoint(e *entry) error {
	switch other := r.disjoint[e.Disjoint.Group]; {
	case other == nil:
		r.disjoint[e.Disjoint.Group] = e
	case other.Disjoint.Kind != e.Disjoint.Kind:
		return fmt.Errorf("a group has one kind, and that of %v is %v", other, other.Disjoint.Kind)
	case other.Disjoint.Strict != e.Disjoint.Strict:
		return fmt.Errorf("a group is strict or it is not, and %v has strict: %v", other, other.Disjoint.Strict)
	}
	return nil
}

// addProtection wants one working and one protecting LSP of the same tunnel (RFC 8745, section 4.5).
func (r *relations) addProtection(e *entry) error {
	key := protectionKey{e.From, e.Protection.Group}
	for _, other := range r.protection[key] {
		switch {
		case other.To != e.To || other.IPv6EndPoints != e.IPv6EndPoints:
			return fmt.Errorf("the LSPs of a group have the same ends, and %v has others", other)
		case other.Dataplane != e.Dataplane:
			return fmt.Errorf("the LSPs of a group have one data plane, and %v is %v", other, other.Dataplane)
		case other.Protection.Protecting && e.Protection.Protecting:
			return fmt.Errorf("a group has one protecting LSP, and that is %v", other)
		case !other.Protection.Protecting && !e.Protection.Protecting:
			return fmt.Errorf("a group has one working LSP, and that is %v; give one of them protecting: true", other)
		}
	}
	r.protection[key] = append(r.protection[key], e)
	return nil
}

// addBidirectional wants two LSPs in opposite directions (RFC 9059, section 5.7).
func (r *relations) addBidirectional(e *entry) error {
	pair := r.pairs[e.Bidirectional.Group]
	r.pairs[e.Bidirectional.Group] = append(pair, e)
	if len(pair) == 0 {
		return nil
	}
	switch other := pair[0]; {
	case len(pair) > 1:
		return fmt.Errorf("a group is a pair, and it has %v and %v already", other, pair[1])
	case other.From != e.To || other.To != e.From:
		return fmt.Errorf("the partner of %v must go from %q to %q", other, other.To.Name, other.From.Name)
	case other.Dataplane != e.Dataplane:
		return fmt.Errorf("a pair has one data plane, and %v is %v", other, other.Dataplane)
	case other.IPv6EndPoints != e.IPv6EndPoints:
		return fmt.Errorf("a pair has the same two ends, and %v differs in end-points", other)
	case other.Bidirectional.CoRouted != e.Bidirectional.CoRouted:
		return fmt.Errorf("both LSPs are co-routed or neither is, and %v has co-routed: %v", other, other.Bidirectional.CoRouted)
	case e.Bidirectional.CoRouted && e.Path != nil && other.Path != nil && !isReverse(e.Path, other.Path):
		return fmt.Errorf("it is co-routed, but its path is not the reverse of that of %v", other)
	}
	return nil
}

func isReverse(path, other []*Port) bool {
	back := slices.Clone(other)
	slices.Reverse(back)
	return slices.EqualFunc(path, back, func(out, in *Port) bool { return out == in.Peer })
}

// warnOfLoneMembers tells of half a pair. That is no error, since a step may create the other half.
func (r *relations) warnOfLoneMembers() {
	for _, group := range slices.Sorted(maps.Keys(r.pairs)) {
		if pair, t := r.pairs[group], r.topology; len(pair) == 1 && len(t.warnings) < maxWarnings {
			warning := pair[0].at.Get("bidirectional").Errorf("no other LSP of the topology is in group %d, so this one has no partner yet", group)
			t.warnings = append(t.warnings, warning.Error())
		}
	}
}
